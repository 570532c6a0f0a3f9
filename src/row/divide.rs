//! Exact division by a constant, as a multiplication and a shift.

use super::lanes::Lanes;
use crate::divider::Divider;
use crate::sample::Word;

impl Divider {
    /// `magnitude / divisor`, rounding halves up.
    #[inline(always)]
    pub(super) fn full<L: Lanes>(self, magnitude: L) -> L {
        self.floor(magnitude + magnitude.splat(self.divisor / 2 + self.lift))
    }

    /// A factor with which `(magnitude * factor + 2^14) >> 15` is [`full`](Self::full), and whether
    /// its negative gives the negative of that. For a power of two, halves would round the wrong way.
    #[cfg(vector)]
    #[inline(always)]
    pub(super) fn rounding(self) -> Option<(i16, bool)> {
        Some((self.rounding?, !self.divisor.is_power_of_two()))
    }

    /// `magnitude * step / (16 * divisor)`, rounding halves up, for a `step` of at most 15.
    #[inline(always)]
    pub(super) fn partial<L: Lanes>(self, magnitude: L, step: u32) -> L {
        // The whole product would overflow. Nested floors are exact, so take an eighth of it.
        let eighth = (magnitude + magnitude).mul_high(step << (L::Word::BITS - 4));
        self.floor((eighth + magnitude.splat(self.divisor + 2 * self.lift)).shift_right(1))
    }

    #[inline(always)]
    fn floor<L: Lanes>(self, dividend: L) -> L {
        match self.multiplier {
            0 => dividend.shift_right(self.shift),
            multiplier => dividend.quotient(multiplier, self.shift),
        }
    }
}
