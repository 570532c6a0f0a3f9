//! The DSP instructions of Cortex-M4, M7 and M33: two samples in a register.
//!
//! A packed subtraction sets a flag for each half, which `sel` then reads. The compiler does not
//! know those flags, so each comparison stays in one block with its selections.

use core::arch::asm;
use core::ops::{Add, Sub};

use super::Simd;
use super::lanes::{Job, Lanes, Nearest, Signed, Window};
use crate::divider::Divider;

pub(super) use super::scalar::run as run_32;

/// A build for these cores has no other 16-bit path, so that firmware links only one.
#[inline(always)]
pub(super) fn run_16(_: Simd, job: impl Job<u16>) {
    job.run(Pair(0));
}

/// Instructions that only compute with registers. Many write the GE or Q flags.
#[cfg(not(dsp_optional))]
macro_rules! dsp {
    ($($arguments:tt)*) => {
        // SAFETY: build.rs enables this module only for cores with the DSP extension.
        unsafe { asm!($($arguments)* options(pure, nomem, nostack)) }
    };
}

/// The same, where the assembler has to be told that the core has them.
#[cfg(dsp_optional)]
macro_rules! dsp {
    ($($arguments:tt)*) => {
        // SAFETY: the `dsp` feature says that the core has the extension.
        unsafe { asm!(".cpu cortex-m33", $($arguments)* options(pure, nomem, nostack)) }
    };
}

#[derive(Clone, Copy)]
struct Pair(u32);

impl Add for Pair {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let sum;
        dsp!("uadd16 {}, {}, {}", lateout(reg) sum, in(reg) self.0, in(reg) other.0,);
        Self(sum)
    }
}

impl Sub for Pair {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        let difference;
        dsp!("usub16 {}, {}, {}", lateout(reg) difference, in(reg) self.0, in(reg) other.0,);
        Self(difference)
    }
}

impl Signed for Pair {
    #[inline(always)]
    fn abs(self) -> Self {
        self.signed_as(self)
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self {
        let rest;
        dsp!("uqsub16 {}, {}, {}", lateout(reg) rest, in(reg) self.0, in(reg) other.0,);
        Self(rest)
    }

    #[inline(always)]
    fn within(self, limit: Self) -> Self {
        let limited;
        dsp!(
            "ssub16 {spare}, {x}, {high}",
            "sel {x}, {high}, {x}",
            "ssub16 {spare}, {x}, {low}",
            "sel {x}, {x}, {low}",
            x = inout(reg) self.0 => limited, spare = out(reg) _,
            high = in(reg) limit.0, low = in(reg) (Self(0) - limit).0,
        );
        Self(limited)
    }

    #[inline(always)]
    fn signed_as(self, signed: Self) -> Self {
        let chosen;
        dsp!(
            "usub16 {0}, {zero}, {x}",
            "ssub16 {spare}, {signed}, {zero}",
            "sel {0}, {x}, {0}",
            out(reg) chosen, spare = out(reg) _, x = in(reg) self.0, signed = in(reg) signed.0, zero = in(reg) 0,
        );
        Self(chosen)
    }

    #[inline(always)]
    fn shift_signed(self, bits: u32) -> Self {
        let low = (self.0 as i16 >> bits) as u16;
        Self((self.0 as i32 >> bits) as u32 & 0xFFFF_0000 | u32::from(low))
    }

    #[inline(always)]
    fn shift_left(self, bits: u32) -> Self {
        Self(self.0 << bits)
    }

    #[inline(always)]
    fn after<const COUNT: usize>(self, previous: Self) -> Self {
        Self(self.0 << 16 | previous.0 >> 16)
    }
}

impl Lanes for Pair {
    type Word = u16;
    const LEN: usize = 2;

    #[inline(always)]
    fn splat(self, value: u32) -> Self {
        Self(value | value << 16)
    }

    #[inline(always)]
    unsafe fn load(self, from: *const u16) -> Self {
        // SAFETY: the caller vouches for two words.
        Self(unsafe { from.cast::<u32>().read_unaligned() })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u16) {
        // SAFETY: the caller vouches for two words.
        unsafe { to.cast::<u32>().write_unaligned(self.0) }
    }

    #[inline(always)]
    fn times(self, factor: u32) -> Self {
        // Only candidates are tripled, and a negative one would carry into its neighbour.
        match factor {
            2 => self + self,
            3 => self + self + self,
            _ => Self(self.0.wrapping_mul(factor)),
        }
    }

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        Self(self.0 >> bits & self.splat(0xFFFF >> bits).0)
    }

    #[inline(always)]
    fn mul_high(self, factor: u32) -> Self {
        Self(((self.0 & 0xFFFF) * factor) >> 16 | ((self.0 >> 16) * factor) & 0xFFFF_0000)
    }

    #[inline(always)]
    fn portion(self, parts: Self) -> Self {
        let (low, high) = (
            (self.0 & 0xFFFF) * (parts.0 & 0xFF),
            (self.0 >> 16) * (parts.0 >> 16),
        );
        Self(low >> 8 | (high >> 8) << 16)
    }

    #[inline(always)]
    fn quotient(self, multiplier: u32, shift: u32) -> Self {
        let (low, high): (u32, u32);
        // Dividends and multipliers are under 2^15, so the signed instructions serve.
        dsp!("smulbb {low}, {x}, {m}", "smultb {high}, {x}, {m}", low = out(reg) low, high = lateout(reg) high, x = in(reg) self.0, m = in(reg) multiplier,);
        let both;
        match shift {
            0 => dsp!("pkhtb {}, {}, {}, asr #16", lateout(reg) both, in(reg) high, in(reg) low,),
            1 => {
                dsp!("pkhtb {}, {}, {}, asr #17", lateout(reg) both, in(reg) high >> 1, in(reg) low,)
            }
            _ => both = (high >> (16 + shift)) << 16 | low >> (16 + shift),
        }
        Self(both)
    }

    #[inline(always)]
    fn sort(self, other: Self) -> (Self, Self) {
        let (least, greatest);
        dsp!("usub16 {lo}, {p}, {q}", "sel {lo}, {q}, {p}", "sel {hi}, {p}, {q}", lo = out(reg) least, hi = lateout(reg) greatest, p = in(reg) self.0, q = in(reg) other.0,);
        (Self(least), Self(greatest))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        let least;
        dsp!("usub16 {0}, {p}, {q}", "sel {0}, {q}, {p}", out(reg) least, p = in(reg) self.0, q = in(reg) other.0,);
        Self(least)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        let greatest;
        dsp!("usub16 {0}, {p}, {q}", "sel {0}, {p}, {q}", out(reg) greatest, p = in(reg) self.0, q = in(reg) other.0,);
        Self(greatest)
    }

    #[inline(always)]
    fn below(self, other: Self, yes: Self, no: Self) -> Self {
        let chosen;
        dsp!("usub16 {0}, {p}, {q}", "sel {0}, {no}, {yes}", out(reg) chosen, p = in(reg) self.0, q = in(reg) other.0, yes = in(reg) yes.0, no = in(reg) no.0,);
        Self(chosen)
    }

    #[inline(always)]
    fn is_within(self, other: Self) -> bool {
        self.less(other).0 == 0
    }

    #[inline(always)]
    fn clamp(self, max: Self) -> Self {
        let floored;
        dsp!("usat16 {}, #15, {}", lateout(reg) floored, in(reg) self.0,);
        Self(floored).min(max)
    }

    #[inline(always)]
    fn weight(self, weight: i8) -> Self {
        Self(i32::from(weight) as u32)
    }

    #[inline(always)]
    fn weighted(window: &Window<Self>, weights: &Window<Self>) -> Self {
        // Whole words multiply both halves at once. The bias keeps the low one from borrowing.
        let products = window
            .iter()
            .zip(weights)
            .map(|(x, w)| x.0.wrapping_mul(w.0));
        Self(products.fold(0x8000, u32::wrapping_add) ^ 0x8000)
    }

    #[inline(always)]
    fn approach(self, nearest: Nearest<Self>, amount: impl Fn(Self) -> Self) -> Self {
        let (up, down) = (nearest.above, Self(0) - nearest.below);
        let amount = amount(up.min(down));
        // A tie both rises and falls.
        let (rise, fall): (u32, u32);
        dsp!(
            "usub16 {rise}, {down}, {up}",
            "sel {rise}, {amount}, {zero}",
            "usub16 {down}, {up}, {down}",
            "sel {down}, {amount}, {zero}",
            rise = out(reg) rise, down = inout(reg) down.0 => fall,
            up = in(reg) up.0, amount = in(reg) amount.0, zero = in(reg) 0,
        );
        self + Self(rise) - Self(fall)
    }

    #[inline(always)]
    fn reach(self, nearest: Nearest<Self>, divider: Divider) -> Self {
        let Some(reciprocal) = divider.reciprocal else {
            return self.approach(nearest, |magnitude| divider.full(magnitude));
        };
        // The sum carries unless `above` is nearer, and is zero if they tie. Each half of the choice
        // is then multiplied as a signed number. A reciprocal just too large rounds away from zero.
        let step;
        dsp!(
            "uadd16 {sum}, {k}, {below}",
            "sel {k}, {below}, {k}",
            "usub16 {sum}, {zero}, {sum}",
            "sel {k}, {zero}, {k}",
            "smlawb {sum}, {reciprocal}, {k}, {half}",
            "smlawt {k}, {reciprocal}, {k}, {half}",
            "pkhtb {k}, {k}, {sum}, asr #16",
            k = inout(reg) nearest.above.0 => step, sum = out(reg) _, below = in(reg) nearest.below.0,
            zero = in(reg) 0, reciprocal = in(reg) reciprocal, half = in(reg) 0x8000,
        );
        self + Self(step)
    }
}
