//! Measures the noise of a frame as its lines go by.
//!
//! ```text
//! line -> reader -> sums -> block -> census -> rule -> Noise
//!         |                          |         |
//!         places: which blocks       video     table
//! ```
//!
//! Up to 128 blocks of 16x16 are measured at three scales, and kept as a few logarithms each. A fitted
//! rule turns those into the sigmas that denoise the frame best. docs/estimator.md has the reasons.

mod block;
mod census;
mod faults;
#[cfg(feature = "std")]
mod fitting;
mod frame;
mod lanes;
mod octaves;
mod pattern;
mod places;
mod reader;
mod rule;
mod steady;
mod sums;
mod table;
mod tracker;
mod video;

pub use frame::Estimator;
pub use pattern::Pattern;
pub use tracker::NoiseTracker;
pub use video::VideoEstimator;
