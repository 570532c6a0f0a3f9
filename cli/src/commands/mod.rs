//! One module a subcommand: its `Options`, and `run`.

pub mod compare;
pub mod filter;
pub mod verilog;
