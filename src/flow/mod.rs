//! Projected mean curvature flow: Yezzi, "Projected Mean Curvature Smoothing for Vector-Valued
//! Imagery".

pub(crate) mod rate;
mod volume;

use core::fmt;

use fixed::types::U16F16;

pub(crate) use rate::Derivatives;
pub use volume::VolumeFlow;

use crate::error::ConfigError;
use crate::row::{self, PassFn};

/// The settings of projected mean curvature flow, which diffuses along edges and hardly across them.
///
/// As [`Kernel::Flow`](crate::Kernel::Flow) it runs through a [`Stream`](crate::Stream), in any
/// format, one time step an iteration. Red, green and blue move together, so an edge in one
/// protects the others. YUV and Bayer planes each move alone. [`VolumeFlow`] is for three dimensions.
///
/// Samples stay in fixed point, and their rate of change is computed in `f32`, since its
/// denominator spans over 50 bits. That takes only the four operations that IEEE 754 defines
/// exactly, so every target still gets the same bits.
///
/// ```
/// use halfwin::{Config, Flow, Format, Kernel, Stream, U24F8};
///
/// const CONFIG: Config = Config::new(Kernel::Flow(Flow::DENOISE), 2).format(Format::Rgb8);
/// let mut rows = [U24F8::ZERO; CONFIG.buffer_len()];
/// let mut flow = Stream::new(CONFIG, &mut rows)?;
/// flow.push(&[10, 20, 30, 14, 24, 34])?;
/// assert_eq!(flow.flush(), Some(&[12, 22, 32, 12, 22, 32][..]));
/// # Ok::<(), Box<dyn core::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Flow {
    k: U16F16,
    time_step: U16F16,
    /// Held here, so that a program that makes no flow links no floating point.
    pub(crate) run: PassFn,
}

/// A flow's settings in the units of its samples.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    pub(crate) k: f32,
    pub(crate) time: f32,
}

impl Flow {
    /// A scale of 0.05 and a time step of 0.1. Twenty steps suit noise of sigma 25.
    pub const DENOISE: Self = match Self::new(U16F16::lit("0.05"), U16F16::lit("0.1")) {
        Ok(flow) => flow,
        Err(_) => unreachable!(),
    };

    /// Slopes over `1 / k` grey levels a pixel count as edges, with white as 255 at any depth. At
    /// zero this is the heat equation. `k` is at most 16, and the time step at most 1/4. A change under half
    /// a sample is lost, so a very short step stalls.
    pub const fn new(k: U16F16, time_step: U16F16) -> Result<Self, ConfigError> {
        if k.to_bits() > 16 << 16 {
            Err(ConfigError::FlowScale)
        } else if time_step.to_bits() == 0 || time_step.to_bits() > 1 << 14 {
            Err(ConfigError::TimeStep)
        } else {
            Ok(Self {
                k,
                time_step,
                run: row::run_flow,
            })
        }
    }

    /// The scale.
    pub const fn k(self) -> U16F16 {
        self.k
    }

    /// The time that one iteration covers.
    pub const fn time_step(self) -> U16F16 {
        self.time_step
    }

    /// For samples up to `max`, and `step` sixteenths of the time step.
    pub(crate) fn pace(self, max: u32, step: u32) -> Pace {
        Pace {
            k: self.k.to_bits() as f32 * (255.0 / 65536.0) / max as f32,
            time: (self.time_step.to_bits() * step) as f32 / (1 << 20) as f32,
        }
    }
}

impl PartialEq for Flow {
    fn eq(&self, other: &Self) -> bool {
        (self.k, self.time_step) == (other.k, other.time_step)
    }
}

impl Eq for Flow {}

impl fmt::Debug for Flow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Flow")
            .field("k", &self.k)
            .field("time_step", &self.time_step)
            .finish()
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Flow {
    fn format(&self, f: defmt::Formatter<'_>) {
        let (k, time_step) = (self.k.to_bits(), self.time_step.to_bits());
        defmt::write!(
            f,
            "Flow {{ k: {}/65536, time_step: {}/65536 }}",
            k,
            time_step
        );
    }
}
