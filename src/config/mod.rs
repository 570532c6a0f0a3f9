//! What a stream computes.

mod denoise;
mod lines;

use fixed::types::U4F4;

pub use denoise::Denoise;
pub(crate) use denoise::PLACES;
pub(crate) use lines::Lines;

use crate::error::ConfigError;
use crate::format::{Format, MAX_WIDTH};
use crate::kernel::{Kernel, Sweep};
use crate::sample::NARROW_MAX;
use crate::simd::Simd;

/// What happens at the edge of the image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Border {
    /// A neighbour outside the image is the nearest sample inside, at its current value.
    Replicate,
    /// The outermost rows and columns never move.
    Keep,
}

impl Border {
    /// The name that the command and the manual use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Replicate => "replicate",
            Self::Keep => "keep",
        }
    }
}

/// The settings of a filter, and the shape of its lines.
///
/// The methods are `const`, so that firmware can size its buffer at compile time. Without `std`, a
/// stream made from a `const` links only the kernel, sweep and format that it names.
///
/// ```
/// use halfwin::{Border, Config, Endian, Format, Kernel, U4F4};
///
/// const CONFIG: Config = Config::new(Kernel::Mc, 320)
///     .format(Format::Rgb565(Endian::Big))
///     .iterations(2)
///     .border(Border::Keep)
///     .step(U4F4::lit("0.75"));
/// const _: () = assert!(CONFIG.check().is_ok());
///
/// assert_eq!(CONFIG.line_bytes(), 640);
/// assert_eq!(CONFIG.latency(), 8);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[must_use]
pub struct Config {
    /// How a sample moves.
    pub kernel: Kernel,
    /// Pixels in a line.
    pub width: usize,
    /// How a line's bytes hold its pixels.
    pub format: Format,
    /// How many times every sample moves.
    pub iterations: u16,
    /// The order of the moves.
    pub sweep: Sweep,
    /// The rule at the image's edge.
    pub border: Border,
    /// The share of each move that is made.
    #[cfg_attr(feature = "defmt", defmt(Display2Format))]
    pub step: U4F4,
    /// The precision of samples between iterations.
    pub fraction_bits: u8,
    /// The largest pixel value, if it is not the format's.
    pub maxval: Option<u16>,
    /// Whether chroma passes through untouched.
    pub luma_only: bool,
    /// The instructions to use, if not the best available.
    pub simd: Option<Simd>,
}

impl Config {
    /// The widest line, in pixels.
    pub const MAX_WIDTH: usize = MAX_WIDTH;

    /// The most fraction bits.
    pub const MAX_FRACTION_BITS: u8 = 8;

    /// Ten full steps of `kernel` in its default sweep, on lines of `width` 8-bit grey pixels, with
    /// the border replicated and 2 fraction bits.
    ///
    /// A learned kernel starts with an iteration for each of its layers instead, and a flow with 20
    /// iterations and 8 fraction bits.
    pub const fn new(kernel: Kernel, width: usize) -> Self {
        let (iterations, fraction_bits) = match kernel {
            Kernel::Learned(bank) => (bank.layers() as u16, 2),
            Kernel::Flow(_) => (20, 8),
            _ => (10, 2),
        };
        Self {
            kernel,
            width,
            format: Format::Gray8,
            iterations,
            sweep: kernel.default_sweep(),
            border: Border::Replicate,
            step: U4F4::ONE,
            fraction_bits,
            maxval: None,
            luma_only: false,
            simd: None,
        }
    }

    /// Sets the pixels in a line, 1 to [`MAX_WIDTH`](Self::MAX_WIDTH).
    pub const fn width(self, width: usize) -> Self {
        Self { width, ..self }
    }

    /// Sets the pixel format, of input and output alike.
    pub const fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Sets the number of iterations. Zero copies the input.
    pub const fn iterations(self, iterations: u16) -> Self {
        Self { iterations, ..self }
    }

    /// Replaces the kernel's default sweep. See [`is_stable`](Self::is_stable).
    pub const fn sweep(self, sweep: Sweep) -> Self {
        Self { sweep, ..self }
    }

    /// Sets the rule at the image's edge.
    pub const fn border(self, border: Border) -> Self {
        Self { border, ..self }
    }

    /// Sets the share of each move that is made, 1/16 to 1.
    pub const fn step(self, step: U4F4) -> Self {
        Self { step, ..self }
    }

    /// Sets the samples' fraction bits, 0 to 8. A move under half the last bit is lost, so runs of
    /// hundreds of iterations want 8.
    pub const fn fraction_bits(self, fraction_bits: u8) -> Self {
        Self {
            fraction_bits,
            ..self
        }
    }

    /// Sets the largest pixel value, such as 4095 for 12-bit pixels in a 16-bit format.
    pub const fn maxval(mut self, maxval: u16) -> Self {
        self.maxval = Some(maxval);
        self
    }

    /// Leaves the chroma of a YUV format untouched.
    pub const fn luma_only(self, luma_only: bool) -> Self {
        Self { luma_only, ..self }
    }

    /// Pins the instruction set, for tests and benchmarks. The result is the same with each.
    pub const fn simd(mut self, simd: Simd) -> Self {
        self.simd = Some(simd);
        self
    }

    /// The largest pixel value in force.
    #[inline(always)]
    pub const fn max_pixel(&self) -> u16 {
        match self.maxval {
            Some(maxval) => maxval,
            None => self.format.maxval(),
        }
    }

    /// Bytes in a line, without padding.
    pub const fn line_bytes(&self) -> usize {
        self.format.line_bytes(self.width)
    }

    /// The settings that do not depend on the filter.
    #[inline(always)]
    pub(crate) const fn lines(&self) -> Lines {
        Lines {
            width: self.width,
            format: self.format,
            maxval: self.max_pixel(),
            fraction_bits: self.fraction_bits,
            luma_only: self.luma_only,
            simd: self.simd,
        }
    }

    /// Whether 16-bit samples suffice.
    pub const fn fits_16_bits(&self) -> bool {
        let limit = match self.kernel {
            Kernel::Learned(bank) => bank.narrow_max(),
            Kernel::Flow(_) => return false,
            _ => NARROW_MAX,
        };
        self.fraction_bits <= Self::MAX_FRACTION_BITS
            && (self.max_pixel() as u32) << self.fraction_bits <= limit
    }

    /// Whether iterating damps a checkerboard, as a smoothing filter should.
    ///
    /// With the simultaneous sweep, `mc` amplifies one at steps over 3/4, `bernstein` only flips one
    /// at a full step, and `gc` and `gc-tangent` hardly damp one at any step. A learned kernel is
    /// taken on trust.
    pub const fn is_stable(&self) -> bool {
        matches!(self.sweep, Sweep::FourColor) || self.kernel.is_stable_at(self.step.to_bits())
    }

    /// Checks the settings, as making a stream does.
    #[inline(always)]
    pub const fn check(&self) -> Result<(), ConfigError> {
        Err(if let Err(error) = self.lines().check_width() {
            error
        } else if self.step.to_bits() == 0 || self.step.to_bits() > 16 {
            ConfigError::Step {
                sixteenths: self.step.to_bits(),
            }
        } else if self.fraction_bits > Self::MAX_FRACTION_BITS {
            ConfigError::FractionBits {
                bits: self.fraction_bits,
            }
        } else if let Err(error) = self.lines().check_channels() {
            error
        } else if matches!(
            (self.kernel, self.sweep),
            (Kernel::Flow(_), Sweep::FourColor)
        ) {
            ConfigError::FlowSweep
        } else {
            return Ok(());
        })
    }
}
