//! The stage that takes an offset off each row, from the steps between the rows around it.

use super::history::Lent;
use super::turn::{Passed, Turn};
use crate::format::Plane;
use crate::invariant::broken;
use crate::row::denoise::{Offset, take_off};
use crate::row::{LaneWord, keep_rolled};
use crate::sample::{words, words_mut};
use crate::stream::extent::Extent;
use crate::stream::rows::Rows;
use crate::stripes::{Steps, Strength, between_rows, strength};

/// A row's offset comes from this many on either side. The strength is measured anew as often.
pub(super) const LAG: usize = 8;

/// The strength comes from this many of the latest steps.
pub(super) const KEPT: usize = 32;

/// The sizes and the spreads of those steps, the newest last, and the strength.
type Record = [i32; 2 * KEPT + 1];

/// The rows that leave each plane room for a record. No plane is under half as wide as the first.
#[inline(always)]
pub(super) const fn extent(first_width: usize) -> Extent {
    let (samples, mut own_rows) = (size_of::<Record>() / 2, 1);
    while own_rows * (first_width / 2 + 2) < samples {
        own_rows *= 2;
    }
    Extent {
        lag: LAG,
        own_rows,
        ..Extent::NONE
    }
}

pub(super) fn run<W: LaneWord>(
    turn: &mut Turn<'_>,
    rows: &mut Rows<'_>,
    _: Option<&mut Lent<'_>>,
) -> Passed {
    let planes = turn.arrival.layout.planes();
    let extent = extent(planes.first().map_or(0, |plane| plane.width));
    for plane in planes
        .iter()
        .filter(|plane| plane.filtered && turn.arrival.past_end <= LAG)
    {
        let offset = turn.arrival.simd.vectorize(
            #[inline(always)]
            || offset::<W>(turn, rows, plane, extent.own_rows),
        );
        if offset != 0 {
            take_off::<W>(
                turn.arrival.simd,
                rows.bytes,
                (turn.arrival.behind(LAG) + plane.offset, plane.width),
                Offset::All(offset.max(-(plane.max as i32)).min(plane.max as i32)),
                turn.state.unclipped(plane).and(plane.max),
            );
        }
        keep_rolled();
    }
    Passed::by(extent)
}

/// Records the newest step, and returns the offset of the row that this finishes.
#[inline(always)]
fn offset<W: LaneWord>(
    turn: &Turn<'_>,
    rows: &mut Rows<'_>,
    plane: &Plane,
    own_rows: usize,
) -> i32 {
    let arrival = &turn.arrival;
    let samples = |back| {
        words::<W>(rows.bytes)
            .get(arrival.behind(back) + plane.offset..)?
            .get(..plane.width)
    };
    let step = match (samples(1), samples(0)) {
        _ if arrival.row == 0 || arrival.past_end > 0 => [0; 2],
        (Some(above), Some(row)) => between_rows(above, row, turn.state.unclipped(plane)),
        _ => broken(),
    };
    let start = rows.to_bytes(arrival.share(turn.own, own_rows, plane));
    let record = rows.bytes.get_mut(start..start + size_of::<Record>());
    let Some((word, steps)) = record.and_then(|record| words_mut::<i32>(record).split_last_mut())
    else {
        return broken();
    };
    let [sizes, spreads] = steps.as_chunks_mut::<KEPT>().0 else {
        return broken();
    };
    for (kept, new) in [&mut *sizes, &mut *spreads].into_iter().zip(step) {
        let old = if arrival.row == 0 { [0; KEPT] } else { *kept };
        *kept = core::array::from_fn(|index| old.get(index + 1).copied().unwrap_or(new));
    }
    if arrival.row.is_multiple_of(LAG) {
        *word = Strength::pack(strength(Steps { sizes, spreads }));
    }
    match (
        Strength::unpack(*word),
        sizes.last_chunk::<{ 2 * LAG }>(),
        spreads.last_chunk(),
    ) {
        (Some(strength), Some(sizes), Some(spreads)) => strength.middle(sizes, spreads),
        _ => 0,
    }
}
