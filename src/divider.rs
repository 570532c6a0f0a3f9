//! The multiplier and shift that divide exactly by a constant.

use crate::sample::Word;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Divider {
    pub(crate) divisor: u32,
    /// `2^(word bits + shift) / divisor`, rounded either way. Unused for a power of two.
    pub(crate) multiplier: u32,
    pub(crate) shift: u32,
    /// What a dividend must gain first: 1 if the multiplier was rounded down, or else 0.
    pub(crate) lift: u32,
    /// `2^15 / divisor`, rounded up, where a multiplication that rounds is exact with it.
    #[cfg(vector)]
    pub(crate) rounding: Option<i16>,
    /// Just over `2^32 / divisor`, where that fits a signed word.
    #[cfg(dsp)]
    pub(crate) reciprocal: Option<i32>,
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
}
