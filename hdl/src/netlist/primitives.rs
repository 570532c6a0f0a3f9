//! Registers and RAM, which RustHDL cannot express. The printer knows each by name.

use rust_hdl_core::prelude::*;

use super::{Module, bits_for};

fn storage(shared: &[&'static str], bits: usize) -> Module {
    let mut module = Module::with(shared);
    module.input("d", bits);
    module.declare("q", AtomKind::OutputParameter, bits);
    module
}

pub(super) fn delay(bits: usize, clocks: usize) -> Module {
    storage(&["clock", "enable"], bits).primitive("delay", clocks as u64)
}

pub(super) fn resettable(bits: usize, start: u64) -> Module {
    storage(&["clock", "reset", "enable"], bits).primitive("resettable", start)
}

/// One read port, with a clock of latency and gated by `enable`, and one write port.
/// What is read from an address in the clock that writes it is never used.
pub fn ram(bits: usize, depth: usize) -> Module {
    let mut module = storage(&["clock", "enable"], bits);
    module.input("write", 1);
    module.input("write_clock", 1);
    for address in ["read_address", "write_address"] {
        module.input(address, bits_for(depth as u64 - 1));
    }
    module.primitive("ram", depth as u64)
}

/// A register for `hdl_gen` kernels, zero at power-on.
#[derive(LogicBlock, Default)]
pub struct Flop<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub d: Signal<In, T>,
    pub q: Signal<Out, T>,
}

impl<T: Synth> Logic for Flop<T> {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            self.q.next = self.d.val();
        }
    }

    fn connect(&mut self) {
        self.q.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom("flop".into())
    }
}
