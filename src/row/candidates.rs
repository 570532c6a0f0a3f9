//! Each kernel's candidates, factored by hand to share sums, and tested against its table.
//!
//! ```text
//! a b c
//! d u e
//! f g h
//! ```

use super::lanes::Lanes;
use crate::kernel::{Kernel, Table};

/// The 3x3 neighbourhood, row by row.
pub(super) type Window<L> = [L; 9];

/// The least and the greatest of some candidates, read as unsigned. Negative numbers then come
/// last, so these are the nearest to zero from above and from below.
#[derive(Clone, Copy)]
pub(super) struct Nearest<L> {
    pub(super) above: L,
    pub(super) below: L,
}

impl<L: Lanes> Nearest<L> {
    #[inline(always)]
    fn of(first: L, second: L) -> Self {
        let (above, below) = first.sort(second);
        Self { above, below }
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self {
            above: self.above.sort(other.above).0,
            below: self.below.sort(other.below).1,
        }
    }

    /// Scaling keeps the order, so it can wait until only two values are left.
    #[inline(always)]
    fn doubled(self) -> Self {
        Self {
            above: self.above + self.above,
            below: self.below + self.below,
        }
    }

    #[inline(always)]
    fn tripled(self) -> Self {
        Self {
            above: self.above + self.above + self.above,
            below: self.below + self.below + self.below,
        }
    }
}

pub(super) trait Candidates: Default {
    const TABLE: Table<'static>;

    fn nearest<L: Lanes>(window: Window<L>) -> Nearest<L>;
}

#[derive(Default)]
pub(super) struct Wmc;

impl Candidates for Wmc {
    const TABLE: Table<'static> = Kernel::Wmc.table();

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
}

#[derive(Default)]
pub(super) struct Mc;

impl Candidates for Mc {
    const TABLE: Table<'static> = Kernel::Mc.table();

    #[inline(always)]
    fn nearest<L: Lanes>([a, b, c, d, u, e, f, g, h]: Window<L>) -> Nearest<L> {
        let [b, d, e, g] = [b.times(5), d.times(5), e.times(5), g.times(5)];
        let centre = u.times(16);
        let (vertical, horizontal) = (b + g - centre, d + e - centre);
        let (left, right, top, bottom) = (d - a - f, e - c - h, b - a - c, g - f - h);
        Nearest::of(vertical + left + left, vertical + right + right).and(Nearest::of(
            horizontal + top + top,
            horizontal + bottom + bottom,
        ))
    }
}

#[derive(Default)]
pub(super) struct Tv;

impl Candidates for Tv {
    const TABLE: Table<'static> = Kernel::Tv.table();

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

/// Second differences along the four lines through the centre.
#[inline(always)]
fn lines<L: Lanes>([a, b, c, d, u, e, f, g, h]: Window<L>) -> Nearest<L> {
    let centre = u + u;
    Nearest::of(b + g - centre, d + e - centre).and(Nearest::of(a + h - centre, c + f - centre))
}

#[derive(Default)]
pub(super) struct Gc;

impl Candidates for Gc {
    const TABLE: Table<'static> = Kernel::Gc.table();

    #[inline(always)]
    fn nearest<L: Lanes>(window @ [a, b, c, d, u, e, f, g, h]: Window<L>) -> Nearest<L> {
        let centre = u.times(3);
        let (b, g) = (b - centre, g - centre);
        let corners = Nearest::of(a + b + d, c + b + e).and(Nearest::of(f + g + d, h + g + e));
        corners.doubled().and(lines(window).tripled())
    }
}

#[derive(Default)]
pub(super) struct GcTangent;

impl Candidates for GcTangent {
    const TABLE: Table<'static> = Kernel::GcTangent.table();

    #[inline(always)]
    fn nearest<L: Lanes>(window @ [a, b, c, d, u, e, f, g, h]: Window<L>) -> Nearest<L> {
        let (b, g) = (b - u, g - u);
        let corners = Nearest::of(b + d - a, b + e - c).and(Nearest::of(g + d - f, g + e - h));
        corners.doubled().and(lines(window))
    }
}

#[derive(Default)]
pub(super) struct Bernstein;

impl Candidates for Bernstein {
    const TABLE: Table<'static> = Kernel::Bernstein.table();

    #[inline(always)]
    fn nearest<L: Lanes>([_, b, _, d, u, e, _, g, _]: Window<L>) -> Nearest<L> {
        Nearest::of(b + g - (u + u), d + e - (u + u))
    }
}
