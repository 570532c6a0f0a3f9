//! The stage that mends specks. A row is mended in its slot, and kept as it was for the row below.

use super::history::Lent;
use super::turn::{Passed, Turn};
use crate::row::denoise::{Specks, mirror};
use crate::row::{LaneWord, keep_rolled};
use crate::sensor::speck_floor;
use crate::stream::extent::Extent;
use crate::stream::rows::Rows;

pub(super) const EXTENT: Extent = Extent {
    lag: 1,
    own_rows: 2,
    ..Extent::NONE
};

pub(super) fn run<W: LaneWord>(
    turn: &mut Turn<'_>,
    rows: &mut Rows<'_>,
    _: Option<&mut Lent<'_>>,
) -> Passed {
    let (arrival, mut count) = (&turn.arrival, 0u32);
    let (row, past_end) = (arrival.row, arrival.past_end);
    let kept = |row: usize| arrival.own(turn.own + row % 2);
    // Past either end of the frame lies its mirror image.
    let (above, centre, below) = (kept(row), arrival.behind(1), arrival.behind(0));
    let [above, below] = match (row > 1, past_end == 0) {
        (true, true) => [above, below],
        (true, false) => [above; 2],
        (false, true) => [below; 2],
        (false, false) => [centre; 2],
    };
    let finishes = row > 0 && past_end <= 1;
    for plane in arrival
        .layout
        .planes()
        .iter()
        .filter(|plane| plane.filtered)
    {
        let (offset, width) = (plane.offset, plane.width);
        if past_end == 0 {
            mirror::<W>(rows.bytes, offset + below, width);
        }
        if finishes {
            let (_, max, sigma, curve) = turn.signal.of(turn.state, plane);
            let specks = Specks {
                rows: [above, centre, below, kept(row - 1)].map(|row| offset + row),
                width,
                floor: speck_floor(sigma, max),
                curve,
            };
            count = count.saturating_add(specks.mend::<W>(arrival.simd, rows.bytes));
            mirror::<W>(rows.bytes, specks.rows[3], width);
        }
        keep_rolled();
    }
    if arrival.line(row) == 0 {
        turn.state.mended = 0;
    } else if finishes && turn.state.counts(arrival.line(row - 1)) {
        turn.state.mended = turn.state.mended.saturating_add(count);
    }
    Passed::by(EXTENT)
}
