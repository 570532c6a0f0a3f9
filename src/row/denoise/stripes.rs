//! Takes stripes off one row.

use super::columns::along;
use crate::row::LaneWord;
use crate::row::lanes::{Job, Lanes};
use crate::sample::{Word, words_mut};
use crate::simd::Simd;
use crate::stripes::Unclipped;

/// What a row's samples lose.
#[derive(Clone, Copy)]
pub(crate) enum Offset {
    /// Each its own, from the row at this position.
    Each(usize),
    All(i32),
}

/// `row` is the position of column 0, in samples from the start of the memory.
pub(crate) fn take_off<W: LaneWord>(
    simd: Simd,
    memory: &mut [u8],
    (row, width): (usize, usize),
    offset: Offset,
    (unclipped, max): (Unclipped, u32),
) {
    let memory = words_mut(memory);
    #[cfg(dsp)]
    if let (16, Offset::Each(offsets)) = (W::BITS, offset) {
        return by_hand::<W>(
            memory,
            [row, offsets],
            width,
            [unclipped.first, unclipped.count, max],
        );
    }
    W::run(
        simd,
        Row {
            memory,
            row,
            width,
            offset,
            unclipped,
            max,
        },
    );
}

struct Row<'a, W> {
    memory: &'a mut [W],
    row: usize,
    width: usize,
    offset: Offset,
    unclipped: Unclipped,
    max: u32,
}

impl<W: Word> Job<W> for Row<'_, W> {
    #[inline(always)]
    fn run<L: Lanes<Word = W>>(self, lanes: L) {
        let (first, count, max) = (
            lanes.splat(self.unclipped.first),
            lanes.splat(self.unclipped.count),
            lanes.splat(self.max),
        );
        macro_rules! without {
            ($sample:expr, $offset:expr) => {{
                let sample = $sample;
                (sample - first).below(count, (sample - $offset).clamp(max), sample)
            }};
        }
        match self.offset {
            Offset::Each(offsets) => along::<L, 2, 0>(
                lanes,
                self.memory,
                [self.row, offsets],
                self.width,
                #[inline(always)]
                |at| at.set(0, without!(at.get(0, 0), at.get(1, 0).extend_sign())),
            ),
            Offset::All(offset) => {
                let offset =
                    lanes.splat(offset.max(0) as u32) - lanes.splat(offset.min(0).unsigned_abs());
                along::<L, 1, 0>(
                    lanes,
                    self.memory,
                    [self.row],
                    self.width,
                    #[inline(always)]
                    |at| at.set(0, without!(at.get(0, 0), offset)),
                );
            }
        }
    }
}

/// The same for 16-bit samples that each have their own offset. The `numbers` are the first unclipped sample, the
/// count of those, and the largest sample.
#[cfg(dsp)]
fn by_hand<W>(memory: &mut [W], rows: [usize; 2], width: usize, numbers: [u32; 3]) {
    let Some([row, offsets]) = super::columns::addresses(memory, rows, width, 0) else {
        return;
    };
    let [first, count, max] = numbers.map(|number| 0x0001_0001 * number as usize);
    #[cfg(helium)]
    // SAFETY: the rows have been checked.
    unsafe {
        crate::row::assembly::row_loop!([row, offsets, width, first, count, max];
            "ldm r0, {{r0-r5}}; vdup.16 q2, r4; vdup.16 q3, r5; vmov.i16 q4, #0; dlstp.16 lr, r2",
            "2: vldrh.u16 q0, [r0], #16; vldrh.u16 q1, [r1], #16; vsub.i16 q1, q0, q1; vmax.s16 q1, q1, q4; vmin.s16 q1, q1, q3",
            "vsub.i16 q0, q0, r3; vpt.u16 hi, q2, q0; vstrht.16 q1, [r0, #-16]; letp lr, 2b"
        );
    }
    #[cfg(not(helium))]
    // SAFETY: as above.
    unsafe {
        crate::row::assembly::row_loop!([row, offsets, width, first, count, max];
            "ldm r0, {{r0-r5}}",
            "2: ldr r6, [r0]; ldr r7, [r1], #4; usub16 r7, r6, r7; usat16 r7, #15, r7; uqsub16 r8, r7, r5; sub r7, r8",
            "usub16 r8, r6, r3; usub16 r8, r8, r4; sel r6, r6, r7; str r6, [r0], #4; subs r2, #2; bgt 2b"
        );
    }
}
