//! The denoiser's definition in docs/denoise-arithmetic.md, over whole frames, with nothing clever in it.

pub mod cases;
mod chain;
mod job;
pub mod layers;
mod measuring;
mod strength;

pub use chain::LayerFn;
pub use job::{Job, interleave, split};
pub use measuring::{blind, estimate, measured};
pub use strength::{Curve, Strength, bit_length};
