//! The stage that takes an offset off each column. Some rows of each frame are measured, and what they show
//! is taken off the next. The stage stands first, and its own rows last from frame to frame.

use core::ops::Range;

use super::history::Lent;
use super::state::State;
use super::turn::{Passed, Turn};
use crate::format::Plane;
use crate::invariant::{Assured, broken};
use crate::row::denoise::{Offset, take_off};
use crate::row::{ALIGN, LaneWord};
use crate::sample::{Word, words, words_mut};
use crate::stream::arrival::Arrival;
use crate::stream::extent::Extent;
use crate::stream::layout::Layout;
use crate::stream::routine::Preview;
use crate::stream::rows::Rows;
use crate::stripes::{Steps, Trackers, strength};

/// A column has an offset, and 10 bytes for its tracker.
#[inline(always)]
pub(super) const fn extent(sample_bytes: usize) -> Extent {
    Extent {
        own_rows: 1 + 10usize.div_ceil(sample_bytes),
        ..Extent::NONE
    }
}

/// Which bytes of a stream's rows are the stage's own.
#[inline(always)]
pub(super) fn bytes(layout: &Layout, sample_bytes: usize) -> Range<usize> {
    let start = |row: usize| sample_bytes * (layout.lead + (layout.slots + row) * layout.slot_len);
    start(0)..start(extent(sample_bytes).own_rows)
}

fn clear<W>(layout: &Layout, rows: &mut Rows<'_>) {
    rows.bytes
        .get_mut(bytes(layout, size_of::<W>()))
        .assured()
        .fill(0);
}

/// One plane's part of the stage's own rows.
struct Place<'a> {
    arrival: &'a Arrival<'a>,
    plane: &'a Plane,
    /// Of the offsets, in samples. The trackers follow.
    start: usize,
}

fn places<'a, W>(arrival: &'a Arrival<'a>) -> impl Iterator<Item = Place<'a>> {
    let planes = arrival.layout.planes().iter();
    planes.filter(|plane| plane.filtered).map(|plane| Place {
        arrival,
        plane,
        start: arrival.share(0, extent(size_of::<W>()).own_rows, plane),
    })
}

impl Place<'_> {
    /// In bytes: the offsets, the steps' sizes, their spreads and their ages.
    fn parts<W>(&self) -> [Range<usize>; 4] {
        let (width, mut next) = (self.plane.width, self.start * size_of::<W>());
        [size_of::<W>(), 4, 4, 2].map(|bytes| {
            let start = next;
            next += bytes * width.next_multiple_of(ALIGN);
            start..start + bytes * width
        })
    }

    /// The plane in a slot, in bytes.
    fn slot<W>(&self, back: usize) -> Range<usize> {
        let start = self.arrival.behind(back) + self.plane.offset;
        start * size_of::<W>()..(start + self.plane.width) * size_of::<W>()
    }

    #[inline(never)]
    fn measure<W: Word>(&self, state: &State, rows: &mut Rows<'_>) {
        let [_, sizes, spreads, ages] = self.parts::<W>();
        let Ok([sizes, spreads, ages, row]) =
            rows.bytes
                .get_disjoint_mut([sizes, spreads, ages, self.slot::<W>(0)])
        else {
            return broken();
        };
        let trackers = Trackers {
            sizes: words_mut(sizes),
            spreads: words_mut(spreads),
            ages: words_mut(ages),
        };
        let unclipped = state.unclipped(self.plane);
        self.arrival.simd.vectorize(
            #[inline(always)]
            || trackers.add::<W>(words(row), unclipped),
        );
    }

    /// Works out the offsets. This is for a frame's first row, when the other slots are free.
    #[inline(never)]
    fn solve<W: Word>(&self, rows: &mut Rows<'_>) {
        let [offsets, sizes, spreads, _] = self.parts::<W>();
        let [a, b, c] = [1, 2, 3].map(|back| self.slot::<W>(back));
        let Ok([offsets, sizes, spreads, a, b, c]) = rows
            .bytes
            .get_disjoint_mut([offsets, sizes, spreads, a, b, c])
        else {
            return broken();
        };
        let (offsets, steps) = (
            words_mut::<W>(offsets),
            Steps {
                sizes: words(sizes),
                spreads: words(spreads),
            },
        );
        let scratch =
            [a, b, c].map(|row| words_mut(row).get_mut(..offsets.len()).unwrap_or_default());
        match strength(steps) {
            Some(strength) => strength.all(steps, scratch, offsets, self.plane.max as i32),
            None => offsets.fill(W::from(0)),
        }
    }
}

pub(super) fn run<W: LaneWord>(
    turn: &mut Turn<'_>,
    rows: &mut Rows<'_>,
    _: Option<&mut Lent<'_>>,
) -> Passed {
    let (arrival, state) = (&turn.arrival, &mut *turn.state);
    let is_due = !state.columns.is_ahead;
    if is_due && arrival.line(arrival.row) == 0 {
        if state.columns.frames == 0 {
            clear::<W>(arrival.layout, rows);
        }
        state.columns.advance();
    }
    for place in places::<W>(arrival).filter(|_| arrival.past_end == 0) {
        if is_due && arrival.row == 0 {
            place.solve::<W>(rows);
        }
        if is_due && state.columns.measures(arrival.row) {
            place.measure::<W>(state, rows);
        }
        let plane = place.plane;
        take_off::<W>(
            arrival.simd,
            rows.bytes,
            (arrival.behind(0) + plane.offset, plane.width),
            Offset::Each(place.start),
            state.unclipped(plane).and(plane.max),
        );
    }
    Passed::by(extent(size_of::<W>()))
}

/// Measures all of a first frame. Where the stage measures ahead, this also does all that the frame's lines
/// would, short of taking the offsets off.
pub(super) fn preview<W: LaneWord>(state: &mut State, preview: &mut Preview<'_>) {
    let (height, period) = (preview.height(), preview.period());
    if state.columns.frames == 0 {
        let (arrival, mut rows) = preview.unpack(0);
        clear::<W>(arrival.layout, &mut rows);
    }
    let mut visit = |line: usize, state: &State, work: fn(&Place<'_>, &State, &mut Rows<'_>)| {
        let (arrival, mut rows) = preview.unpack(line);
        places::<W>(&arrival).for_each(|place| work(&place, state, &mut rows));
    };
    let measure =
        |place: &Place<'_>, state: &State, rows: &mut Rows<'_>| place.measure::<W>(state, rows);
    if state.columns.frames == 0 {
        // With its number's bits reversed, each row lies far from the last, and the trackers see a fair mix.
        let places = ((height + period - 1) >> ((period - 1) & 1)).next_power_of_two();
        for turn in 0..places {
            let row = turn
                .reverse_bits()
                .unbounded_shr(places.leading_zeros() + 1);
            (row * period..height.min((row + 1) * period))
                .for_each(|line| visit(line, state, measure));
        }
        state.columns.frames = 1;
    }
    if state.columns.is_ahead {
        state.columns.advance();
        (0..period).for_each(|line| visit(line, state, |place, _, rows| place.solve::<W>(rows)));
        for line in (0..height).filter(|line| state.columns.measures(line >> (period - 1))) {
            visit(line, state, measure);
        }
    }
}

#[cfg(feature = "std")]
impl State {
    /// Has the stage leave the measuring to [`preview`], as the bands of a frame must.
    pub(crate) fn measure_ahead(&mut self) {
        self.columns.is_ahead = true;
    }
}
