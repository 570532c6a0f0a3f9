//! The halfwin denoiser and filters as an AXI4-Stream video core, emitted as one Verilog-2001 file.
//!
//! ```
//! use halfwin::{Config, Kernel};
//! use halfwin_hdl::Core;
//!
//! let mut core = Core::new(Config::new(Kernel::Wmc, 1920).iterations(4));
//! core.channels = 3;
//! assert!(core.verilog()?.contains("module halfwin("));
//! # Ok::<(), halfwin_hdl::Error>(())
//! ```
//!
//! Control is written in RustHDL's `hdl_gen` kernels. Whatever takes its shape from the settings or
//! from a kernel's table is built as RustHDL syntax trees at run time. RustHDL's own simulator can
//! disagree with its Verilog, so only the Verilog is tested.

/// Clocks some flops, and has them keep their values unless the kernel says otherwise.
/// `hdl_gen` knows this macro by name, and writes the same in Verilog.
macro_rules! dff_setup {
    ($block:ident, $clock:ident, $($flop:ident),+) => {
        $($block.$flop.clock.next = $block.$clock.val();)+
        $($block.$flop.d.next = $block.$flop.q.val();)+
    };
}

mod camera;
mod datapath;
mod denoise;
mod emit;
mod framing;
mod kernel;
mod netlist;
mod raster;
mod serial;
mod settings;
mod stream;
mod testbench;
mod top;
mod verilog;

pub use settings::{CameraBus, Core, Error, Layout};
