//! Which passes run when a row arrives.
//!
//! Every pass trails the one before it by a row. When row `r` arrives, the pass with *lag* `l`
//! moves row `r - l`. To flush, rows keep arriving in name only.
//!
//! - Simultaneous: lag `l` is iteration `l`. It writes over its row above, so each iteration holds
//!   two slots of the ring.
//! - Four-color: passes run at even `r` only. Lags 1 to 4 then meet an odd row, an even one, an
//!   odd one and an even one, as the four colors require. Rows never change slot.

use super::edges::{copy_plane, ends, replicate, replicate_left, replicate_right, set_ends};
use super::layout::Layout;
use super::rows::Rows;
use crate::config::Border;
use crate::format::Plane;
use crate::kernel::Kernel;
use crate::row::{Pass, PassFn, Simd};

/// What every pass shares.
#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub(super) kernel: Kernel,
    pub(super) run: PassFn,
    pub(super) simd: Simd,
    pub(super) passes: usize,
    pub(super) border: Border,
    pub(super) step: u8,
    /// Whether the frame's first `passes` rows only lead up to the rest, and need not come out right.
    #[cfg(feature = "std")]
    pub(super) lead_in: bool,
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
    #[cfg_attr(vector, inline(always))]
    #[cfg_attr(not(vector), inline(never))]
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
        let last = self.row.min(settings.passes);
        // After a lead-in, nothing depends on what lag `l` does above row `l`.
        #[cfg(feature = "std")]
        let last = last.min(self.row >> u8::from(settings.lead_in));
        self.past_end.max(1)..last + 1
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

impl Settings {
    /// Runs `pass`, whose row is `centre` and whose result lands in the row `target`.
    #[inline(always)]
    fn run(
        &self,
        pass: &Pass<'_>,
        plane: &Plane,
        rows: &mut Rows<'_>,
        centre: usize,
        target: usize,
    ) {
        let kept = (self.border == Border::Keep).then(|| ends(plane, rows, centre));
        (self.run)(self.simd, rows.bytes, pass);
        if let Some(kept) = kept {
            set_ends(plane, rows, target, kept);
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
            kernel: &settings.kernel,
            iteration: lag - 1,
            coupled: &[],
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

/// The simultaneous sweep over three colour planes at once, which runs on the first one's turn.
pub(super) fn coupled(
    settings: &Settings,
    arrival: &Arrival<'_>,
    plane: &Plane,
    rows: &mut Rows<'_>,
) {
    let Some(planes @ [_, green, _]) = arrival
        .layout
        .planes()
        .get(..3)
        .filter(|_| plane.offset == 0)
    else {
        return;
    };
    let keep = settings.border == Border::Keep;
    for plane in planes {
        replicate(plane, rows, arrival.behind(0));
    }
    for lag in arrival.lags(settings) {
        let (mut window, mut at_edge, mut kept) = ([0; 3], false, [(0, 0); 3]);
        for (plane, kept) in planes.iter().zip(&mut kept) {
            (window, at_edge) = arrival.window(lag, 2 * lag - 1, plane, rows);
            *kept = ends(plane, rows, window[1]);
        }
        let pass = Pass {
            kernel: &settings.kernel,
            iteration: lag - 1,
            coupled: planes,
            rows: window,
            left: -1,
            len: green.width,
            max: green.max,
            step: settings.step.into(),
        };
        (settings.run)(settings.simd, rows.bytes, &pass);
        let [above, centre, _] = window;
        for (plane, kept) in planes.iter().zip(kept) {
            if keep && at_edge {
                copy_plane(plane, rows, centre, above);
            } else if keep {
                set_ends(plane, rows, above, kept);
            }
            replicate(plane, rows, above);
        }
    }
}

/// Moves nothing, and leaves the last three rows as a window with its border replicated.
pub(super) fn still(
    settings: &Settings,
    arrival: &Arrival<'_>,
    plane: &Plane,
    rows: &mut Rows<'_>,
) {
    replicate(plane, rows, arrival.behind(0));
    for lag in arrival.lags(settings) {
        arrival.window(lag, 1, plane, rows);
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
            kernel: &settings.kernel,
            iteration: (lag - 1) / 4,
            coupled: &[],
            rows: [above + start, centre + start, below + start],
            left,
            len,
            max: plane.max,
            step: settings.step.into(),
        };
        settings.run(&pass, plane, rows, centre, centre);
    }
}
