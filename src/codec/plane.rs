//! Copies one channel's pixels into a row of samples, and out again.

use super::pixel::Pixel;
use crate::format::Plane;
use crate::invariant::{Assured, broken};
use crate::row::keep_rolled;
use crate::sample::{Scale, Word};
use crate::simd::Simd;

impl Plane {
    /// Stores `pixels` from the even column `x` on. Those past the plane's width land in padding.
    #[cfg_attr(not(vector), inline(never))]
    pub(super) fn store<P: Pixel, W: Word, const SPLIT: bool>(
        &self,
        simd: Simd,
        row: &mut [W],
        x: usize,
        pixels: &[P::Stored],
    ) {
        let run = row.get_mut(self.column(x)..).assured();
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
                } else {
                    broken()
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
        let run = row.get(self.column(x)..).assured();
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
                } else {
                    broken()
                }
            },
        );
    }
}
