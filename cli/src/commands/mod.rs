//! One module a subcommand: its `Options`, and `run`.

pub mod compare;
pub mod device;
pub mod filter;
pub mod verilog;
