//! Which passes run when a row arrives.
//!
//! Every pass trails the one before it by a row. When row `r` arrives, the pass with *lag* `l`
//! moves row `r - l`. To flush, rows keep arriving in name only.
//!
//! - Simultaneous: lag `l` is iteration `l`. It writes over its row above, so each iteration holds
//!   two slots of the ring.
//! - Four-color: passes run at even `r` only. Lags 1 to 4 then meet an odd row, an even one, an
//!   odd one and an even one, as the four colors require. Rows never change slot.

use super::layout::Layout;
use super::rows::Rows;
use crate::config::Border;
use crate::format::Plane;
use crate::row::{Pass, PassFn, Simd};

/// What every pass shares.
#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub(super) run: PassFn,
    pub(super) simd: Simd,
    pub(super) passes: usize,
    pub(super) border: Border,
    pub(super) step: u8,
}

/// The arrival of one row.
pub(super) struct Arrival<'a> {
    pub(super) layout: &'a Layout,
    /// The row's number. Large numbers keep only their parity.
    pub(super) row: usize,
    /// How many rows, this one included, have arrived since the last real one.
    pub(super) past_end: usize,
    pub(super) slot: usize,
    /// Where slot 0 holds the planes that this line feeds.
    pub(super) origin: usize,
}

/// Runs the passes that an arrival makes possible on one plane.
pub(super) type SweepFn = fn(&Settings, &Arrival<'_>, &Plane, &mut Rows<'_>);

impl Arrival<'_> {
    /// Where the slot starts that is `back` behind the newest, which is less than the ring's length.
    #[inline(always)]
    pub(super) fn behind(&self, back: usize) -> usize {
        let slot = match self.slot.checked_sub(back) {
            Some(slot) => slot,
            None => self.slot + self.layout.slots - back,
        };
        self.origin + slot * self.layout.row_len * self.layout.period
    }

    /// The lags that meet a real row.
    #[inline(always)]
    fn lags(&self, settings: &Settings) -> core::ops::Range<usize> {
        self.past_end.max(1)..self.row.min(settings.passes) + 1
    }

    /// The rows of a window centred `back` slots behind. At the top and bottom of the frame, the
    /// centre row is copied into the missing one's slot; then the flag is set.
    #[inline(always)]
    fn window(
        &self,
        lag: usize,
        back: usize,
        plane: &Plane,
        rows: &mut Rows<'_>,
    ) -> ([usize; 3], bool) {
        let [above, centre, below] = [
            self.behind(back + 1),
            self.behind(back),
            self.behind(back - 1),
        ];
        let (top, bottom) = (lag == self.row, lag == self.past_end);
        if top {
            copy_plane(plane, rows, centre, above);
        }
        if bottom {
            copy_plane(plane, rows, centre, below);
        }
        ([above, centre, below], top || bottom)
    }
}

/// Copies a plane, with its left and right neighbours, from one row to another.
pub(super) fn copy_plane(plane: &Plane, rows: &mut Rows<'_>, from: usize, to: usize) {
    let len = match plane.odd {
        0 => plane.width + 2,
        odd => odd + plane.width / 2 + 2,
    };
    rows.copy(from + plane.offset - 1, to + plane.offset - 1, len);
}

/// Repeats a row's first column just outside it.
#[inline(always)]
fn replicate_left(plane: &Plane, rows: &mut Rows<'_>, row: usize) {
    let first = row + plane.offset;
    rows.set(first + plane.odd - 1, rows.get(first));
}

/// Repeats a row's last column just outside it.
#[inline(always)]
fn replicate_right(plane: &Plane, rows: &mut Rows<'_>, row: usize) {
    rows.set(
        row + plane.column(plane.width),
        rows.get(row + plane.column(plane.width - 1)),
    );
}

fn replicate(plane: &Plane, rows: &mut Rows<'_>, row: usize) {
    replicate_left(plane, rows, row);
    replicate_right(plane, rows, row);
}

impl Settings {
    /// Runs `pass`, whose row is `centre` and whose result lands in the row `target`.
    #[inline(always)]
    fn run(&self, pass: &Pass, plane: &Plane, rows: &mut Rows<'_>, centre: usize, target: usize) {
        let (left, right) = (plane.offset, plane.column(plane.width - 1));
        let kept = (self.border == Border::Keep)
            .then(|| (rows.get(centre + left), rows.get(centre + right)));
        (self.run)(self.simd, rows.bytes, pass);
        if let Some(kept) = kept {
            rows.set(target + left, kept.0);
            rows.set(target + right, kept.1);
        }
        // Also with the border kept: where two samples share a register, a wild one would spill
        // into the other. The next pass stalls on a neighbour that has just been stored, so skip
        // that where column 0 did not move.
        if pass.left >= -1 {
            replicate_left(plane, rows, target);
        }
        replicate_right(plane, rows, target);
    }
}

pub(super) fn simultaneous(
    settings: &Settings,
    arrival: &Arrival<'_>,
    plane: &Plane,
    rows: &mut Rows<'_>,
) {
    replicate(plane, rows, arrival.behind(0));
    for lag in arrival.lags(settings) {
        let ([above, centre, below], at_edge) = arrival.window(lag, 2 * lag - 1, plane, rows);
        if at_edge && settings.border == Border::Keep {
            copy_plane(plane, rows, centre, above);
            continue;
        }
        let pass = Pass {
            rows: [
                above + plane.offset,
                centre + plane.offset,
                below + plane.offset,
            ],
            left: -1,
            len: plane.width,
            max: plane.max,
            step: settings.step.into(),
        };
        settings.run(&pass, plane, rows, centre, above);
    }
}

pub(super) fn four_color(
    settings: &Settings,
    arrival: &Arrival<'_>,
    plane: &Plane,
    rows: &mut Rows<'_>,
) {
    replicate(plane, rows, arrival.behind(0));
    if arrival.row % 2 == 1 {
        return;
    }
    for lag in arrival.lags(settings) {
        let ([above, centre, below], at_edge) = arrival.window(lag, lag, plane, rows);
        if at_edge && settings.border == Border::Keep {
            continue;
        }
        // The colors' columns are odd, even, even, odd.
        let (start, left, len) = match lag % 4 {
            0 | 1 => (
                plane.offset + plane.odd,
                -(plane.odd as isize),
                plane.width / 2,
            ),
            _ => (
                plane.offset,
                plane.odd as isize - 1,
                plane.width.div_ceil(2),
            ),
        };
        let pass = Pass {
            rows: [above + start, centre + start, below + start],
            left,
            len,
            max: plane.max,
            step: settings.step.into(),
        };
        settings.run(&pass, plane, rows, centre, centre);
    }
}
