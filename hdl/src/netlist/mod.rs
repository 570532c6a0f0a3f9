//! RustHDL blocks whose widths and wiring are values, not types.
//!
//! An `hdl_gen` kernel needs its widths as const generics, and cannot take its wiring from a table.
//! A [`Module`] builds the same syntax tree at run time, and may have such kernels as children.

mod fifo;
mod lookup;
mod module;
mod net;
mod ports;
mod primitives;
mod registers;

pub use fifo::{RING_CLOCKS, fifo, ring};
pub use lookup::TABLE_INPUTS;
pub use module::{Instance, Module};
pub use net::{Net, bits_for, value_of};
pub use primitives::{Flop, ram};

/// A block, and the clocks from its inputs to its outputs.
pub type Timed = (Module, usize);
