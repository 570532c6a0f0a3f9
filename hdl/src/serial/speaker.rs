//! Writes replies, confirmations and finished lines to the host.

use halfwin::serial::{LINE, Reply, Settings, Status, TAKEN};
use rust_hdl_core::prelude::*;

use crate::netlist::Flop;
use crate::settings::Core;

#[derive(LogicBlock)]
pub struct Speaker {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub answer: Signal<In, Bit>,
    pub status: Signal<In, Bits<8>>,
    pub taken: Signal<In, Bit>,
    pub said: Signal<Out, Bit>,
    pub pixel: Signal<In, Bits<8>>,
    pub pixel_valid: Signal<In, Bit>,
    pub pixel_last: Signal<In, Bit>,
    pub pixel_ready: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub valid: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
    /// The reply for a status of zero.
    reply: Constant<Bits<128>>,
    taken_mark: Constant<Bits<8>>,
    line_mark: Constant<Bits<8>>,
    /// The reply's next byte, as its offset in bits.
    offset: Flop<Bits<7>>,
    in_line: Flop<Bit>,
}

impl Speaker {
    pub fn new(core: &Core) -> Self {
        let settings = Settings::new(&core.config).expect("the settings were checked");
        let reply = Reply {
            status: Status::Ready,
            settings,
            max_width: core.config.width as u16,
        }
        .to_bytes();
        let reply = reply
            .iter()
            .rfold(0u128, |all, &byte| all << 8 | u128::from(byte));
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            answer: Signal::default(),
            status: Signal::default(),
            taken: Signal::default(),
            said: Signal::default(),
            pixel: Signal::default(),
            pixel_valid: Signal::default(),
            pixel_last: Signal::default(),
            pixel_ready: Signal::default(),
            data: Signal::default(),
            valid: Signal::default(),
            ready: Signal::default(),
            reply: Constant::new((0..128).fold(Bits::default(), |bits, i| {
                bits.replace_bit(i, reply >> i & 1 == 1)
            })),
            taken_mark: Constant::new(u64::from(TAKEN).into()),
            line_mark: Constant::new(u64::from(LINE).into()),
            offset: Flop::default(),
            in_line: Flop::default(),
        }
    }
}

impl Logic for Speaker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, offset, in_line);
        self.said.next = false;
        self.pixel_ready.next = false;
        self.valid.next = true;
        if self.in_line.q.val() {
            self.data.next = self.pixel.val();
            self.valid.next = self.pixel_valid.val();
            self.pixel_ready.next = self.ready.val();
            self.in_line.d.next =
                !(self.ready.val() & self.pixel_valid.val() & self.pixel_last.val());
        } else if self.answer.val() {
            self.data.next = self.reply.val().get_bits::<8>(self.offset.q.val().index());
            if self.offset.q.val() == 16 {
                self.data.next = self.status.val();
            } else if self.offset.q.val() == 80 {
                self.data.next = self.data.val() - self.status.val();
                self.said.next = self.ready.val();
            }
            if self.ready.val() {
                self.offset.d.next = self.offset.q.val() + 8;
            }
        } else if self.taken.val() {
            self.data.next = self.taken_mark.val();
            self.said.next = self.ready.val();
        } else {
            self.data.next = self.line_mark.val();
            self.valid.next = self.pixel_valid.val();
            self.in_line.d.next = self.ready.val() & self.pixel_valid.val();
        }
        if self.reset.val() | self.said.val() {
            self.offset.d.next = 0.into();
            self.in_line.d.next = false;
        }
    }
}
