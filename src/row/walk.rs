//! The walk along a row, and the check that keeps its pointers inside the memory.

use super::lanes::{Lanes, Window};
use crate::kernel::Pass;

impl Pass<'_> {
    /// The run's length in whole vectors of `lanes`, if memory of `size` samples holds that and one
    /// vector more, from each row's start and from `left` of it.
    #[inline(always)]
    pub(super) fn checked_len(&self, lanes: usize, left: isize, size: usize) -> Option<usize> {
        let reach = self.len.saturating_add(2 * lanes - 1) & !(lanes - 1);
        let [above, centre, below] = self.rows;
        let (first, last) = (above.min(centre).min(below), above.max(centre).max(below));
        let end = last
            .saturating_add(left.max(0) as usize)
            .saturating_add(reach);
        let fits = first >= left.min(0).unsigned_abs() && end <= size;
        debug_assert!(fits, "a pass lies outside the stream's memory");
        fits.then_some(reach - lanes)
    }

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
        let Some(len) = self.checked_len(L::LEN, left, memory.len()) else {
            return;
        };
        let [above, centre, below] = self.rows;

        // SAFETY: `len + LEN` words from each row's start and from its left neighbour are in `memory`.
        // The loop runs `len / LEN` times, so `right`, at most 2 past `left`, stays within those, or
        // within the row's own when columns are not split.
        unsafe {
            let base = memory.as_mut_ptr();
            let (mut above, mut centre, mut below) =
                (base.add(above), base.add(centre), base.add(below));
            let end = centre.add(len);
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
