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
