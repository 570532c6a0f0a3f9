//! Exact division by a constant, as a multiplication and a shift.

use super::lanes::Lanes;
use crate::sample::Word;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Divider {
    divisor: u32,
    /// `2^(word bits + shift) / divisor`, rounded either way. Unused for a power of two.
    multiplier: u32,
    shift: u32,
    /// What a dividend must gain first: 1 if the multiplier was rounded down, or else 0.
    lift: u32,
    /// `2^15 / divisor`, rounded up, where a multiplication that rounds is exact with it.
    #[cfg(vector)]
    rounding: Option<i16>,
    /// Just over `2^32 / divisor`, where that fits a signed word.
    #[cfg(dsp)]
    pub(super) reciprocal: Option<i32>,
}

impl Divider {
    /// Finds the smallest shift that is exact for magnitudes up to `largest`, if there is one.
    pub(crate) const fn new<W: Word>(divisor: u32, largest: u32) -> Option<Self> {
        let (wide, limit) = (divisor as u64, largest as u64 + divisor as u64);
        let (mut multiplier, mut shift, mut lift) = (0, 0, 0);
        if divisor.is_power_of_two() {
            shift = divisor.ilog2();
        } else {
            loop {
                let one = 1u64 << (W::BITS + shift);
                multiplier = one.div_ceil(wide);
                // Some 16-bit multiplications are signed.
                if multiplier >> (if W::BITS == 16 { 15 } else { 32 }) != 0 {
                    return None;
                }
                // The excess must not carry the largest remainder over to the next quotient.
                let excess = multiplier * wide - one;
                if excess * limit < one {
                    break;
                }
                // Nor may the shortfall take back more than the lift.
                if (wide - excess) * limit < one {
                    (multiplier, lift) = (multiplier - 1, 1);
                    break;
                }
                shift += 1;
            }
        }
        Some(Self {
            divisor,
            multiplier: multiplier as u32,
            shift,
            lift,
            #[cfg(vector)]
            rounding: {
                let factor = (1u64 << 15).div_ceil(wide);
                // An odd divisor's quotients come within half of `1 / divisor` of a half.
                let error = (factor * wide - (1 << 15)) * largest as u64 * (1 + wide % 2);
                if W::BITS == 16 && error < 1 << 15 {
                    Some(factor as i16)
                } else {
                    None
                }
            },
            #[cfg(dsp)]
            reciprocal: match divisor {
                ..=2 => None,
                _ => Some(((1 << 32) / wide + 1) as i32),
            },
        })
    }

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
