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

pub(super) fn run<W: LaneWord, const SPACING: usize, const SHOT: bool>(
    simd: Simd,
    memory: &mut [u8],
    windows: &Windows,
) {
    W::run(simd, Row::<W, SPACING, SHOT>(words_mut(memory), windows));
}

struct Row<'a, W, const SPACING: usize, const SHOT: bool>(&'a mut [W], &'a Windows);

impl<W: Word, const SPACING: usize, const SHOT: bool> Job<W> for Row<'_, W, SPACING, SHOT> {
    #[inline(always)]
    fn run<L: Lanes<Word = W>>(self, lanes: L) {
        let Self(memory, windows) = self;
        debug_assert!(SHOT || windows.curve.is_none());
        let curve = windows.curve.filter(|_| SHOT);
        let (threshold, ceiling) = (windows.threshold, lanes.splat(windows.ceiling));
        let steady = lanes.splat(windows.half_threshold());
        walk::<L, 1, SPACING, 2>(
            lanes,
            memory,
            windows,
            4,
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
