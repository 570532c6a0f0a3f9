//! Samples: pixels with fraction bits, and the machine words that hold them.

use core::ops::{BitAnd, Shl, Shr};

use bytemuck::Pod;
use fixed::types::I16F16;
use fixed::types::extra::{LeEqU16, LeEqU32};
use fixed::{FixedU16, FixedU32};

use crate::invariant::Assured;

/// The largest sample for which every candidate of every kernel fits a signed 16-bit lane.
pub(crate) const NARROW_MAX: u32 = 1023;

/// The largest sample of all: a 16-bit pixel with 8 fraction bits.
pub(crate) const WIDE_MAX: u32 = 0xFFFF << 8;

/// Level 255, as a sample.
pub(crate) const WHITE: u32 = 255 << 16;

/// A grey level, clamped to `0..=255`, as a sample with 16 fraction bits.
#[inline(always)]
pub(crate) fn sample(level: I16F16) -> u32 {
    level.to_bits().clamp(0, WHITE as i32) as u32
}

/// A pixel with fraction bits, as a stream keeps it between iterations.
///
/// The type sets the lane width, which changes the speed and never the result. A 16-bit type
/// serves while `maxval << fraction_bits` is at most 1023: [`U14F2`](crate::U14F2) for 8-bit
/// pixels at the default precision. A 32-bit type, such as [`U30F2`](crate::U30F2) or
/// [`U24F8`](crate::U24F8), always serves. A flow needs one, and a learned kernel may:
/// [`Config::fits_16_bits`](crate::Config::fits_16_bits) has the last word.
///
/// A `fixed` type must have the fraction bits that the [`Config`](crate::Config) names. Where
/// those are known only at run time, `u16` and `u32` hold the same bits untyped.
pub trait Sample: Pod + sealed::Sealed {}

/// What a line's or a frame's slice is made of: `u8`, or `u16` for formats in
/// [native order](crate::Endian::NATIVE).
pub trait Unit: Pod + sealed::SealedUnit {}

impl Unit for u8 {}
impl Unit for u16 {}

pub(crate) mod sealed {
    pub trait SealedUnit {}
    impl SealedUnit for u8 {}
    impl SealedUnit for u16 {}

    pub trait Sealed {
        /// The fraction bits that the type insists on, if any.
        const FRACTION_BITS: Option<u32>;
    }
}

impl<F: LeEqU16> Sample for FixedU16<F> {}
impl<F: LeEqU16> sealed::Sealed for FixedU16<F> {
    const FRACTION_BITS: Option<u32> = Some(Self::FRAC_NBITS);
}

impl<F: LeEqU32> Sample for FixedU32<F> {}
impl<F: LeEqU32> sealed::Sealed for FixedU32<F> {
    const FRACTION_BITS: Option<u32> = Some(Self::FRAC_NBITS);
}

impl Sample for u16 {}
impl sealed::Sealed for u16 {
    const FRACTION_BITS: Option<u32> = None;
}

impl Sample for u32 {}
impl sealed::Sealed for u32 {
    const FRACTION_BITS: Option<u32> = None;
}

/// A sample's bits. The row operations are compiled once for each word, not for each `fixed` type.
pub(crate) trait Word:
    Pod
    + From<u16>
    + Into<u32>
    + BitAnd<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    const BITS: u32;
    /// The largest sample that this word may hold.
    const LIMIT: u32;

    fn truncate(value: u32) -> Self;

    #[inline(always)]
    fn wrapping_add(self, other: Self) -> Self {
        Self::truncate(self.into().wrapping_add(other.into()))
    }

    /// The upper half of the double-width product.
    fn mul_high(self, other: Self) -> Self;
}

impl Word for u16 {
    const BITS: u32 = 16;
    const LIMIT: u32 = NARROW_MAX;

    #[inline(always)]
    fn truncate(value: u32) -> Self {
        value as u16
    }

    #[inline(always)]
    fn mul_high(self, other: Self) -> Self {
        ((u32::from(self) * u32::from(other)) >> 16) as u16
    }
}

impl Word for u32 {
    const BITS: u32 = 32;
    const LIMIT: u32 = WIDE_MAX;

    #[inline(always)]
    fn truncate(value: u32) -> Self {
        value
    }

    #[inline(always)]
    fn mul_high(self, other: Self) -> Self {
        ((u64::from(self) * u64::from(other)) >> 32) as u32
    }
}

/// Aligned memory as words.
#[inline(always)]
pub(crate) fn words<W: Pod>(bytes: &[u8]) -> &[W] {
    bytemuck::try_cast_slice(bytes).ok().assured()
}

/// As [`words`], for writing.
#[inline(always)]
pub(crate) fn words_mut<W: Pod>(bytes: &mut [u8]) -> &mut [W] {
    bytemuck::try_cast_slice_mut(bytes).ok().assured()
}

/// Conversion between pixels and samples.
#[derive(Clone, Copy)]
pub(crate) struct Scale<W> {
    shift: u32,
    /// Just under half a pixel.
    bias: W,
    /// Picks a pixel's parity, or nothing where there is no fraction to round.
    odd: W,
}

impl<W: Word> Scale<W> {
    #[inline(always)]
    pub(crate) fn new(fraction_bits: u8) -> Self {
        // The mask lets the compiler shift in the word's own width.
        let shift = u32::from(fraction_bits & 15);
        Self {
            shift,
            bias: W::truncate(((1 << shift) - 1) >> 1),
            odd: W::from(u16::from(shift != 0)),
        }
    }

    #[inline(always)]
    pub(crate) fn sample(self, pixel: u16) -> W {
        W::from(pixel) << self.shift
    }

    /// Rounds half to even. Rounding halves up would brighten the image.
    #[inline(always)]
    pub(crate) fn pixel(self, sample: W) -> u16 {
        let parity = (sample >> self.shift) & self.odd;
        (sample.wrapping_add(self.bias).wrapping_add(parity) >> self.shift).into() as u16
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_sample_rounds_half_to_even() {
        for bits in 0..=8 {
            let scale = Scale::<u32>::new(bits);
            for sample in 0..=0xFFFF << bits {
                let expected = (f64::from(sample) / f64::from(1 << bits)).round_ties_even();
                assert_eq!(f64::from(scale.pixel(sample)), expected);
            }
        }
    }
}
