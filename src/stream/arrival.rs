//! Where the rows lie when a new one has arrived.

use super::layout::Layout;
use crate::format::Plane;
use crate::simd::Simd;

/// The arrival of one row. After a frame's last row, a flush goes on with arrivals that bring no
/// samples, until every real row is finished.
#[derive(Clone)]
pub(crate) struct Arrival<'a> {
    pub(super) layout: &'a Layout,
    pub(crate) simd: Simd,
    /// The row's number. In a very tall frame it steps back by a multiple of 64.
    pub(crate) row: usize,
    /// How many arrivals, this one included, have come since the last real row.
    pub(crate) past_end: usize,
    pub(super) slot: usize,
    /// Where slot 0 holds the planes that this line feeds.
    pub(super) origin: usize,
    /// The addresses of the next line in and the next line out, if they are known.
    #[cfg(vector)]
    pub(super) upcoming: Option<[usize; 2]>,
    /// Whether the frame's first `lag` rows only lead up to the rest, and need not come out right.
    #[cfg(feature = "std")]
    pub(crate) lead_in: bool,
}

impl Arrival<'_> {
    /// Where the slot starts that is `back` behind the newest, which is less than the ring's length.
    #[cfg_attr(vector, inline(always))]
    #[cfg_attr(not(vector), inline(never))]
    pub(crate) fn behind(&self, back: usize) -> usize {
        self.origin + self.slot_behind(back) * self.layout.slot_len
    }

    #[inline(always)]
    fn slot_behind(&self, back: usize) -> usize {
        debug_assert!(back < self.layout.slots, "a routine looks behind its ring");
        match self.slot.checked_sub(back) {
            Some(slot) => slot,
            None => self.slot + self.layout.slots - back,
        }
    }

    /// Moves on to the arrival that a routine sees behind another, which lags by `lag` rows and does not
    /// drift. Returns whether that one has finished a row yet.
    #[inline(always)]
    pub(super) fn pass(&mut self, lag: usize) -> bool {
        let Some(row) = self.row.checked_sub(lag) else {
            return false;
        };
        (self.row, self.past_end, self.slot) = (
            row,
            self.past_end.saturating_sub(lag),
            self.slot_behind(lag),
        );
        true
    }

    /// The number of the line that a row of these planes comes from.
    #[inline(always)]
    pub(super) fn line(&self, row: usize) -> usize {
        row * self.layout.period + usize::from(self.origin != self.layout.lead)
    }

    /// Where one of the routine's own rows starts.
    #[inline(always)]
    pub(super) fn own(&self, index: usize) -> usize {
        self.origin + (self.layout.slots + index) * self.layout.slot_len
    }

    /// Where a plane's share starts, if `count` own rows from `first` on are divided up among the planes and
    /// the lines of a slot. It is `count` times as long as the plane's run.
    #[inline(always)]
    pub(super) fn share(&self, first: usize, count: usize, plane: &Plane) -> usize {
        let in_slot = self.origin - self.layout.lead;
        self.own(first) - in_slot + count * (in_slot + plane.offset)
    }

    /// As [`behind`](Self::behind), with the nearest real row in place of one outside the frame.
    /// For routines without drift.
    #[inline(always)]
    pub(crate) fn nearest(&self, back: usize) -> usize {
        self.behind(back.min(self.row).max(self.past_end))
    }
}
