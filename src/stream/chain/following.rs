//! The same stage for a camera that moves: each block's means are read from where it was.
//!
//! A row waits until its row of blocks is whole. The old means round that are copied into a window of
//! rows, since the history's own are overwritten meanwhile. The vectors of a row of blocks are kept with
//! its first line, and are where the next frame's search starts.

use core::array::from_fn;
use core::ops::Range;

use super::across::{self, MEANS, Place, Ring, SIGNS, each_plane};
use super::history::Lent;
use super::turn::{Passed, Turn};
use crate::invariant::{Assured, broken};
use crate::row::LaneWord;
use crate::row::denoise::motion::{MARGINS, Search, Vector, WINDOW, Window, limited};
use crate::row::denoise::{pad, recall};
use crate::sample::words_mut;
use crate::stream::extent::Extent;
use crate::stream::rows::Rows;
use crate::temporal::BLOCK;

const WAIT: usize = BLOCK - 1;

const OLD: Ring = SIGNS.then(WINDOW);
/// The means of a row of blocks, from where each was.
const MOVED: Ring = OLD.then(BLOCK);
/// The last frame's vectors for the row of blocks above, as two words each.
const ABOVE: Ring = MOVED.then(1);

pub(super) const EXTENT: Extent = Extent {
    lag: WAIT + across::EXTENT.lag,
    own_rows: ABOVE.then(0).first,
    reach: (MARGINS[0] + MARGINS[1]) / 2,
    ..Extent::NONE
};

/// Bytes for the vectors of a plane this wide.
#[inline(always)]
pub(super) const fn spare(width: usize) -> usize {
    4 * width.div_ceil(BLOCK)
}

fn vectors(place: &Place<'_>) -> Range<usize> {
    place.bytes.end..place.bytes.end + spare(place.scales.width)
}

/// The vector of a block, or none where `bytes` ends before it.
fn read(bytes: &[u8], block: usize) -> Option<Vector> {
    let &[a, b, c, d] = bytes.as_chunks().0.get(block)?;
    Some(limited(
        [[a, b], [c, d]].map(|part| i16::from_le_bytes(part).into()),
    ))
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
    each_plane(turn, spare, |mut place| {
        let block: [usize; BLOCK] = from_fn(|y| place.samples(WAIT - y));
        if !place.arrival.pass(WAIT) {
            return;
        }
        let row = place.arrival.row;
        if place.arrival.past_end == 0 {
            let has_past = place.arrival.line(row / BLOCK * BLOCK) < history.past();
            match (row % BLOCK, has_past) {
                (0, true) => follow::<W>(&place, &block, words_mut(rows.bytes), history),
                (0, false) => history
                    .part(place.arrival.line(row), vectors(&place))
                    .fill(0),
                _ => {}
            }
            place.recall::<W>(rows, history);
            if has_past {
                let (from, to) = (place.ring(MOVED, row), place.ring(MEANS, row));
                copy::<W>(words_mut(rows.bytes), from, to, place.scales.width);
            }
        }
        place.blend::<W>(rows, history);
    });
    Passed::by(EXTENT)
}

fn copy<W: Copy>(memory: &mut [W], from: usize, to: usize, len: usize) {
    match memory.get_disjoint_mut([from..from + len, to..to + len]) {
        Ok([from, to]) => to.copy_from_slice(from),
        Err(_) => broken(),
    }
}

/// Finds the means of the row of blocks that starts at the newest row. Their samples are at `block`.
fn follow<W: LaneWord>(
    place: &Place<'_>,
    block: &[usize; BLOCK],
    memory: &mut [W],
    history: &mut Lent<'_>,
) {
    let (arrival, width, top) = (&place.arrival, place.scales.width, place.arrival.row);
    let last = (history.past() - 1 - arrival.line(0)) >> (arrival.layout.period - 1);
    let first = if top == 0 { 0 } else { top + BLOCK };
    for row in first..(top + 2 * BLOCK).min(last + 1) {
        // The trust goes in a row that is about to be filled anyway.
        let places = [place.ring(OLD, row), place.ring(MEANS, top)];
        let bytes = history.recalled(arrival.line(row), place.bytes.clone());
        arrival.simd.vectorize(
            #[inline(always)]
            || recall(bytes, memory, places, width),
        );
        pad(memory, places[0], width, MARGINS);
    }
    for &row in block {
        pad(memory, row, width, [0, BLOCK]);
    }
    let window = from_fn(|row| place.ring(OLD, (top + row).saturating_sub(BLOCK).min(last)));
    search(place, block, &window, memory, history);
}

/// Each block may look at the new vector on its left, but only at old ones above and below. So a thread's
/// band owes nothing to the bands far above it.
fn search<W: LaneWord>(
    place: &Place<'_>,
    block: &[usize; BLOCK],
    window: &Window,
    memory: &mut [W],
    history: &mut Lent<'_>,
) {
    const BIAS: i32 = 1 << 12;
    let (arrival, mut left) = (&place.arrival, None);
    let (here, next) = (arrival.line(arrival.row), arrival.line(arrival.row + BLOCK));
    let (moved, mut means) = (
        from_fn::<_, BLOCK, _>(|row| place.ring(MOVED, row)),
        [[W::from(0); _]; _],
    );
    for index in 0..place.scales.width.div_ceil(BLOCK) {
        let mut old = |line, index| read(history.recalled(line, vectors(place)), index);
        let same = old(here, index).assured();
        let [below, right] =
            [old(next, index), old(here, index + 1)].map(|vector| vector.unwrap_or(same));
        let Some(saved) = memory
            .get_mut(place.ring(ABOVE, 0) + 2 * index..)
            .and_then(<[W]>::first_chunk_mut::<2>)
        else {
            return broken();
        };
        let saved = core::mem::replace(saved, same.map(|part| W::truncate((part + BIAS) as u32)));
        let above = if arrival.row == 0 {
            same
        } else {
            saved.map(|word| word.into() as i32 - BIAS)
        };
        let near = [left.unwrap_or(same), same, above, below, right];
        let found = arrival.simd.vectorize(
            #[inline(always)]
            || {
                Search::new(memory, window, block, BLOCK * index, &place.scales)?
                    .find(near, &mut means)
            },
        );
        for (row, means) in moved.iter().zip(means) {
            match memory
                .get_mut(row + BLOCK * index..)
                .and_then(<[W]>::first_chunk_mut)
            {
                Some(words) => *words = means,
                None => broken(),
            }
        }
        let [[a, b], [c, d]] = left
            .insert(found.assured())
            .map(|part| (part as i16).to_le_bytes());
        match history
            .part(here, vectors(place))
            .as_chunks_mut()
            .0
            .get_mut(index)
        {
            Some(bytes) => *bytes = [a, b, c, d],
            None => broken(),
        }
    }
}
