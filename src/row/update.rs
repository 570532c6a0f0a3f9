//! One sample's move: choose, divide, clamp.

use super::lanes::{Candidates, Lanes, Nearest, Window};
use crate::divider::Divider;
use crate::sample::Word;

/// The centre of `window` after its move. `step` is in sixteenths.
#[inline(always)]
pub(super) fn moved<L: Lanes, K: Candidates, const FULL_STEP: bool>(
    window: Window<L>,
    step: u32,
    max: L,
) -> L {
    let divider = const {
        Divider::new::<L::Word>(K::TABLE.divisor, K::TABLE.gain() * <L::Word>::LIMIT).unwrap()
    };
    let max = const { K::TABLE.overshoots() }.then_some(max);
    if FULL_STEP {
        L::project::<K>(window, divider, max)
    } else {
        stepped::<L, false>(window[4], K::nearest(window), divider, step).clamp_to(max)
    }
}

/// `centre` after its move, before any clamp.
#[inline(always)]
pub(super) fn stepped<L: Lanes, const FULL_STEP: bool>(
    centre: L,
    nearest: Nearest<L>,
    divider: Divider,
    step: u32,
) -> L {
    if FULL_STEP {
        return centre.reach(nearest, divider);
    }
    centre.approach(
        nearest,
        #[inline(always)]
        |magnitude| divider.partial(magnitude, step),
    )
}
