//! Registers and RAM: the only Verilog written by hand.

use rust_hdl_core::prelude::*;

use super::{Module, bits_for};

fn register(shared: &[&'static str], bits: usize, verilog: String) -> Module {
    let mut module = Module::with(shared);
    module.input("d", bits);
    module.declare("q", AtomKind::OutputParameter, bits);
    module.written_by_hand(verilog)
}

pub(super) fn delay(bits: usize, clocks: usize) -> Module {
    let verilog = match bits * (clocks - 1) {
        0 => "// primitive: register\nalways @(posedge clock) if (enable) q <= d;".into(),
        held => format!(
            "// primitive: delay\nreg [{}:0] held;\nalways @(posedge clock) if (enable) {{q, held}} <= {{held, d}};",
            held - 1
        ),
    };
    register(&["clock", "enable"], bits, verilog)
}

pub(super) fn resettable(bits: usize, start: u64) -> Module {
    let verilog = format!(
        "// primitive: state\ninitial q = {bits}'d{start};\n\
         always @(posedge clock) if (reset) q <= {bits}'d{start}; else if (enable) q <= d;"
    );
    register(&["clock", "reset", "enable"], bits, verilog)
}

/// One read port, with a clock of latency and gated by `enable`, and one write port.
/// What is read from an address in the clock that writes it is never used.
pub fn ram(bits: usize, depth: usize) -> Module {
    let mut module = Module::pipeline();
    module.input("write", 1);
    for address in ["read_address", "write_address"] {
        module.input(address, bits_for(depth as u64 - 1));
    }
    module.input("d", bits);
    module.declare("q", AtomKind::OutputParameter, bits);
    module.written_by_hand(format!(
        "// primitive: ram\n(* no_rw_check *) reg [{}:0] cells [0:{}];\n\
         always @(posedge clock) if (write) cells[write_address] <= d;\n\
         always @(posedge clock) if (enable) q <= cells[read_address];",
        bits - 1,
        depth.max(2) - 1
    ))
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
        Verilog::Custom(
            "// primitive: flop\ninitial q = 0;\nalways @(posedge clock) q <= d;".into(),
        )
    }
}
