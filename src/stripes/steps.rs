//! Finds the step that most samples agree on.

use super::{FINE, Unclipped};
use crate::math::divide;
use crate::row::keep_rolled;
use crate::sample::Word;

/// How far a sample that is `error` off pulls an estimate. One that is four spreads off is part of an edge,
/// and does not pull at all.
#[inline(always)]
fn pull(error: i32, spread: i32) -> i32 {
    let limit = (2 * spread - (error.abs() >> 1)).min(spread).max(0);
    error.min(limit).max(-limit)
}

/// The steps between columns, which each row moves a little. They start as zeros.
pub(crate) struct Trackers<'a> {
    pub(crate) sizes: &'a mut [i32],
    /// Zero before the first sample.
    pub(crate) spreads: &'a mut [i32],
    /// A sample counts `2^-pace`. The pace less one is in the top 4 bits, and the samples so far in the rest.
    pub(crate) ages: &'a mut [u16],
}

impl Trackers<'_> {
    /// The pace stops here, at which the last thousand samples or so count.
    const OLDEST: u32 = 7 << 12;

    #[inline(always)]
    pub(crate) fn add<W: Word>(self, row: &[W], unclipped: Unclipped) {
        let widest = ((unclipped.first + unclipped.count) << (FINE - 3)) as i32;
        let ([_, sizes @ ..], [_, spreads @ ..], [_, ages @ ..], [_, rights @ ..]) =
            (self.sizes, self.spreads, self.ages, row)
        else {
            return;
        };
        #[cfg(helium)]
        if W::BITS == 16 {
            let numbers = [
                unclipped.first,
                unclipped.count,
                widest as u32,
                unclipped.least_spread as u32,
                Self::OLDEST,
            ];
            return crate::row::helium::track::<W, FINE>(row, [sizes, spreads], ages, numbers);
        }
        let each = sizes.iter_mut().zip(spreads).zip(ages);
        for (((size, spread), age), (&left, &right)) in each.zip(row.iter().zip(rights)) {
            let (left, right, old) = (left.into(), right.into(), u32::from(*age));
            let (pace, scale) = (1 + (old >> 12), if old == 0 { widest } else { *spread });
            let error = ((right.wrapping_sub(left) as i32) << FINE) - *size;
            let wider = (error.abs() - scale).min(scale >> 1);
            let slower = u32::from((old & 0xFFF) + 1 == 8 << pace) << 12;
            // Selecting, not branching, lets the compiler make vectors.
            let counts = unclipped.has_both(left, right);
            *size += if counts {
                pull(error, scale) >> pace
            } else {
                0
            };
            *spread = if counts {
                (scale + (wider >> pace)).max(unclipped.least_spread)
            } else {
                *spread
            };
            *age = if counts & (old < Self::OLDEST) {
                old + 1 + slower
            } else {
                old
            } as u16;
            keep_rolled();
        }
    }
}

/// Rows are compared in this many runs of as many samples.
const RUN: usize = 16;

/// The size and the spread of the step from one row to the next.
#[inline(always)]
pub(crate) fn between_rows<W: Word>(above: &[W], row: &[W], unclipped: Unclipped) -> [i32; 2] {
    /// The fraction bits while the samples are added up, and what stands for a clipped one.
    const BITS: u32 = 4;
    const CLIPPED: i32 = 1 << 24;
    let (mut differences, width) = ([CLIPPED; RUN * RUN], row.len());
    let mut start = 0;
    for (run, differences) in differences.as_chunks_mut::<RUN>().0.iter_mut().enumerate() {
        let (Some(above), Some(row)) = (above.get(start..), row.get(start..)) else {
            break;
        };
        let mut compare = |above: &[W], row: &[W]| {
            for (difference, (&above, &now)) in differences.iter_mut().zip(above.iter().zip(row)) {
                let (above, now) = (above.into(), now.into());
                let step = (now.wrapping_sub(above) as i32) << BITS;
                *difference = if unclipped.has_both(above, now) {
                    step
                } else {
                    CLIPPED
                };
                keep_rolled();
            }
        };
        // A whole run is a vector or two.
        match (above.first_chunk::<RUN>(), row.first_chunk::<RUN>()) {
            (Some(above), Some(row)) => compare(above, row),
            _ => compare(above, row),
        }
        start = (start + RUN).max((run + 1) * width / RUN);
    }
    macro_rules! sums {
        ($difference:ident => $first:expr, $second:expr) => {{
            let mut sums = [0; 2];
            for &$difference in &differences {
                let counts = $difference != CLIPPED;
                sums[0] += if counts { $first } else { 0 };
                sums[1] += if counts { $second } else { 0 };
                keep_rolled();
            }
            sums
        }};
    }
    let [total, count] = sums!(difference => difference, 1);
    if count < 8 {
        return [0; 2];
    }
    let mean = |sum: i32| divide(sum.unsigned_abs(), count as u32) as i32 * sum.signum();
    let (mut size, least) = (mean(total), unclipped.least_spread >> (FINE - BITS));
    let mut spread = mean(sums!(difference => (difference - size).abs(), 0)[0]).max(least);
    for _ in 0..3 {
        let [pulls, errors] = sums!(difference => pull(difference - size, spread), (difference - size).abs().min(spread + (spread >> 1)));
        (size, spread) = (size + mean(pulls + (pulls >> 1)), mean(errors).max(least));
    }
    [size.clamp(-1 << 20, 1 << 20), spread].map(|value| value << (FINE - BITS))
}
