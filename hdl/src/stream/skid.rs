//! A skid buffer: a handshake with every output registered, at full rate.

use rust_hdl_core::prelude::*;

use crate::netlist::{Flop, Module};

pub const CLOCKS: usize = 1;

#[derive(LogicBlock, Default)]
struct Handshake {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    /// The spare register is empty.
    pub ready: Signal<Out, Bit>,
    pub out_valid: Signal<Out, Bit>,
    pub out_ready: Signal<In, Bit>,
    /// The output register takes the spare one if that is full, and otherwise the input.
    pub load: Signal<Out, Bit>,
    waiting: Signal<Local, Bit>,
    full: Flop<Bit>,
    room: Flop<Bit>,
}

impl Logic for Handshake {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, full, room);
        self.ready.next = self.room.q.val();
        self.out_valid.next = self.full.q.val();
        self.waiting.next = self.valid.val() | !self.room.q.val();
        self.load.next = false;
        if self.out_ready.val() | !self.full.q.val() {
            self.load.next = self.waiting.val();
            self.full.d.next = self.waiting.val();
            self.room.d.next = true;
        } else if self.valid.val() {
            self.room.d.next = false;
        }
        if self.reset.val() {
            self.full.d.next = false;
            self.room.d.next = true;
        }
    }
}

/// `valid`, `ready` and `data` in; the same with `out_` out. If `known`, a reset clears the data.
pub fn build(bits: usize, known: bool) -> Module {
    let mut m = Module::with(&["clock", "reset"]);
    let (valid, data, out_ready) = (
        m.input("valid", 1),
        m.input("data", bits),
        m.input("out_ready", 1),
    );
    let handshake = m.add(
        "handshake",
        Handshake::default(),
        &[("valid", &valid), ("out_ready", &out_ready)],
    );
    let ready = handshake.port("ready");
    let spare = m
        .state("spare", bits, None, &[("enable", &ready), ("d", &data)])
        .port("q");
    let next = m.select("next", bits, &ready, data, spare);
    let main = m.state(
        "main",
        bits,
        known.then_some(0),
        &[("enable", &handshake.port("load")), ("d", &next)],
    );
    m.output("ready", 1, ready);
    m.output("out_valid", 1, handshake.port("out_valid"));
    m.output("out_data", bits, main.port("q"));
    m
}
