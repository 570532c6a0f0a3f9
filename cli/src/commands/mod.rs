//! One module a subcommand: its `Options`, and `run`.

pub mod compare;
pub mod curvature;
pub mod denoise;
pub mod device;
pub mod filter;
pub mod flow;
pub mod solve;
pub mod train;
pub mod verilog;
