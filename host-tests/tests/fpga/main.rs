//! The emitted Verilog, in simulators. `cargo xtask test` installs them, and runs these.

mod boards;
mod faults;
mod file;
mod formal;
mod integrations;
mod parity;
mod peripherals;
mod testbench;
mod timing;

use halfwin::{Config, Kernel, Preset, Temporal};
use halfwin_hdl::Core;

fn core(kernel: Kernel, iterations: u16, max_width: usize) -> Core {
    Core::new(Config::new(kernel, max_width).iterations(iterations))
}

fn denoiser(preset: Preset, max_width: usize) -> Core {
    let mut core = core(Kernel::Wmc, 1, max_width);
    core.denoise = Some(preset);
    core
}

/// `fast`, across frames.
fn still(max_width: usize) -> Core {
    let mut core = denoiser(Preset::Fast, max_width);
    core.temporal = Temporal::Still;
    core
}
