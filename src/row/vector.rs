//! Vector lanes, through `fearless_simd`: SSE2, AVX2, AVX-512 and NEON.

use core::marker::PhantomData;
use core::ops::{Add, Sub};
use core::slice;

use fearless_simd::prelude::*;
use fearless_simd::{Level, Simd as Token};

use super::Simd;
use super::lanes::{Job, Lanes};
use crate::sample::Word;

/// What the processor has: detected with `std`, otherwise what the build may assume.
#[inline(always)]
pub(super) fn level() -> Level {
    Level::try_detect().unwrap_or(Level::baseline())
}

/// Runs `job` in the vectors of `simd`. Streams check beforehand that the level is available.
#[inline(always)]
pub(super) fn run<W: VectorWord>(simd: Simd, job: impl Job<W>) {
    #[cfg(target_arch = "x86_64")]
    match simd {
        Simd::Avx512 => run_with(level().as_avx512(), job),
        Simd::Avx2 => run_with(level().as_avx2(), job),
        _ => run_with(level().as_sse2(), job),
    }
    #[cfg(target_arch = "aarch64")]
    {
        debug_assert_eq!(simd, Simd::Neon);
        run_with(level().as_neon(), job);
    }
}

#[inline(always)]
fn run_with<S: Token, W: VectorWord>(token: Option<S>, job: impl Job<W>) {
    debug_assert!(token.is_some());
    if let Some(token) = token {
        token.vectorize(
            #[inline(always)]
            || job.run(Vector::of(W::Vector::splat(token, W::truncate(0)))),
        );
    }
}

/// A word and its widest native vector.
pub(super) trait VectorWord: Word + SimdIntElement {
    type Vector<S: Token>: SimdInt<S, Element = Self>;
}

impl VectorWord for u16 {
    type Vector<S: Token> = S::u16s;
}

impl VectorWord for u32 {
    type Vector<S: Token> = S::u32s;
}

#[derive(Clone, Copy)]
struct Vector<S, V>(V, PhantomData<S>);

impl<S, V> Vector<S, V> {
    #[inline(always)]
    fn of(vector: V) -> Self {
        Self(vector, PhantomData)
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

impl<S: Token, W: VectorWord, V: SimdInt<S, Element = W>> Lanes for Vector<S, V> {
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
        Self::of(self.0 * self.splat(factor).0)
    }

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        Self::of(self.0 >> bits)
    }

    #[inline(always)]
    fn mul_high(mut self, factor: u32) -> Self {
        // The crate has no such operation, but the compiler knows this loop.
        for lane in self.0.as_mut_slice() {
            *lane = lane.mul_high(W::truncate(factor));
        }
        self
    }

    #[inline(always)]
    fn sort(self, other: Self) -> (Self, Self) {
        (Self::of(self.0.min(other.0)), Self::of(self.0.max(other.0)))
    }

    #[inline(always)]
    fn clamp(self, max: Self) -> Self {
        let floored = self.0.cast_signed().max(self.splat(0).0.cast_signed());
        Self::of(floored.min(max.0.cast_signed()).bitcast())
    }

    #[inline(always)]
    fn nudge(self, amount: Self, up: Self, down: Self) -> Self {
        let (least, zero) = (up.0.min(down.0), self.splat(0).0);
        let rise = least.simd_eq(up.0).select(amount.0, zero);
        let fall = least.simd_eq(down.0).select(amount.0, zero);
        Self::of(self.0 + rise - fall)
    }
}
