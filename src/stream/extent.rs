//! What a routine needs of a stream. Memory, latency, bands and the schedule all follow from it.
//!
//! Arriving rows go round a ring of slots. A routine finishes each row some arrivals later, and may
//! leave the result further back in the ring than the row itself.

/// The rows that a routine keeps, and how far it looks.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    /// How many rows arrive after a row before it is finished. It depends on none further away.
    pub(crate) lag: usize,
    /// How many slots further back than the row its result lies.
    pub(crate) drift: usize,
    /// Slots that the routine still reads behind the finished row.
    pub(crate) trail: usize,
    /// Rows outside the ring, for the routine's own use.
    pub(crate) own_rows: usize,
    /// Columns that it reads on either side of the image.
    pub(crate) reach: usize,
    /// Whether it wants even and odd columns stored apart.
    pub(crate) split: bool,
}

impl Extent {
    /// Passes each row straight on.
    pub(crate) const NONE: Self = Self {
        lag: 0,
        drift: 0,
        trail: 0,
        own_rows: 0,
        reach: 1,
        split: false,
    };

    /// That of `count` such routines, one after the other.
    #[inline(always)]
    pub(crate) const fn repeated(self, count: usize) -> Self {
        Self {
            lag: self.lag * count,
            drift: self.drift * count,
            own_rows: self.own_rows * count,
            ..self
        }
    }

    /// That of this routine and then `next`. Neither may leave a trail, or split columns.
    #[inline(always)]
    pub(crate) const fn then(self, next: Self) -> Self {
        Self {
            lag: self.lag + next.lag,
            drift: self.drift + next.drift,
            own_rows: self.own_rows + next.own_rows,
            reach: max(self.reach, next.reach),
            ..Self::NONE
        }
    }

    /// That of this routine on some planes and `other` on the rest. Neither may drift either.
    #[inline(always)]
    pub(crate) const fn beside(self, other: Self) -> Self {
        Self {
            lag: max(self.lag, other.lag),
            own_rows: max(self.own_rows, other.own_rows),
            reach: max(self.reach, other.reach),
            ..Self::NONE
        }
    }

    /// With a second row for each slot, after all the routine's own.
    #[inline(always)]
    pub(super) const fn shadowed(self) -> Self {
        Self {
            own_rows: self.own_rows + self.slots(),
            ..self
        }
    }

    /// How many slots behind the newest row the finished one lies.
    #[inline(always)]
    pub(super) const fn finished(self) -> usize {
        self.lag + self.drift
    }

    /// Slots in the ring.
    #[inline(always)]
    pub(super) const fn slots(self) -> usize {
        1 + self.finished() + self.trail
    }
}

#[inline(always)]
const fn max(first: usize, second: usize) -> usize {
    if first > second { first } else { second }
}
