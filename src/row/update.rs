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
    // Where one side has no candidate, its distance has the top bit set, and loses.
    let (up, down) = (nearest.above, max.splat(0) - nearest.below);
    let magnitude = up.sort(down).0;
    let amount = if FULL_STEP {
        divider.full(magnitude)
    } else {
        divider.partial(magnitude, step)
    };
    let moved = window[4].nudge(amount, up, down);
    if const { K::TABLE.overshoots() } {
        moved.clamp(max)
    } else {
        moved
    }
}
