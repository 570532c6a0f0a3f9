//! Edge-preserving image smoothing by half-window curvature filters, in fixed point, a line at a
//! time. Every target computes the same bits, without an allocator and without a panic.
//!
//! ```
//! use halfwin::{Config, Kernel, Stream, U14F2};
//!
//! const CONFIG: Config = Config::new(Kernel::Wmc, 5).iterations(1);
//! let mut rows = [U14F2::ZERO; CONFIG.buffer_len()];
//! let mut filter = Stream::new(CONFIG, &mut rows)?;
//!
//! assert_eq!(filter.push(&[10, 10, 10, 200, 200])?, None);
//! assert_eq!(filter.push(&[10, 90, 10, 200, 200])?, Some(&[10, 10, 23, 200, 200][..]));
//! while let Some(line) = filter.flush() {
//!     assert_eq!(line.len(), 5);
//! }
//! # Ok::<(), Box<dyn core::error::Error>>(())
//! ```
//!
//! A [`Denoiser`] removes sensor noise, whose strength an [`Estimator`] can measure.
//!
//! For the papers' filters, a [`Config`] says what to compute and how much memory that takes. A [`Stream`] computes it,
//! on lines or on whole [`Frame`]s, in any pixel [`Format`]. Its [`Kernel`] is one of the papers' six,
//! a learned [`Bank`], or a [`Flow`]. [`curvature`] measures images, [`solve`] weighs smoothness
//! against fidelity, and [`serial`] talks to boards.
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | `std` | AVX2 and AVX-512 chosen at run time, filters on the heap, `Bands` and `DenoiseBands` for threads, and `video` |
//! | `dsp` | the DSP instructions of a Cortex-M33; a Cortex-M4 or M7 needs no feature |
//! | `helium` | the vectors of a Cortex-M55 or M85, whose FPU must be on |
//! | `defmt` | `defmt::Format` for settings and errors |

#![no_std]
#![deny(unsafe_code)]

#[cfg(any(feature = "std", test))]
extern crate std;

mod codec;
mod config;
pub mod curvature;
mod denoise;
mod divider;
mod error;
mod estimate;
mod flow;
mod format;
mod frame;
mod invariant;
mod kernel;
pub mod layer;
mod math;
mod noise;
mod row;
mod sample;
pub mod serial;
mod simd;
pub mod solve;
mod stream;
#[cfg(feature = "std")]
pub mod video;
mod yuv;

pub use config::{Border, Config, Denoise};
#[cfg(feature = "std")]
pub use denoise::{DenoiseBands, HeapDenoiser};
pub use denoise::{Denoiser, OwnedDenoiser};
pub use error::{ConfigError, FrameError, LineError};
pub use estimate::{Estimator, NoiseTracker, Pattern, VideoEstimator};
pub use fixed;
pub use fixed::types::{I16F16, U4F4, U14F2, U16F16, U24F8, U28F4, U30F2};
pub use flow::VolumeFlow;
pub use format::{Endian, Format};
#[cfg(feature = "std")]
pub use frame::Bands;
pub use frame::{Frame, FrameMut};
pub use kernel::{Bank, BankError, Flow, Kernel, ParseBankError, Sweep, Table, Weights};
pub use layer::Preset;
pub use noise::{Noise, ShotNoise};
pub use sample::{Sample, Unit};
pub use simd::Simd;
#[cfg(feature = "std")]
pub use stream::HeapStream;
pub use stream::{Memory, Owned, OwnedStream, Stream};
pub use yuv::{Yuv, YuvPlane};
