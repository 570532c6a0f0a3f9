//! The choice as vectors want it, and the kernels that get there in fewer vector operations.
//!
//! The vector loops are bound by their count of operations, and by nothing else.

use super::candidates::{Gc, Nearest, Window};
use super::lanes::Lanes;

/// From zero to the nearest candidate on either side. A side with none has the top bit set, and loses.
#[derive(Clone, Copy)]
pub(crate) struct Gaps<L> {
    pub(super) up: L,
    pub(super) down: L,
    /// Where there is one, the move is multiplied by its sign: -1, 0 or 1.
    pub(super) sign: Option<L>,
}

impl<L> Gaps<L> {
    #[inline(always)]
    pub(super) fn map<M>(self, change: impl Fn(L) -> M) -> Gaps<M> {
        Gaps {
            up: change(self.up),
            down: change(self.down),
            sign: self.sign.map(change),
        }
    }
}

impl<L: Lanes> From<Nearest<L>> for Gaps<L> {
    #[inline(always)]
    fn from(Nearest { above, below }: Nearest<L>) -> Self {
        Self {
            up: above,
            down: below.splat(0) - below,
            sign: None,
        }
    }
}

/// Opposite half-windows propose `mean + lean` and `mean - lean`, with the same mean in all four
/// pairs. The nearer of a pair is `|mean| - |lean|`, times the mean's sign, which halves the choice.
#[inline(always)]
pub(super) fn wmc<L: Lanes>([a, b, c, d, u, e, f, g, h]: Window<L>) -> Gaps<L> {
    let (dx, dy, falling, rising) = (d - e, b - g, a - h, f - c);
    let (dx, dy) = (dx + dx, dy + dy);
    let (across, down) = (falling + dx, dy - rising);
    let (left, top) = (across + rising, falling + down);
    let (top_left, bottom_left) = (across + dy, dx - down);
    let half_right = b + g + (c + h) + (e + e) - u.times(6);
    let mean = half_right + half_right + left;
    let size = mean.abs();
    let sides = Nearest::of(size - left.abs(), size - top.abs());
    let corners = Nearest::of(size - top_left.abs(), size - bottom_left.abs());
    Gaps {
        sign: Some(mean),
        ..sides.and(corners).into()
    }
}

/// Both groups need scaling anyway, which can turn them round too.
#[inline(always)]
pub(super) fn gc<L: Lanes>(window: Window<L>) -> Gaps<L> {
    let (lines, corners) = Gc::groups(window);
    let turned = |below: L, factor: u32| below.times(factor.wrapping_neg());
    Gaps {
        up: (corners.above + corners.above).min(lines.above.times(3)),
        down: turned(corners.below, 2).min(turned(lines.below, 3)),
        sign: None,
    }
}
