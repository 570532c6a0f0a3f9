//! The stages from RGB to luma and chroma, and back.

use super::history::Lent;
use super::turn::{Passed, Signal, Turn};
use crate::chain::YCOCG_GAINS;
use crate::row::LaneWord;
use crate::row::denoise::transform;
use crate::stream::extent::Extent;
use crate::stream::rows::Rows;

pub(super) fn run<W: LaneWord, const BACK: bool>(
    turn: &mut Turn<'_>,
    rows: &mut Rows<'_>,
    _: Option<&mut Lent<'_>>,
) -> Passed {
    let (arrival, max) = (&turn.arrival, turn.state.max());
    if turn.state.curve.is_some() {
        return Passed::by(Extent::NONE);
    }
    if arrival.past_end == 0 {
        let (row, planes) = (arrival.behind(0), arrival.layout.planes());
        transform::<W, BACK>(arrival.simd, rows.bytes, row, planes, max);
    }
    turn.signal = if BACK {
        Signal::new(turn.state)
    } else {
        Signal {
            chroma_from: 1,
            gains: YCOCG_GAINS,
            max: [max, 2 * max],
            shadow: 0,
        }
    };
    Passed::by(Extent::NONE)
}
