//! The description of a stage. A stream's memory, latency, bands and schedule all follow from it.
//!
//! Arriving rows go round a ring of slots. A stage finishes each row some arrivals later, and may
//! leave the result further back in the ring than the row itself.

use super::arrival::Arrival;
use super::rows::Rows;
use crate::format::Plane;

/// Work on the rows of a stream.
pub(crate) struct Stage<R> {
    pub(crate) extent: Extent,
    pub(crate) routine: R,
}

/// What a stage does, together with its settings.
pub(crate) trait Routine {
    /// Runs before a frame's first row, which is when settings may change.
    #[inline(always)]
    fn start_frame(&mut self) {}

    /// Does all that the arrival of a row makes possible on one plane.
    fn run(&self, arrival: &Arrival<'_>, plane: &Plane, rows: &mut Rows<'_>);
}

/// The rows that a stage keeps, and how far it looks.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    /// How many rows arrive after a row before it is finished. It depends on none further away.
    pub(crate) lag: usize,
    /// How many slots further back than the row its result lies.
    pub(crate) drift: usize,
    /// Slots that the stage still reads behind the finished row.
    pub(crate) history: usize,
    /// Rows outside the ring, for the stage's own use.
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
        history: 0,
        own_rows: 0,
        reach: 1,
        split: false,
    };

    /// That of `count` such stages, one after the other.
    #[inline(always)]
    pub(crate) const fn repeated(self, count: usize) -> Self {
        Self {
            lag: self.lag * count,
            drift: self.drift * count,
            own_rows: self.own_rows * count,
            ..self
        }
    }

    /// That of this stage and then `next`. Neither may keep a history, or split columns.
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

    /// That of this stage on some planes and `other` on the rest. Neither may drift either.
    #[inline(always)]
    pub(crate) const fn beside(self, other: Self) -> Self {
        Self {
            lag: max(self.lag, other.lag),
            own_rows: max(self.own_rows, other.own_rows),
            reach: max(self.reach, other.reach),
            ..Self::NONE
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
        1 + self.finished() + self.history
    }
}

#[inline(always)]
const fn max(first: usize, second: usize) -> usize {
    if first > second { first } else { second }
}
