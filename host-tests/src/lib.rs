//! What the tests and benchmarks share: slow, plain implementations to compare with, and images.

pub mod cases;
pub mod clips;
pub mod denoise;
pub mod float;
pub mod formats;
pub mod grid;
pub mod library;
pub mod model;
pub mod noise;
pub mod photos;
pub mod portable;
pub mod qemu;
pub mod serial;
pub mod table;
pub mod tiles;
pub mod timing;
pub mod tools;
pub mod verilog;

/// Runs the manual's examples.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/denoise.md")]
#[doc = include_str!("../../docs/library.md")]
#[doc = include_str!("../../docs/temporal.md")]
mod manual {}
