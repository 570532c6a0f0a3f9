//! Denoises camera frames, and smooths pictures by half-window curvature filters, in fixed point, a line
//! at a time. Every target computes the same bits, without an allocator and without a panic.
//!
//! # Denoising
//!
//! A [`Denoise`] says what the lines hold and how much work to do, and so how much memory that takes. A
//! [`Denoiser`] then takes out as much as the [`Noise`] explains. An [`Estimator`] can measure that, or a
//! [`VideoEstimator`] where there is memory to compare frames.
//!
//! ```
//! use halfwin::{Denoise, Denoiser, Noise, Preset, U28F4};
//!
//! const DENOISE: Denoise = Denoise::new(Preset::Fast, 6);
//! let mut rows = [0; DENOISE.buffer_len()];
//! let mut filter = Denoiser::new(DENOISE, &mut rows)?;
//! filter.set_noise(Noise::new(U28F4::lit("4")));
//!
//! // A line comes out once `DENOISE.latency()` more have gone in, or the frame has ended.
//! assert_eq!(filter.push(&[50, 54, 50, 200, 196, 200])?, None);
//! assert_eq!(filter.flush(), Some(&[51, 52, 51, 199, 198, 199][..]));
//! # Ok::<(), Box<dyn core::error::Error>>(())
//! ```
//!
//! For video, [`Denoise::temporal`] has it use the frames that came before, which it keeps in a history that
//! you lend to [`Denoiser::with_history`]. [`Denoise::specks`] and [`Denoise::stripes`] mend a sensor's own faults.
//!
//! Four names are easy to confuse:
//!
//! | name | is |
//! |---|---|
//! | [`Denoise`] | the settings for one plane's lines. It is plain data, and can be a `const`. |
//! | [`Denoiser`] | the filter at work: those settings, the noise, and rows of memory |
//! | `video::Denoising` | the settings for a whole video, whose sizes come with each frame and whose noise may be measured |
//! | [`Kernel::DENOISE`] | no part of the denoiser. It is a curvature filter whose kernels were learned from noisy photos. |
//!
//! # Curvature filters
//!
//! These know nothing of the noise: they smooth for as many iterations as you ask, and keep edges. A
//! [`Config`] has the settings, and a [`Stream`] computes them. Its [`Kernel`] is one of the papers' six, a
//! learned [`Bank`], or a [`Flow`].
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
//! # More than lines
//!
//! Both take any pixel [`Format`], and whole [`Frame`]s as well as lines. [`Streaming`] is for code that
//! takes either.
//!
//! | to | use | needs |
//! |---|---|---|
//! | share a frame among threads | `DenoiseBands`, `Bands` | `std` |
//! | filter video of several planes, and measure its noise | `video::Processor` | `std` |
//! | offer the settings by name | `settings` | `std` |
//! | measure a picture's curvature | [`curvature`] | |
//! | weigh smoothness against fidelity | [`solve`] | |
//! | talk to a board | [`serial`] | |
//! | port the denoiser | [`chain`], [`layer`], [`sensor`], [`temporal`] | |
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | `std` | AVX2 and AVX-512 chosen at run time, filters on the heap, `Bands` and `DenoiseBands` for threads, `video`, `settings`, and `Bank::read` |
//! | `dsp` | the DSP instructions of a Cortex-M33; a Cortex-M4 or M7 needs no feature |
//! | `helium` | the vectors of a Cortex-M55 or M85, whose FPU must be on |
//! | `defmt` | `defmt::Format` for settings and errors |

#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![deny(unsafe_code)]

#[cfg(any(feature = "std", test))]
extern crate std;

pub mod chain;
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
pub mod sensor;
pub mod serial;
#[cfg(feature = "std")]
pub mod settings;
mod simd;
pub mod solve;
mod stream;
mod stripes;
pub mod temporal;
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
pub use sensor::Stripes;
pub use simd::Simd;
#[cfg(feature = "std")]
pub use stream::HeapStream;
pub use stream::{History, Memory, Owned, OwnedStream, Past, Stream, Streaming};
pub use temporal::Temporal;
pub use yuv::{Yuv, YuvPlane};
