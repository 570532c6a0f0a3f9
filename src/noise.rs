//! What the denoiser is told of the noise, and the integers that its layers make of that.

use fixed::types::{U4F4, U16F16, U28F4};

use crate::math::divide;

/// How strong the noise is.
///
/// ```
/// use halfwin::{Noise, U4F4, U28F4};
///
/// const DIM: Noise = Noise::new(U28F4::lit("6.5")).chroma(U4F4::lit("1.5"));
/// assert_eq!(DIM.sigma, 6.5);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[must_use]
pub struct Noise {
    /// The standard deviation, in the pixels' own levels, of each channel as it is stored. RGB565
    /// counts as widened to 8 bits. Anything over half the maxval counts as half.
    #[cfg_attr(feature = "defmt", defmt(Display2Format))]
    pub sigma: U28F4,
    /// What `sigma` is multiplied by for chroma. Zero leaves colour alone.
    #[cfg_attr(feature = "defmt", defmt(Display2Format))]
    pub chroma: U4F4,
}

impl Noise {
    /// With this, the denoiser copies its input exactly.
    pub const NONE: Self = Self::new(U28F4::ZERO);

    /// Noise of this sigma, with a chroma strength of 1. The chroma layers already smooth about twice
    /// as hard as the luma layers.
    pub const fn new(sigma: U28F4) -> Self {
        Self {
            sigma,
            chroma: U4F4::ONE,
        }
    }

    /// Sets the chroma strength.
    pub const fn chroma(self, chroma: U4F4) -> Self {
        Self { chroma, ..self }
    }

    /// Sets the chroma strength that gives chroma this sigma, as nearly as it can. The strength stops
    /// at 15, so a much lower [`sigma`](Self::sigma) is raised.
    ///
    /// ```
    /// use halfwin::{Noise, U28F4};
    ///
    /// let noise = Noise::new(U28F4::lit("4")).with_chroma_sigma(U28F4::lit("6"));
    /// assert_eq!((noise.sigma.to_num(), noise.chroma.to_num()), (4.0, 1.5));
    /// assert_eq!(Noise::NONE.with_chroma_sigma(U28F4::lit("7.5")).sigma, 0.5);
    /// ```
    pub fn with_chroma_sigma(self, sigma: U28F4) -> Self {
        // No pixel is deep enough for more.
        let chroma = sigma.to_bits().min(1 << 24);
        let luma = self.sigma.to_bits().max(divide(chroma + 14, 15));
        let strength = match luma {
            0 => 16,
            _ => divide(16 * chroma + luma.min(1 << 30) / 2, luma.min(1 << 30)),
        };
        Self::new(U28F4::from_bits(luma)).chroma(U4F4::from_bits(strength as u8))
    }

    /// The sigmas of luma and of chroma, in sixteenths of a level.
    #[inline(always)]
    pub(crate) fn sixteenths(self, maxval: u16) -> [u32; 2] {
        let most = 8 * u32::from(maxval);
        let luma = self.sigma.to_bits().min(most);
        [
            luma,
            ((luma * u32::from(self.chroma.to_bits())) >> 4).min(most),
        ]
    }
}

/// Noise that grows with the light, as a raw sensor's does.
///
/// The variance at a level is `gain * (level - black) + sigma^2`, with [`Noise::sigma`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ShotNoise {
    /// The variance that each level above black adds. It is also the levels that one electron makes.
    #[cfg_attr(feature = "defmt", defmt(Display2Format))]
    pub gain: U16F16,
    /// The level of no light.
    pub black: u16,
}

impl ShotNoise {
    /// The noise is the same at every level.
    pub const NONE: Self = Self::new(U16F16::ZERO, 0);

    /// From a sensor's gain and black level.
    pub const fn new(gain: U16F16, black: u16) -> Self {
        Self { gain, black }
    }
}

/// The variance as a line over a plane's samples, in 15 bits.
#[derive(Clone, Copy)]
pub(crate) struct Curve {
    /// The variance at black, and what it gains over `2^depth` samples. Their unit is `4^exponent / 256`.
    pub(crate) base: u16,
    pub(crate) slope: u16,
    pub(crate) exponent: u8,
    /// Bits in a sample.
    pub(crate) depth: u8,
    /// As a sample.
    pub(crate) black: u16,
}

impl Curve {
    /// `sigma` is in sixteenths of a level.
    pub(crate) fn new(shot: ShotNoise, sigma: u32, maxval: u16, fraction_bits: u8) -> Self {
        let bits = u32::from(fraction_bits);
        let depth = u16::BITS - maxval.leading_zeros() + bits;
        // Neither part's sigma goes over a quarter of the range, which keeps 12 bits in 16-bit lanes.
        let most = (1u64 << (2 * depth + 4)) - 1;
        let sigma = u64::from(sigma << bits);
        let base = (sigma * sigma).min(most);
        let slope = (u64::from(shot.gain.to_bits()) << (bits + depth) >> 8).min(most);
        let exponent = (u64::BITS - (base + slope).leading_zeros()).saturating_sub(14) / 2;
        Self {
            base: (base >> (2 * exponent)) as u16,
            slope: (slope >> (2 * exponent)) as u16,
            exponent: exponent as u8,
            depth: depth as u8,
            black: shot.black.min(maxval) << bits,
        }
    }

    /// The sigma halfway up, in sixteenths of a sample. Chroma has no light of its own, and uses this.
    pub(crate) fn middle(self) -> u32 {
        u32::from((self.base + self.slope / 2).isqrt()) << self.exponent
    }
}
