//! One channel's place in a row of samples, and the copying of its pixels in and out.

use super::pixel::Pixel;
use crate::row::{Simd, keep_rolled};
use crate::sample::{Scale, Word};

/// One channel of a row. Positions count samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane {
    /// From the row's start to column 0.
    pub(crate) offset: usize,
    pub(crate) width: usize,
    /// From column 0 to column 1 where even and odd columns are stored apart, otherwise 0.
    pub(crate) odd: usize,
    /// The largest sample.
    pub(crate) max: u32,
    pub(crate) fraction_bits: u8,
    /// False for a channel that is only delayed.
    pub(crate) filtered: bool,
}

impl Plane {
    /// From the row's start to column `x`.
    #[inline(always)]
    pub(crate) const fn column(&self, x: usize) -> usize {
        match self.odd {
            0 => self.offset + x,
            odd => self.offset + x / 2 + if x % 2 == 1 { odd } else { 0 },
        }
    }

    /// Stores `pixels` from the even column `x` on. Those past the plane's width land in padding.
    #[cfg_attr(not(vector), inline(never))]
    pub(super) fn store<P: Pixel, W: Word, const SPLIT: bool>(
        &self,
        simd: Simd,
        row: &mut [W],
        x: usize,
        pixels: &[P::Stored],
    ) {
        let run = row.get_mut(self.column(x)..).unwrap_or_default();
        simd.vectorize(
            #[inline(always)]
            || {
                let scale = Scale::<W>::new(self.fraction_bits);
                if !SPLIT {
                    for (sample, pixel) in run.iter_mut().zip(pixels) {
                        *sample = scale.sample(P::read(*pixel));
                        keep_rolled();
                    }
                } else if let Some((even, odd)) = run.split_at_mut_checked(self.odd) {
                    let (pairs, last) = pixels.as_chunks::<2>();
                    for ((even, odd), [first, second]) in even.iter_mut().zip(odd).zip(pairs) {
                        (*even, *odd) = (
                            scale.sample(P::read(*first)),
                            scale.sample(P::read(*second)),
                        );
                        keep_rolled();
                    }
                    if let (Some(sample), [pixel]) = (even.get_mut(pairs.len()), last) {
                        *sample = scale.sample(P::read(*pixel));
                    }
                }
            },
        );
    }

    /// Fills `pixels` from the even column `x` on.
    #[cfg_attr(not(vector), inline(never))]
    pub(super) fn fetch<P: Pixel, W: Word, const SPLIT: bool>(
        &self,
        simd: Simd,
        row: &[W],
        x: usize,
        pixels: &mut [P::Stored],
    ) {
        let run = row.get(self.column(x)..).unwrap_or_default();
        simd.vectorize(
            #[inline(always)]
            || {
                let scale = Scale::<W>::new(self.fraction_bits);
                if !SPLIT {
                    for (pixel, &sample) in pixels.iter_mut().zip(run) {
                        *pixel = P::write(scale.pixel(sample));
                        keep_rolled();
                    }
                } else if let Some((even, odd)) = run.split_at_checked(self.odd) {
                    let (pairs, last) = pixels.as_chunks_mut::<2>();
                    for (pair, (&even, &odd)) in pairs.iter_mut().zip(even.iter().zip(odd)) {
                        *pair = [P::write(scale.pixel(even)), P::write(scale.pixel(odd))];
                        keep_rolled();
                    }
                    if let (Some(&sample), [pixel]) = (even.get(pairs.len()), last) {
                        *pixel = P::write(scale.pixel(sample));
                    }
                }
            },
        );
    }
}
