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
        #[cfg(helium)]
        if W::BITS == 16 {
            return helium::<W, BACK>(self.memory, self.row, [red, green, blue], self.max);
        }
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

#[cfg(helium)]
fn helium<W, const BACK: bool>(memory: &mut [W], row: usize, planes: [&Plane; 3], max: u32) {
    let (rows, width) = (planes.map(|plane| row + plane.offset), planes[0].width);
    let Some([first, second, third]) = super::columns::addresses(memory, rows, width, 0) else {
        return;
    };
    let [red, green, blue] = planes.map(|plane| plane.max as usize);
    // SAFETY: the rows have been checked.
    unsafe {
        crate::row::assembly::row_loop!([first, second, third, width, max as usize, red, green, blue];
            "ldm r0, {{r0-r7}}; vdup.16 q4, r5; vdup.16 q5, r6; vdup.16 q6, r7; vmov.i16 q7, #0; dlstp.16 lr, r3",
            "2: vldrh.u16 q0, [r0]; vldrh.u16 q1, [r1]; vldrh.u16 q2, [r2]",
            ".if {back}",
            "vsub.i16 q1, q1, r4; vsub.i16 q2, q2, r4; vshr.s16 q3, q2, #1; vsub.i16 q0, q0, q3; vadd.i16 q3, q0, q2", // green
            "vshr.s16 q2, q1, #1; vsub.i16 q2, q0, q2; vadd.i16 q0, q2, q1", // blue and red
            "vmax.s16 q0, q0, q7; vmax.s16 q1, q3, q7; vmax.s16 q2, q2, q7",
            "vmin.s16 q0, q0, q4; vmin.s16 q1, q1, q5; vmin.s16 q2, q2, q6",
            ".else",
            "vhadd.u16 q3, q0, q2; vsub.i16 q4, q0, q2; vhadd.u16 q0, q1, q3; vsub.i16 q2, q1, q3",
            "vadd.i16 q1, q4, r4; vadd.i16 q2, q2, r4",
            ".endif",
            "vstrh.16 q0, [r0], #16; vstrh.16 q1, [r1], #16; vstrh.16 q2, [r2], #16; letp lr, 2b";
            back = BACK as u8
        );
    }
}
