//! The stage that blends each row with the frames before it, and leaves its trust for the layers.
//!
//! A row's means are read when it arrives. It is blended, and its new means are written, once the window
//! below it is in. The trust lies in the row's shadow all the while, and stays there.

use core::ops::Range;

use super::history::Lent;
use super::turn::{Passed, Turn};
use crate::format::Plane;
use crate::invariant::broken;
use crate::math::divide;
use crate::row::denoise::{Blend, Scales, keep, recall};
use crate::row::{LaneWord, keep_rolled};
use crate::sample::words_mut;
use crate::stream::arrival::Arrival;
use crate::stream::extent::Extent;
use crate::stream::rows::Rows;
use crate::temporal::{REACH, mean_bits};

/// A sign of change needs the row below, and the window adds up those of more rows.
const LAG: usize = 1 + REACH[1];

/// Some of the stage's own rows, which take turns.
#[derive(Clone, Copy)]
pub(super) struct Ring {
    pub(super) first: usize,
    pub(super) len: usize,
}

impl Ring {
    pub(super) const fn then(self, len: usize) -> Self {
        Self {
            first: self.first + self.len,
            len,
        }
    }
}

/// Means, which are differences in between. Then those scaled by the noise, and the signs of change.
pub(super) const MEANS: Ring = Ring {
    first: 0,
    len: LAG + 1,
};
const SCALED: Ring = MEANS.then(3);
pub(super) const SIGNS: Ring = SCALED.then(2 * REACH[1] + 1);

pub(super) const EXTENT: Extent = Extent {
    lag: LAG,
    own_rows: SIGNS.then(0).first,
    reach: REACH[0],
    ..Extent::NONE
};

/// Bytes of the history for each sample.
#[inline(always)]
pub(super) const fn depth(maxval: u16) -> usize {
    (mean_bits(maxval) as usize + 4).div_ceil(8)
}

/// One plane, when a row arrives.
pub(super) struct Place<'a> {
    pub(super) arrival: Arrival<'a>,
    own: usize,
    offset: usize,
    pub(super) scales: Scales,
    /// Its means and trust, in a line of the history.
    pub(super) bytes: Range<usize>,
}

impl Place<'_> {
    /// Where a ring holds this plane of a row.
    pub(super) fn ring(&self, ring: Ring, row: usize) -> usize {
        let turn = row - ring.len * divide(row as u32, ring.len as u32) as usize;
        self.offset + self.arrival.own(self.own + ring.first + turn)
    }

    /// Where the samples lie that arrived `back` rows ago, or the nearest that are in the frame.
    pub(super) fn samples(&self, back: usize) -> usize {
        self.offset + self.arrival.nearest(back)
    }

    /// Reads the newest row's means and trust, as they were left.
    #[inline(always)]
    pub(super) fn recall<W: LaneWord>(&self, rows: &mut Rows<'_>, history: &mut Lent<'_>) {
        let arrival = &self.arrival;
        let bytes = history.recalled(arrival.line(arrival.row), self.bytes.clone());
        let places = [
            self.ring(MEANS, arrival.row),
            self.samples(0) + arrival.layout.shadow(),
        ];
        arrival.simd.vectorize(
            #[inline(always)]
            || recall::<W>(bytes, words_mut(rows.bytes), places, self.scales.width),
        );
    }

    /// Goes on from there, and finishes a row.
    #[inline(never)]
    pub(super) fn blend<W: LaneWord>(&self, rows: &mut Rows<'_>, history: &mut Lent<'_>) {
        let (arrival, scales) = (&self.arrival, self.scales);
        let (newest, past_end) = (arrival.row, arrival.past_end);
        let is_real = |back| back <= newest && past_end <= back;
        let ring = |ring, back: usize| self.ring(ring, newest.saturating_sub(back.max(past_end)));
        let (line, samples) = (arrival.line(newest.saturating_sub(LAG)), self.samples(LAG));
        let kept = [ring(MEANS, LAG), samples + arrival.layout.shadow()];
        let has_noise = scales.sigma > 0 || scales.curve.is_some();
        Blend {
            scales,
            compare: is_real(0).then(|| [self.samples(0), ring(MEANS, 0), ring(SCALED, 0)]),
            detect: is_real(1).then(|| {
                [
                    ring(SCALED, 2),
                    ring(SCALED, 1),
                    ring(SCALED, 0),
                    ring(SIGNS, 1),
                ]
            }),
            // The sums go in the row of scaled differences that the next arrival will fill.
            gather: is_real(LAG).then(|| {
                let signs = |back| ring(SIGNS, back);
                [
                    signs(5),
                    signs(4),
                    signs(3),
                    signs(2),
                    signs(1),
                    self.ring(SCALED, newest + 1),
                ]
            }),
            mix: [samples, kept[0], kept[1]],
            has_past: has_noise && line < history.past(),
        }
        .run::<W>(arrival.simd, rows.bytes);
        if is_real(LAG) {
            history.ledger.written = line + 1;
            let bytes = history.part(line, self.bytes.clone());
            arrival.simd.vectorize(
                #[inline(always)]
                || keep::<W>(bytes, words_mut(rows.bytes), kept, scales.width),
            );
        }
    }
}

/// Visits each plane that is filtered. `spare` says how many bytes follow its own, in a line of the history.
#[inline(always)]
pub(super) fn each_plane(
    turn: &mut Turn<'_>,
    spare: fn(usize) -> usize,
    mut visit: impl FnMut(Place<'_>),
) {
    turn.signal.shadow = turn.arrival.layout.shadow();
    let Turn {
        state,
        signal,
        arrival,
        own,
    } = &*turn;
    let (bits, mut start) = (mean_bits(state.maxval), 0);
    for plane @ &Plane { offset, width, .. } in arrival.layout.planes() {
        if plane.filtered {
            let (_, max, sigma, curve) = signal.of(state, plane);
            let extra = bits.saturating_sub(u32::BITS - max.leading_zeros());
            let bytes = start..start + depth(state.maxval) * width;
            start = bytes.end + spare(width);
            let scales = Scales {
                width,
                extra,
                max,
                sigma,
                curve,
            };
            visit(Place {
                arrival: arrival.clone(),
                own: *own,
                offset,
                scales,
                bytes,
            });
        }
        keep_rolled();
    }
}

pub(super) fn run<W: LaneWord>(
    turn: &mut Turn<'_>,
    rows: &mut Rows<'_>,
    history: Option<&mut Lent<'_>>,
) -> Passed {
    let Some(history) = history else {
        broken::<()>();
        return Passed::by(EXTENT);
    };
    each_plane(
        turn,
        |_| 0,
        |place| {
            if place.arrival.past_end == 0 {
                place.recall::<W>(rows, history);
            }
            place.blend::<W>(rows, history);
        },
    );
    Passed::by(EXTENT)
}
