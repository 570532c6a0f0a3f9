//! The portable lane: one sample in a 32-bit register.

use core::cmp::Ordering;
use core::marker::PhantomData;
use core::ops::{Add, Sub};

use super::lanes::{Candidates, Job, Lanes, Nearest, Signed, Window};
use super::{Simd, update};
use crate::sample::Word;

#[cfg(not(any(vector, dsp)))]
pub(super) use {run as run_16, run as run_32};

#[inline(always)]
pub(super) fn run<W: Word>(_: Simd, job: impl Job<W>) {
    job.run(Scalar::of(0));
}

#[derive(Clone, Copy)]
struct Scalar<W>(u32, PhantomData<W>);

impl<W> Scalar<W> {
    #[inline(always)]
    fn of(value: u32) -> Self {
        Self(value, PhantomData)
    }
}

impl<W> Add for Scalar<W> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::of(self.0.wrapping_add(other.0))
    }
}

impl<W> Sub for Scalar<W> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::of(self.0.wrapping_sub(other.0))
    }
}

impl<W: Word> Signed for Scalar<W> {
    #[inline(always)]
    fn abs(self) -> Self {
        Self::of((self.0 as i32).unsigned_abs())
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self {
        Self::of(self.0.saturating_sub(other.0))
    }

    #[inline(always)]
    fn within(self, limit: Self) -> Self {
        let limit = limit.0 as i32;
        Self::of((self.0 as i32).min(limit).max(limit.wrapping_neg()) as u32)
    }

    #[inline(always)]
    fn signed_as(self, signed: Self) -> Self {
        let negative = signed.shift_signed(31).0;
        Self::of((self.0 ^ negative).wrapping_sub(negative))
    }

    #[inline(always)]
    fn shift_signed(self, bits: u32) -> Self {
        Self::of((self.0 as i32 >> bits) as u32)
    }

    #[inline(always)]
    fn shift_left(self, bits: u32) -> Self {
        Self::of(self.0 << bits)
    }

    #[inline(always)]
    fn extend_sign(self) -> Self {
        self.shift_left(32 - W::BITS).shift_signed(32 - W::BITS)
    }

    #[inline(always)]
    fn after<const COUNT: usize>(self, previous: Self) -> Self {
        previous
    }
}

impl<W: Word> Lanes for Scalar<W> {
    type Word = W;
    const LEN: usize = 1;

    #[inline(always)]
    fn splat(self, value: u32) -> Self {
        Self::of(value)
    }

    #[inline(always)]
    unsafe fn load(self, from: *const W) -> Self {
        // SAFETY: the caller vouches for one word.
        Self::of(unsafe { from.read() }.into())
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut W) {
        // SAFETY: the caller vouches for one word.
        unsafe { to.write(W::truncate(self.0)) }
    }

    #[inline(always)]
    fn times(self, factor: u32) -> Self {
        Self::of(self.0.wrapping_mul(factor))
    }

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        Self::of(self.0 >> bits)
    }

    #[inline(always)]
    fn mul_high(self, factor: u32) -> Self {
        Self::of(match W::BITS {
            16 => self.0.wrapping_mul(factor) >> 16,
            _ => self.0.mul_high(factor),
        })
    }

    #[inline(always)]
    fn portion(self, parts: Self) -> Self {
        Self::of(self.0.wrapping_mul(parts.0) >> 8)
    }

    #[inline(always)]
    fn sort(self, other: Self) -> (Self, Self) {
        (Self::of(self.0.min(other.0)), Self::of(self.0.max(other.0)))
    }

    #[inline(always)]
    fn below(self, other: Self, yes: Self, no: Self) -> Self {
        if self.0 < other.0 { yes } else { no }
    }

    #[inline(always)]
    fn is_within(self, other: Self) -> bool {
        self.0 <= other.0
    }

    #[inline(always)]
    fn clamp(self, max: Self) -> Self {
        Self::of((self.0 as i32).max(0).min(max.0 as i32) as u32)
    }

    #[inline(always)]
    fn weighted(window: &Window<Self>, weights: &Window<Self>) -> Self {
        let products = window.iter().zip(weights).map(|(x, w)| x.times(w.0));
        products.fold(Self::of(0), Add::add)
    }

    #[inline(always)]
    fn approach(self, nearest: Nearest<Self>, amount: impl Fn(Self) -> Self) -> Self {
        // Where one side has no candidate, its distance has the top bit set, and loses.
        let (up, down) = (nearest.above.0, nearest.below.0.wrapping_neg());
        // Noise defeats a branch predictor, which costs a large core more than doing both sides.
        if cfg!(not(target_os = "none")) {
            let direction = u32::from(up < down).wrapping_sub(u32::from(down < up));
            return self + amount(Self::of(up.min(down))).times(direction);
        }
        match up.cmp(&down) {
            Ordering::Less => self + amount(Self::of(up)),
            Ordering::Greater => self - amount(Self::of(down)),
            Ordering::Equal => self,
        }
    }
}

/// The candidate that `K` chooses in one window: its divisor times the move that it proposes.
#[inline(always)]
pub(crate) fn chosen<K: Candidates>(window: Window<u32>) -> i32 {
    let nearest = K::nearest(window.map(Scalar::<u32>::of));
    Scalar::of(0).approach(nearest, |magnitude| magnitude).0 as i32
}

/// The centre of one window after a full step of `K`.
#[inline(always)]
pub(crate) fn projected<K: Candidates>(window: Window<u32>, max: u32) -> u32 {
    update::moved::<_, K, true>(window.map(Scalar::<u32>::of), 16, Scalar::of(max)).0
}
