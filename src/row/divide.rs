//! Exact division by a constant, as a multiplication and a shift.

use super::lanes::Lanes;
use crate::sample::Word;

#[derive(Clone, Copy)]
pub(super) struct Divider {
    divisor: u32,
    /// `2^(word bits + shift) / divisor`, rounded up. Unused for a power of two.
    multiplier: u32,
    shift: u32,
}

impl Divider {
    /// Finds the smallest shift that is exact for magnitudes up to `gain` times the largest sample.
    pub(super) const fn new<W: Word>(divisor: u32, gain: u32) -> Self {
        let limit = gain as u64 * W::LIMIT as u64 + divisor as u64;
        let (mut multiplier, mut shift) = (0, 0);
        if divisor.is_power_of_two() {
            shift = divisor.ilog2();
        } else {
            loop {
                let one = 1u64 << (W::BITS + shift);
                multiplier = one.div_ceil(divisor as u64);
                assert!(multiplier < 1 << (W::BITS - 1) || W::BITS == 32 && multiplier >> 32 == 0);
                // The excess must not carry the largest remainder over to the next quotient.
                if (multiplier * divisor as u64 - one) * limit < one {
                    break;
                }
                shift += 1;
            }
        }
        Self {
            divisor,
            multiplier: multiplier as u32,
            shift,
        }
    }

    /// `magnitude / divisor`, rounding halves up.
    #[inline(always)]
    pub(super) fn full<L: Lanes>(self, magnitude: L) -> L {
        self.floor(magnitude + magnitude.splat(self.divisor / 2))
    }

    /// `magnitude * step / (16 * divisor)`, rounding halves up, for a `step` of at most 15.
    #[inline(always)]
    pub(super) fn partial<L: Lanes>(self, magnitude: L, step: u32) -> L {
        // The whole product would overflow. Nested floors are exact, so take an eighth of it.
        let eighth = (magnitude + magnitude).mul_high(step << (L::Word::BITS - 4));
        self.floor((eighth + magnitude.splat(self.divisor)).shift_right(1))
    }

    #[inline(always)]
    fn floor<L: Lanes>(self, dividend: L) -> L {
        match self.multiplier {
            0 => dividend.shift_right(self.shift),
            multiplier => dividend.quotient(multiplier, self.shift),
        }
    }
}
