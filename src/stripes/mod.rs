//! From samples to the offsets of stripes, for columns and rows alike.
//!
//! ```text
//! samples -> steps between neighbouring lines -> the stripes' strength -> offsets
//! ```
//!
//! A *step* is what most samples of a column or row have over those of the one before it. Its *spread* is
//! how far they disagree, and so how much of the step may be the picture's own.

mod offsets;
mod steps;
mod strength;

pub(crate) use offsets::Strength;
pub(crate) use steps::{Trackers, between_rows};
pub(crate) use strength::strength;

use crate::format::Plane;

/// The fraction bits of steps and spreads, beyond a sample's.
const FINE: u32 = 12;

/// One for each line, from the one before it to itself. A spread of zero says that a step is unknown.
#[derive(Clone, Copy)]
pub(crate) struct Steps<'a> {
    pub(crate) sizes: &'a [i32],
    pub(crate) spreads: &'a [i32],
}

/// The samples that are not clipped: `count` of them, from `first` up.
#[derive(Clone, Copy)]
pub(crate) struct Unclipped {
    first: u32,
    count: u32,
    /// A quarter of a level, as a spread. Rounding alone explains that.
    least_spread: i32,
}

impl Unclipped {
    pub(crate) fn of(plane: &Plane, is_limited: bool) -> Self {
        let bits = u32::BITS - plane.max.leading_zeros();
        let (low, high) = match is_limited {
            true => (16 << 16 >> (24 - bits), 235 << 16 >> (24 - bits)),
            false => (0, plane.max),
        };
        Self {
            first: low + 1,
            count: high.min(plane.max).saturating_sub(low + 1),
            least_spread: 1 << (FINE - 2) << (plane.fraction_bits & 15),
        }
    }

    /// With the largest sample, as the row code wants them.
    #[inline(always)]
    pub(crate) fn and(self, max: u32) -> [u32; 3] {
        [self.first, self.count, max]
    }

    #[inline(always)]
    fn has_both(self, first: u32, second: u32) -> bool {
        first
            .wrapping_sub(self.first)
            .max(second.wrapping_sub(self.first))
            < self.count
    }
}
