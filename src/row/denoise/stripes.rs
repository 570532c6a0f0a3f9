//! Takes stripes off one row.

use super::columns::along;
use crate::row::LaneWord;
use crate::row::lanes::{Job, Lanes};
use crate::sample::{Word, words_mut};
use crate::simd::Simd;

/// What a row's samples lose.
#[derive(Clone, Copy)]
pub(crate) enum Offset {
    /// Each its own, from the row at this position.
    Each(usize),
    All(i32),
}

/// `row` is the position of column 0, in samples from the start of the memory. The `levels` are the first sample that is not
/// clipped, the count of those, and the largest sample.
pub(crate) fn take_off<W: LaneWord>(
    simd: Simd,
    memory: &mut [u8],
    (row, width): (usize, usize),
    offset: Offset,
    levels: [u32; 3],
) {
    let memory = words_mut(memory);
    #[cfg(dsp)]
    if let (16, Offset::Each(offsets)) = (W::BITS, offset) {
        return by_hand::<W>(memory, [row, offsets], width, levels);
    }
    W::run(
        simd,
        Row {
            memory,
            row,
            width,
            offset,
            levels,
        },
    );
}

struct Row<'a, W> {
    memory: &'a mut [W],
    row: usize,
    width: usize,
    offset: Offset,
    levels: [u32; 3],
}

impl<W: Word> Job<W> for Row<'_, W> {
    #[inline(always)]
    fn run<L: Lanes<Word = W>>(self, lanes: L) {
        let [first, count, max] = self.levels;
        let (first, count, max) = (lanes.splat(first), lanes.splat(count), lanes.splat(max));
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

/// The same for 16-bit samples that each have their own offset.
#[cfg(dsp)]
fn by_hand<W>(memory: &mut [W], rows: [usize; 2], width: usize, levels: [u32; 3]) {
    let Some([row, offsets]) = super::columns::addresses(memory, rows, width, 2) else {
        return;
    };
    let [first, count, max] = levels.map(|level| 0x0001_0001 * level as usize);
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
            // Four at a time, which may spill into the row's own padding. With r5 added, saturating is clamping.
            "ldm r0, {{r0-r5}}; mvn r6, #0x80008000; sub r5, r6, r5",
            "2: ldrd r6, r7, [r0]; ldrd r8, r9, [r1], #8",
            "uadd16 r10, r6, r5; qsub16 r8, r10, r8; uqsub16 r8, r8, r5; usub16 r10, r6, r3; usub16 r10, r10, r4; sel r6, r6, r8",
            "uadd16 r10, r7, r5; qsub16 r9, r10, r9; uqsub16 r9, r9, r5; usub16 r10, r7, r3; usub16 r10, r10, r4; sel r7, r7, r9",
            "strd r6, r7, [r0], #8; subs r2, #4; bgt 2b"
        );
    }
}
