//! All that a stage is given when a row reaches it.

use super::state::State;
use crate::stream::arrival::Arrival;
use crate::stream::rows::Rows;

/// A stage's code. It also gets the row's line of its history, if it keeps one. That is empty for a
/// row past the frame's end, and where the caller has lent none.
pub(super) type StageFn = fn(&mut Turn<'_>, &mut Rows<'_>, &mut [u8]);

pub(super) struct Turn<'a> {
    pub(super) state: &'a State,
    /// As if the stage were the only one: the newest row is the last that the stage before it finished.
    pub(super) arrival: Arrival<'a>,
    /// The first of the stage's own rows.
    pub(super) own: usize,
    /// A stage that changes what the planes hold says so here, on every turn.
    pub(super) signal: Signal,
}

/// What the planes hold.
pub(super) struct Signal {
    /// The first that is chroma.
    pub(super) chroma_from: u8,
    /// What each one's sigma is multiplied by, in sixteenths.
    pub(super) gains: [u8; 3],
    /// The largest samples of luma and of chroma, where those exceed the planes' own.
    pub(super) max: [u32; 2],
}

impl Signal {
    /// As they are unpacked.
    #[inline(always)]
    pub(super) fn new(state: &State) -> Self {
        Self {
            chroma_from: state.chroma_from,
            gains: [16; 3],
            max: [0; 2],
        }
    }
}
