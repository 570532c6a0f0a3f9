//! One sample's move: choose, divide, clamp.

use super::candidates::{Candidates, Window};
use super::divide::Divider;
use super::lanes::Lanes;

/// The centre of `window` after its move. `step` is in sixteenths.
#[inline(always)]
pub(super) fn moved<L: Lanes, K: Candidates, const FULL_STEP: bool>(
    window: Window<L>,
    step: u32,
    max: L,
) -> L {
    let divider = const { Divider::new::<L::Word>(K::TABLE.divisor, K::TABLE.gain()) };
    let nearest = K::nearest(window);
    let moved = window[4].approach(
        nearest.above,
        nearest.below,
        nearest.sign,
        #[inline(always)]
        |magnitude| match FULL_STEP {
            true => divider.full(magnitude),
            false => divider.partial(magnitude, step),
        },
    );
    if const { K::TABLE.overshoots() } {
        moved.clamp(max)
    } else {
        moved
    }
}
