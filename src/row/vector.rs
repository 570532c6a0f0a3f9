//! Vector lanes, through `fearless_simd`: SSE2, AVX2, AVX-512, NEON and WebAssembly's.

use core::marker::PhantomData;
use core::ops::{Add, Sub};
use core::slice;

use fearless_simd::Simd as Token;
use fearless_simd::prelude::*;

use super::lanes::{Candidates, Gaps, Job, Lanes, Nearest, Signed, Window};
use crate::divider::Divider;
use crate::invariant::broken;
use crate::sample::Word;

#[inline(always)]
pub(super) fn run_with<S: Token, V: Tuned<S, Element: Word>>(
    token: Option<S>,
    job: impl Job<V::Element>,
) {
    debug_assert!(
        token.is_some(),
        "streams check that their level is available"
    );
    if let Some(token) = token {
        token.vectorize(
            #[inline(always)]
            || job.run(Vector::of(V::splat(token, Word::truncate(0)))),
        );
    }
}

/// A native vector, with the operations that some instruction sets do in fewer steps.
pub(super) trait Tuned<S: Token>: SimdInt<S, Element: Word> {
    #[inline(always)]
    fn mul_high(mut self, factors: Self) -> Self {
        for (lane, &factor) in self.as_mut_slice().iter_mut().zip(factors.as_slice()) {
            *lane = lane.mul_high(factor);
        }
        self
    }

    /// The same, for operands that the compiler knows too much about.
    #[inline(always)]
    fn mul_high_as_written(self, factors: Self) -> Self {
        self.mul_high(factors)
    }

    /// As [`Lanes::portion`], in lanes of 16 bits.
    #[inline(always)]
    fn portion(self, parts: Self) -> Self {
        self.mul_high_as_written(parts << 8)
    }

    /// `(self * factor + 2^14) >> 15` on signed lanes, where that is one instruction.
    #[inline(always)]
    fn mul_round(self, _factor: i16) -> Option<Self> {
        None
    }

    /// Twice each lane.
    #[inline(always)]
    fn doubled(self) -> Self {
        self + self
    }

    /// Multiplies by the sign of `sign`.
    #[inline(always)]
    fn with_sign(self, sign: Self) -> Self {
        let splat = |value| Self::splat(self.token(), Word::truncate(opaque(value))).cast_signed();
        self * sign
            .cast_signed()
            .max(splat(u32::MAX))
            .min(splat(1))
            .bitcast::<Self>()
    }

    /// As [`Signed::signed_as`].
    #[inline(always)]
    fn signed_as(self, signed: Self) -> Self {
        let negative =
            (signed.cast_signed() >> (<Self::Element as Word>::BITS - 1)).bitcast::<Self>();
        (self ^ negative) - negative
    }

    /// Moves by `amount` towards the narrower gap. A tie moves both ways.
    #[inline(always)]
    fn nudge(self, amount: Self, up: Self, down: Self) -> Self {
        let (least, zero) = (up.min(down), Self::splat(self.token(), Word::truncate(0)));
        self + least.simd_eq(up).select(amount, zero) - least.simd_eq(down).select(amount, zero)
    }

    /// The whole of [`Lanes::project`] after the choice, where this set has a shorter way.
    #[inline(always)]
    fn shortcut(self, _gaps: Gaps<Self>, _divider: Divider, _max: Option<Self>) -> Option<Self> {
        None
    }
}

/// Calls an intrinsic on two vectors, whose token proves that the processor has it.
macro_rules! instruction {
    ($token:ident, $native:ty, $name:ident($first:expr, $second:expr)) => {{
        fearless_simd::kernel!(
            #[inline(always)]
            fn call(_token: $token, first: $native, second: $native) -> $native {
                $name(first, second)
            }
        );
        call($first.simd, $first.into(), $second.into()).simd_into($first.simd)
    }};
}
pub(super) use instruction;

/// Hides a constant, where the compiler would turn one instruction into several.
#[inline(always)]
pub(super) fn opaque(value: u32) -> u32 {
    #[cfg(not(any(miri, target_arch = "wasm32")))]
    let value = {
        let mut value = value as usize;
        // SAFETY: the template is a comment.
        unsafe {
            core::arch::asm!("/* {0} */", inout(reg) value, options(pure, nomem, nostack, preserves_flags))
        };
        value as u32
    };
    value
}

#[derive(Clone, Copy)]
struct Vector<S, V>(V, PhantomData<S>);

impl<S, V> Vector<S, V> {
    #[inline(always)]
    fn of(vector: V) -> Self {
        Self(vector, PhantomData)
    }
}

impl<S: Token, W: Word + SimdIntElement, V: Tuned<S, Element = W>> Vector<S, V> {
    /// Moves across the narrower gap, by `amount` of its width.
    #[inline(always)]
    fn cross(self, gaps: Gaps<Self>, amount: impl Fn(Self) -> Self) -> Self {
        let least = gaps.up.min(gaps.down);
        let amount = match gaps.sign {
            Some(sign) => amount(least).0.with_sign(sign.0),
            None => amount(least).0,
        };
        Self::of(self.0.nudge(amount, gaps.up.0, gaps.down.0))
    }
}

impl<S: Token, W: Word + SimdIntElement, V: Tuned<S, Element = W>> Signed for Vector<S, V> {
    #[inline(always)]
    fn abs(self) -> Self {
        Self::of(self.0.cast_signed().abs().bitcast())
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self {
        Self::of(self.0.saturating_sub(other.0))
    }

    #[inline(always)]
    fn within(self, limit: Self) -> Self {
        let (low, high) = (
            (self.splat(0) - limit).0.cast_signed(),
            limit.0.cast_signed(),
        );
        Self::of(self.0.cast_signed().min(high).max(low).bitcast())
    }

    #[inline(always)]
    fn signed_as(self, signed: Self) -> Self {
        Self::of(self.0.signed_as(signed.0))
    }

    #[inline(always)]
    fn shift_signed(self, bits: u32) -> Self {
        Self::of((self.0.cast_signed() >> bits).bitcast())
    }

    #[inline(always)]
    fn shift_left(self, bits: u32) -> Self {
        Self::of(self.0 << bits)
    }

    #[inline(always)]
    fn after<const COUNT: usize>(self, previous: Self) -> Self {
        // A constant argument cannot be computed from a generic one, so each value is spelt out.
        macro_rules! slide {
            ($($skipped:literal)*) => {
                $(if const { V::LEN == COUNT + $skipped } {
                    return Self::of(previous.0.slide::<$skipped>(self.0));
                })*
            };
        }
        slide!(2 3 4 6 7 8 12 14 15 24 28 30 31);
        broken::<()>();
        previous
    }
}

impl<S: Token, V: SimdInt<S>> Add for Vector<S, V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::of(self.0 + other.0)
    }
}

impl<S: Token, V: SimdInt<S>> Sub for Vector<S, V> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::of(self.0 - other.0)
    }
}

impl<S: Token, W: Word + SimdIntElement, V: Tuned<S, Element = W>> Lanes for Vector<S, V> {
    type Word = W;
    const LEN: usize = V::LEN;

    #[inline(always)]
    fn splat(self, value: u32) -> Self {
        Self::of(V::splat(self.0.token(), W::truncate(value)))
    }

    #[inline(always)]
    unsafe fn load(self, from: *const W) -> Self {
        // SAFETY: the caller vouches for `LEN` words.
        let words = unsafe { slice::from_raw_parts(from, V::LEN) };
        Self::of(V::from_slice(self.0.token(), words))
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut W) {
        // SAFETY: the caller vouches for `LEN` words.
        self.0
            .store_slice(unsafe { slice::from_raw_parts_mut(to, V::LEN) });
    }

    #[inline(always)]
    fn times(self, factor: u32) -> Self {
        if factor == 2 {
            return Self::of(self.0.doubled());
        }
        let cheap = factor.is_power_of_two() || size_of::<W>() == 4;
        Self::of(self.0 * self.splat(if cheap { factor } else { opaque(factor) }).0)
    }

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        Self::of(self.0 >> bits)
    }

    #[inline(always)]
    fn mul_high(self, factor: u32) -> Self {
        Self::of(self.0.mul_high(self.splat(factor).0))
    }

    #[inline(always)]
    fn scaled(self, factor: u32) -> Self {
        match <W as Word>::BITS {
            16 => Self::of(self.0.mul_high_as_written(self.splat(factor).0)),
            _ => self.shift_left(16).mul_high(factor),
        }
    }

    #[inline(always)]
    fn portion(self, parts: Self) -> Self {
        Self::of(match <W as Word>::BITS {
            16 => self.0.portion(parts.0),
            _ => (self.0 * parts.0) >> 8,
        })
    }

    #[inline(always)]
    fn sort(self, other: Self) -> (Self, Self) {
        (Self::of(self.0.min(other.0)), Self::of(self.0.max(other.0)))
    }

    #[inline(always)]
    fn below(self, other: Self, yes: Self, no: Self) -> Self {
        Self::of(self.0.simd_lt(other.0).select(yes.0, no.0))
    }

    #[inline(always)]
    fn is_within(self, other: Self) -> bool {
        self.0.max(other.0).simd_eq(other.0).all_true()
    }

    #[inline(always)]
    fn clamp(self, max: Self) -> Self {
        let floored = self.0.cast_signed().max(self.splat(0).0.cast_signed());
        Self::of(floored.min(max.0.cast_signed()).bitcast())
    }

    #[inline(always)]
    fn weighted(window: &Window<Self>, weights: &Window<Self>) -> Self {
        let mut sum = window[0].0 * weights[0].0;
        for tap in 1..9 {
            sum += window[tap].0 * weights[tap].0;
        }
        Self::of(sum)
    }

    #[inline(always)]
    fn approach(self, nearest: Nearest<Self>, amount: impl Fn(Self) -> Self) -> Self {
        self.cross(nearest.into(), amount)
    }

    #[inline(always)]
    fn project<K: Candidates>(window: Window<Self>, divider: Divider, max: Option<Self>) -> Self {
        let (centre, gaps) = (window[4], K::gaps(window));
        let native = |lanes: Self| lanes.0;
        if let Some(moved) = centre
            .0
            .shortcut(gaps.map(native), divider, max.map(native))
        {
            return Self::of(moved);
        }
        let moved = centre.cross(
            gaps,
            #[inline(always)]
            |magnitude| {
                if let Some((factor, _)) = divider.rounding()
                    && let Some(amount) = magnitude.0.mul_round(factor)
                {
                    return Self::of(amount);
                }
                divider.full(magnitude)
            },
        );
        moved.clamp_to(max)
    }
}
