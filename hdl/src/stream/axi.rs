//! The AXI4-Stream ports that the core and the camera's adapter share.

use crate::netlist::{Module, Net};
use crate::settings::Core;

/// A module with AXI's clock and reset.
pub fn axi_module() -> Module {
    let mut m = Module::default();
    let (clock, reset) = (m.input("aclk", 1), !m.input("aresetn", 1));
    m.share("clock", clock);
    m.share("reset", reset);
    m
}

/// The `m_axis` outputs, from a beat of `tlast`, `tuser` and the pixel, lowest first.
pub fn axi_output(m: &mut Module, core: &Core, valid: Net, beat: &Net) {
    m.output(
        "m_axis_tdata",
        core.tdata_bits(),
        beat.slice(2, core.beat_bits()),
    );
    m.output("m_axis_tvalid", 1, valid);
    m.output("m_axis_tuser", 1, beat.bit(1));
    m.output("m_axis_tlast", 1, beat.bit(0));
}
