//! The reversible YCoCg transform, in place on a row's first three planes.
//!
//! Chroma is stored with the largest sample added, so that it is never negative.

use crate::format::Plane;
use crate::invariant::broken;
use crate::row::lanes::{Job, Lanes};
use crate::row::{LaneWord, keep_rolled};
use crate::sample::{Word, words_mut};
use crate::simd::Simd;

/// From RGB to luma and chroma, or `BACK`, for the row at `row`. `max` is the largest luma sample.
pub(crate) fn transform<W: LaneWord, const BACK: bool>(
    simd: Simd,
    memory: &mut [u8],
    row: usize,
    planes: &[Plane],
    max: u32,
) {
    W::run(
        simd,
        Row::<W, BACK> {
            memory: words_mut(memory),
            row,
            planes,
            max,
        },
    );
}

struct Row<'a, W, const BACK: bool> {
    memory: &'a mut [W],
    row: usize,
    planes: &'a [Plane],
    max: u32,
}

impl<W: Word, const BACK: bool> Job<W> for Row<'_, W, BACK> {
    #[inline(always)]
    fn run<L: Lanes<Word = W>>(self, lanes: L) {
        let [red, green, blue, ..] = self.planes else {
            return broken();
        };
        let (len, last) = (
            red.width.div_ceil(L::LEN),
            red.offset.max(green.offset).max(blue.offset),
        );
        let end = self
            .row
            .saturating_add(last)
            .saturating_add(len.saturating_mul(L::LEN));
        if end > self.memory.len() {
            return broken();
        }
        let max = lanes.splat(self.max);
        let most = [
            lanes.splat(red.max),
            lanes.splat(green.max),
            lanes.splat(blue.max),
        ];
        let (base, offsets) = (
            self.memory.as_mut_ptr(),
            [red.offset, green.offset, blue.offset],
        );
        for x in 0..len {
            // SAFETY: `len` registers from each plane's start are in the memory.
            unsafe {
                let at = |plane: usize| base.add(self.row + offsets[plane] + x * L::LEN);
                let stored = [lanes.load(at(0)), lanes.load(at(1)), lanes.load(at(2))];
                let [first, second, third] = if BACK {
                    back(stored, max, most)
                } else {
                    forward(stored, max)
                };
                first.store(at(0));
                second.store(at(1));
                third.store(at(2));
            }
            keep_rolled();
        }
    }
}

#[inline(always)]
fn forward<L: Lanes>([red, green, blue]: [L; 3], max: L) -> [L; 3] {
    let between = (red + blue).shift_right(1);
    [
        (green + between).shift_right(1),
        max + red - blue,
        max + green - between,
    ]
}

#[inline(always)]
fn back<L: Lanes>([luma, orange, green]: [L; 3], max: L, most: [L; 3]) -> [L; 3] {
    let (orange, green) = (orange - max, green - max);
    let between = luma - green.shift_signed(1);
    let blue = between - orange.shift_signed(1);
    [
        (blue + orange).clamp(most[0]),
        (between + green).clamp(most[1]),
        blue.clamp(most[2]),
    ]
}
