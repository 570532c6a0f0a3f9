//! The kernels that reach their choice in fewer vector operations.
//!
//! The vector loops are bound by their count of operations, and by nothing else.

use super::lanes::{Gaps, Lanes, Nearest, Window};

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
pub(super) fn gc<L: Lanes>((lines, corners): (Nearest<L>, Nearest<L>)) -> Gaps<L> {
    let turned = |below: L, factor: u32| below.times(factor.wrapping_neg());
    Gaps {
        up: (corners.above + corners.above).min(lines.above.times(3)),
        down: turned(corners.below, 2).min(turned(lines.below, 3)),
        sign: None,
    }
}
