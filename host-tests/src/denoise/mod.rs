//! The denoiser's definition in docs/denoise-arithmetic.md, over whole frames, with nothing clever in it.

pub mod across;
pub mod cases;
mod chain;
mod job;
pub mod layers;
mod measuring;
mod motion;
pub mod specks;
mod strength;
mod stripes;

pub use chain::{Memory, Model, Parts};
pub use job::{Job, interleave, split};
pub use measuring::{blind, estimate, measured};
pub use strength::{Curve, Strength, bit_length};
