//! The emitted Verilog, in simulators. `cargo xtask test` installs them, and runs these.

mod boards;
mod faults;
mod file;
mod parity;
mod peripherals;
mod timing;

use halfwin::{Config, Kernel};
use halfwin_hdl::Core;

fn core(kernel: Kernel, iterations: u16, max_width: usize) -> Core {
    Core::new(Config::new(kernel, max_width).iterations(iterations))
}
