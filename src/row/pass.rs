//! The walk along a row: the only place where samples are reached through pointers.

use super::candidates::Window;
use super::lanes::Lanes;

/// One pass over a run of samples. Positions count samples from the start of a stream's memory.
///
/// The simultaneous sweep overwrites the row above, which nothing needs afterwards. The four-color
/// sweep keeps even and odd columns in separate runs, and overwrites the run it moves.
#[derive(Clone, Copy)]
pub(crate) struct Pass {
    /// Where the run starts in the row above, the row itself and the row below.
    pub(crate) rows: [usize; 3],
    /// From a sample to its left neighbour, when columns are split. The right one follows that.
    pub(crate) left: isize,
    /// Samples in the run. Up to a vector more are computed, into the row's padding.
    pub(crate) len: usize,
    /// The largest sample.
    pub(crate) max: u32,
    /// In sixteenths.
    pub(crate) step: u32,
}

impl Pass {
    #[inline(always)]
    pub(super) fn walk<L: Lanes, const SPLIT: bool>(
        &self,
        lanes: L,
        memory: &mut [L::Word],
        moved: impl Fn(Window<L>) -> L,
    ) {
        let (left, right) = if SPLIT {
            (self.left, self.left.wrapping_add(1))
        } else {
            (-1, 1)
        };
        // The loop reads a vector ahead, so this covers all that it touches from any start.
        let reach = self.len.saturating_add(2 * L::LEN - 1) & !(L::LEN - 1);
        let [above, centre, below] = self.rows;
        let (first, last) = (above.min(centre).min(below), above.max(centre).max(below));
        let end = last
            .saturating_add(left.max(0) as usize)
            .saturating_add(reach);
        if first < left.min(0).unsigned_abs() || end > memory.len() {
            debug_assert!(false, "a pass lies outside the stream's memory");
            return;
        }

        // SAFETY: `reach` words from each row's start and from its left neighbour are in `memory`.
        // The loop runs `reach / LEN - 1` times, so `right`, at most 2 past `left`, stays within
        // those, or within the row's own when columns are not split.
        unsafe {
            let base = memory.as_mut_ptr();
            let (mut above, mut centre, mut below) =
                (base.add(above), base.add(centre), base.add(below));
            let end = centre.add(reach - L::LEN);
            let mut a = lanes.load(above.offset(left));
            while centre != end {
                let sample = moved([
                    a,
                    lanes.load(above),
                    lanes.load(above.offset(right)),
                    lanes.load(centre.offset(left)),
                    lanes.load(centre),
                    lanes.load(centre.offset(right)),
                    lanes.load(below.offset(left)),
                    lanes.load(below),
                    lanes.load(below.offset(right)),
                ]);
                // Read the next top left before the store overwrites its first lane.
                a = lanes.load(above.add(L::LEN).offset(left));
                sample.store(if SPLIT { centre } else { above });
                above = above.add(L::LEN);
                centre = centre.add(L::LEN);
                below = below.add(L::LEN);
            }
        }
    }
}
