//! The quarter layer, on windows of 2x2.
//!
//! ```text
//! a b
//! c d
//! ```

use super::Windows;
use super::walk::walk;
use crate::row::LaneWord;
use crate::row::lanes::{Job, Lanes};
use crate::sample::{Word, words_mut};
use crate::simd::Simd;
use crate::temporal::EASING;

pub(super) fn run<W: LaneWord, const SPACING: usize, const VARIES: bool>(
    simd: Simd,
    memory: &mut [u8],
    windows: &Windows,
) {
    W::run(simd, Row::<W, SPACING, VARIES>(words_mut(memory), windows));
}

struct Row<'a, W, const SPACING: usize, const VARIES: bool>(&'a mut [W], &'a Windows);

impl<W: Word, const SPACING: usize, const VARIES: bool> Job<W> for Row<'_, W, SPACING, VARIES> {
    #[inline(always)]
    fn run<L: Lanes<Word = W>>(self, lanes: L) {
        let Self(memory, windows) = self;
        debug_assert!(VARIES || windows.curve.is_none());
        let curve = windows.curve.filter(|_| VARIES);
        let (threshold, ceiling) = (windows.threshold, lanes.splat(windows.ceiling));
        let steady = lanes.splat(windows.half_threshold());
        walk::<L, 1, SPACING, 2>(
            lanes,
            memory,
            windows,
            (4, if VARIES { windows.shadow } else { 0 }),
            #[inline(always)]
            |taps, [top, bottom]| {
                let (a, b, c, d) = (taps.at(0, 0), taps.at(0, 1), taps.at(1, 0), taps.at(1, 1));
                let half_threshold = match curve {
                    Some(curve) => {
                        let sigma = curve.sigma((a + d + (b + c)).shift_right(2));
                        sigma
                            .scaled(curve.factor(threshold, 0))
                            .min(ceiling)
                            .shift_right(1)
                    }
                    None => steady,
                };
                let half_threshold = match [
                    taps.trust(0, 0),
                    taps.trust(0, 1),
                    taps.trust(1, 0),
                    taps.trust(1, 1),
                ] {
                    [Some(a), Some(b), Some(c), Some(d)] => {
                        half_threshold
                            - half_threshold.portion((a + b + (c + d)).times(EASING).shift_right(2))
                    }
                    _ => half_threshold,
                };
                // The slopes are the sum and the difference of the diagonals.
                let (falling, rising, twist) = (d - a, b - c, a + d - (b + c));
                let size = falling
                    .abs()
                    .max(rising.abs())
                    .max(twist.abs().shift_right(1));
                let limit = half_threshold.less(size).shift_right(1);
                let (x, y) = (
                    (falling + rising).within(limit),
                    (falling - rising).within(limit),
                );
                let z = twist.within(limit);
                let (sum, difference) = (x + y, x - y);
                let upper = z - sum + top.pass(difference - z);
                let lower = bottom.pass(z + sum) - (difference + z);
                [upper, lower, lanes, lanes, lanes]
            },
        );
    }
}
