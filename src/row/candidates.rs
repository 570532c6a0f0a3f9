//! Each kernel's candidates, factored by hand to share sums, and tested against its table.
//!
//! ```text
//! a b c
//! d u e
//! f g h
//! ```

use super::lanes::{Candidates, Lanes, Nearest, Window};
#[cfg(vector)]
use super::{gaps, lanes::Gaps};
use crate::kernel::{Kernel, Table};

/// Work that needs a kernel as a type: a closure with a generic parameter.
pub(super) trait Visitor {
    type Output;

    fn visit<K: Candidates>(self) -> Self::Output;
}

/// Gives `visitor` the factored form of a built-in kernel. Other kernels have none.
#[inline(always)]
pub(super) fn visit<V: Visitor>(kernel: Kernel, visitor: V) -> Option<V::Output> {
    Some(match kernel {
        Kernel::Wmc => visitor.visit::<Wmc>(),
        Kernel::Mc => visitor.visit::<Mc>(),
        Kernel::Tv => visitor.visit::<Tv>(),
        Kernel::Gc => visitor.visit::<Gc>(),
        Kernel::GcTangent => visitor.visit::<GcTangent>(),
        Kernel::Bernstein => visitor.visit::<Bernstein>(),
        Kernel::Learned(_) | Kernel::Flow(_) => return None,
    })
}

#[derive(Default)]
pub(crate) struct Wmc;

impl Candidates for Wmc {
    const TABLE: Table<'static> = Kernel::Wmc.table(0).unwrap();

    #[inline(always)]
    fn nearest<L: Lanes>([a, b, c, d, u, e, f, g, h]: Window<L>) -> Nearest<L> {
        let cross = b + g + (d + e) - u.times(6);
        let (dx, dy) = (d - e, b - g);
        let (a, h) = (a + cross, h + cross);
        // Half of each side's candidate. A corner's is the sum of two of these, leaning further.
        let (left, right) = (a + f + dx, h + c - dx);
        let (top, bottom) = (a + c + dy, h + f - dy);
        let sides = Nearest::of(left, right).and(Nearest::of(top, bottom));
        let (left, right, top, bottom) = (left + dx, right - dx, top + dy, bottom - dy);
        sides
            .doubled()
            .and(Nearest::of(top + left, top + right))
            .and(Nearest::of(bottom + left, bottom + right))
    }

    #[cfg(vector)]
    #[inline(always)]
    fn gaps<L: Lanes>(window: Window<L>) -> Gaps<L> {
        gaps::wmc(window)
    }
}

#[derive(Default)]
pub(crate) struct Mc;

impl Candidates for Mc {
    const TABLE: Table<'static> = Kernel::Mc.table(0).unwrap();

    #[inline(always)]
    fn nearest<L: Lanes>([a, b, c, d, u, e, f, g, h]: Window<L>) -> Nearest<L> {
        // A side's candidate is the sum of its two quadrants. Each side touches one of the top
        // left and the bottom right, so those two carry the centre.
        let [b, d, e, g] = [b.times(5), d.times(5), e.times(5), g.times(5)];
        let centre = u.times(16);
        let (top_left, bottom_right) = (b + d - a.times(2) - centre, g + e - h.times(2) - centre);
        let (top_right, bottom_left) = (b + e - c.times(2), g + d - f.times(2));
        Nearest::of(top_left + bottom_left, top_right + bottom_right).and(Nearest::of(
            top_left + top_right,
            bottom_left + bottom_right,
        ))
    }
}

#[derive(Default)]
pub(crate) struct Tv;

impl Candidates for Tv {
    const TABLE: Table<'static> = Kernel::Tv.table(0).unwrap();

    #[inline(always)]
    fn nearest<L: Lanes>([a, b, c, d, u, e, f, g, h]: Window<L>) -> Nearest<L> {
        // A candidate is five neighbours in a row round the ring: two pairs, and either end.
        let centre = u.times(5);
        let (ab, ce, hg, fd) = (a + b - centre, c + e, h + g - centre, f + d);
        let (abce, cehg, hgfd, fdab) = (ab + ce, ce + hg, hg + fd, fd + ab);
        Nearest::of(d + abce, abce + h)
            .and(Nearest::of(b + cehg, cehg + f))
            .and(Nearest::of(e + hgfd, hgfd + a))
            .and(Nearest::of(g + fdab, fdab + c))
    }
}

#[derive(Default)]
pub(crate) struct Gc;

impl Gc {
    /// The lines, in thirds of a candidate, and the corners, in halves.
    #[inline(always)]
    fn groups<L: Lanes>([a, b, c, d, u, e, f, g, h]: Window<L>) -> (Nearest<L>, Nearest<L>) {
        // Five subtractions take the centre twice off every line, and three times off every corner.
        let (d, e) = (d - u, e - u);
        let (b, f, h) = (b - (u + u), f - (u + u), h - (u + u));
        (
            Nearest::of(b + g, d + e).and(Nearest::of(a + h, c + f)),
            Nearest::of(a + b + d, c + b + e).and(Nearest::of(f + g + d, h + g + e)),
        )
    }
}

impl Candidates for Gc {
    const TABLE: Table<'static> = Kernel::Gc.table(0).unwrap();

    #[inline(always)]
    fn nearest<L: Lanes>(window: Window<L>) -> Nearest<L> {
        let (lines, corners) = Self::groups(window);
        corners.doubled().and(lines.tripled())
    }

    #[cfg(vector)]
    #[inline(always)]
    fn gaps<L: Lanes>(window: Window<L>) -> Gaps<L> {
        gaps::gc(Self::groups(window))
    }
}

#[derive(Default)]
pub(super) struct GcTangent;

impl Candidates for GcTangent {
    const TABLE: Table<'static> = Kernel::GcTangent.table(0).unwrap();

    #[inline(always)]
    fn nearest<L: Lanes>([a, b, c, d, u, e, f, g, h]: Window<L>) -> Nearest<L> {
        let (b, g, twice) = (b - u, g - u, u + u);
        let lines =
            Nearest::of(b + g, d + e - twice).and(Nearest::of(a + h - twice, c + f - twice));
        let corners = Nearest::of(b + d - a, b + e - c).and(Nearest::of(g + d - f, g + e - h));
        corners.doubled().and(lines)
    }
}

#[derive(Default)]
pub(super) struct Bernstein;

impl Candidates for Bernstein {
    const TABLE: Table<'static> = Kernel::Bernstein.table(0).unwrap();

    #[inline(always)]
    fn nearest<L: Lanes>([_, b, _, d, u, e, _, g, _]: Window<L>) -> Nearest<L> {
        Nearest::of(b + g - (u + u), d + e - (u + u))
    }
}
