//! All that a stage is given when a row reaches it.

use super::history::Lent;
use super::state::State;
use crate::format::Plane;
use crate::noise::Curve;
use crate::stream::arrival::Arrival;
use crate::stream::extent::Extent;
use crate::stream::rows::Rows;

/// A stage's code. It also gets the history, if the caller has lent one.
pub(super) type StageFn = fn(&mut Turn<'_>, &mut Rows<'_>, Option<&mut Lent<'_>>) -> Passed;

/// What the next stage needs to know of one: its lag and its own rows. The chain keeps neither, since
/// firmware counts every byte.
pub(super) struct Passed {
    pub(super) lag: usize,
    pub(super) own_rows: usize,
}

impl Passed {
    #[inline(always)]
    pub(super) const fn by(extent: Extent) -> Self {
        debug_assert!(extent.drift + extent.trail == 0);
        Self {
            lag: extent.lag,
            own_rows: extent.own_rows,
        }
    }
}

pub(super) struct Turn<'a> {
    pub(super) state: &'a mut State,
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
    /// From each sample to the trust that it was blended with, or 0 if there was no blend.
    pub(super) shadow: usize,
}

impl Signal {
    /// As they are unpacked.
    #[inline(always)]
    pub(super) fn new(state: &State) -> Self {
        Self {
            chroma_from: state.chroma_from,
            gains: [16; 3],
            max: [0; 2],
            shadow: 0,
        }
    }

    /// Whether a plane is chroma, its largest sample, and its noise: a sigma in sixteenths, or a curve.
    #[inline(always)]
    pub(super) fn of(&self, state: &State, plane: &Plane) -> (bool, u32, u32, Option<Curve>) {
        let is_chroma = plane.channel >= self.chroma_from;
        let (kind, gain) = (
            usize::from(is_chroma),
            self.gains[usize::from(plane.channel).min(2)],
        );
        (
            is_chroma,
            plane.max.max(self.max[kind]),
            (state.sigmas[kind] * u32::from(gain)) >> 4,
            state.curve.filter(|_| !is_chroma),
        )
    }
}
