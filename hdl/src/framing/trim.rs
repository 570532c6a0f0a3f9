//! The output side: rounds samples to pixels, drops filling and end marks, and marks frame starts.

use rust_hdl_core::prelude::*;

use crate::netlist::{Flop, Module, Net, Timed};
use crate::settings::Core;
use crate::stream::{FLAG_BITS, Token};

#[derive(LogicBlock, Default)]
struct Marks {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_end: Signal<In, Bit>,
    pub in_eol: Signal<In, Bit>,
    pub in_last: Signal<In, Bit>,
    pub valid: Signal<Out, Bit>,
    pub user: Signal<Out, Bit>,
    in_frame: Flop<Bit>,
    past_last: Flop<Bit>,
}

impl Logic for Marks {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, in_frame, past_last);
        self.valid.next = self.in_valid.val() & !self.in_end.val() & !self.past_last.q.val();
        self.user.next = !self.in_frame.q.val();
        if self.enable.val() & self.in_valid.val() {
            self.in_frame.d.next = !self.in_end.val();
            self.past_last.d.next = !self.in_end.val()
                & !self.in_eol.val()
                & (self.in_last.val() | self.past_last.q.val());
        }
        if self.reset.val() {
            self.in_frame.d.next = false;
            self.past_last.d.next = false;
        }
    }
}

pub fn build(core: &Core, fraction_bits: usize) -> Timed {
    let (bits, channels) = (usize::from(core.bits), core.values() * core.lanes());
    let mut m = Module::with(&["clock", "reset", "enable"]);
    let valid = m.input("in_valid", 1);
    let token = Token::unpack(
        &m.input("in_token", FLAG_BITS + channels * (bits + fraction_bits)),
        channels,
    );
    let inputs = [
        ("in_valid", &valid),
        ("in_end", &token.end),
        ("in_eol", &token.eol),
        ("in_last", &token.last),
    ];
    let marks = m.add("marks", Marks::default(), &inputs);

    let pixels = token
        .channels
        .into_iter()
        .enumerate()
        .map(|(channel, sample)| {
            let sample = m.wire(&format!("sample{channel}"), sample.bits, sample);
            let mut pixel = sample.slice(fraction_bits, bits);
            if let Some(half) = fraction_bits.checked_sub(1) {
                // Up at over a half, and at exactly a half from an odd pixel.
                let beyond =
                    (0..half).fold(sample.bit(fraction_bits), |any, bit| any | sample.bit(bit));
                pixel = pixel + (sample.bit(half) & beyond);
            }
            m.register(&format!("pixel{channel}"), bits, pixel)
        });
    let data = Net::join(pixels.collect::<Vec<_>>());
    let outputs = [
        ("valid", m.delay_flag("is_valid", 1, &marks.port("valid"))),
        ("user", m.register("is_first", 1, marks.port("user"))),
        ("last", m.register("is_last", 1, token.last)),
        ("data", data),
    ];
    for (name, net) in outputs {
        m.output(name, net.bits, net);
    }
    (m, 1)
}
