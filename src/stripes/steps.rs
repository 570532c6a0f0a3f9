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
    /// The fraction bits while the samples are added up, and what stands for a clipped one. That is too far off to pull.
    const BITS: u32 = 4;
    const CLIPPED: i32 = 1 << 24;
    // At first, each holds both samples. Zero is clipped.
    let (mut differences, width, mut start) = ([0; RUN * RUN], row.len(), 0);
    for (run, pairs) in differences.as_chunks_mut::<RUN>().0.iter_mut().enumerate() {
        let (Some(above), Some(row)) = (above.get(start..), row.get(start..)) else {
            break;
        };
        let pair = |above: W, now: W| (above.into() | now.into() << 16) as i32;
        match (above.first_chunk::<RUN>(), row.first_chunk::<RUN>()) {
            // A whole run is a vector or two.
            (Some(above), Some(row)) if cfg!(vector) => {
                *pairs = core::array::from_fn(|x| pair(above[x], row[x]))
            }
            _ => {
                for (both, (&above, &now)) in pairs.iter_mut().zip(above.iter().zip(row)) {
                    *both = pair(above, now);
                    keep_rolled();
                }
            }
        }
        start = (start + RUN).max((run + 1) * width / RUN);
    }
    macro_rules! sums {
        ($difference:ident => $both:expr) => {{
            let mut sums = [0i32; 2];
            for $difference in &mut differences {
                let [first, second] = $both;
                sums = [sums[0].wrapping_add(first), sums[1].wrapping_add(second)];
                keep_rolled();
            }
            sums
        }};
    }
    let [total, count] = sums!(difference => {
        let (above, now) = (*difference as u32 & 0xFFFF, *difference as u32 >> 16);
        let counts = unclipped.has_both(above, now);
        *difference = if counts { (now.wrapping_sub(above) as i32) << BITS } else { CLIPPED };
        [*difference, counts.into()]
    });
    if count < 8 {
        return [0; 2];
    }
    // Each clipped sample has added the same to a sum, and taking that off afterwards is cheaper than leaving them out.
    let mean = |sum: i32, of_clipped: i32| {
        let sum = sum.wrapping_sub(of_clipped.wrapping_mul((RUN * RUN) as i32 - count));
        divide(sum.unsigned_abs(), count as u32) as i32 * sum.signum()
    };
    let (mut size, least) = (
        mean(total, CLIPPED),
        unclipped.least_spread >> (FINE - BITS),
    );
    let mut spread = mean(
        sums!(difference => [(*difference - size).abs(), 0])[0],
        CLIPPED - size,
    )
    .max(least);
    for _ in 0..3 {
        let most = spread + (spread >> 1);
        let [pulls, errors] = sums!(difference => [pull(*difference - size, spread), (*difference - size).abs().min(most)]);
        (size, spread) = (
            size + mean(pulls + (pulls >> 1), 0),
            mean(errors, most).max(least),
        );
    }
    [size.clamp(-1 << 20, 1 << 20), spread].map(|value| value << (FINE - BITS))
}
