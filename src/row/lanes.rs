//! The operations that the kernels need of a register.

use core::ops::{Add, Sub};

use super::candidates::{Candidates, Nearest, Window};
use crate::divider::Divider;
use crate::sample::Word;

/// One or more samples in a register.
///
/// Arithmetic wraps, so a lane holds a signed candidate as well as a sample. Having a value proves
/// that the processor has the instructions, which is why constructors take `self`.
pub(crate) trait Lanes: Copy + Add<Output = Self> + Sub<Output = Self> {
    /// How a lane is stored.
    type Word: Word;

    /// The number of lanes: a power of two, at most [`ALIGN`](super::ALIGN).
    const LEN: usize;

    fn splat(self, value: u32) -> Self;

    /// # Safety
    ///
    /// `from` must be valid for reading `LEN` words.
    unsafe fn load(self, from: *const Self::Word) -> Self;

    /// # Safety
    ///
    /// `to` must be valid for writing `LEN` words.
    unsafe fn store(self, to: *mut Self::Word);

    /// Multiplies samples by a small constant, or anything by 3.
    fn times(self, factor: u32) -> Self;

    /// Divides lanes that are not negative by `2^bits`, rounding down.
    fn shift_right(self, bits: u32) -> Self;

    /// The upper word of the unsigned product with `factor`.
    fn mul_high(self, factor: u32) -> Self;

    /// `self * multiplier >> (word bits + shift)`, where 16-bit factors are under 2^15.
    #[inline(always)]
    fn quotient(self, multiplier: u32, shift: u32) -> Self {
        self.mul_high(multiplier).shift_right(shift)
    }

    /// The lesser and the greater, read as unsigned.
    fn sort(self, other: Self) -> (Self, Self);

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.sort(other).0
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.sort(other).1
    }

    /// Limits signed lanes to `0..=max`.
    fn clamp(self, max: Self) -> Self;

    /// A weight, in the form that [`weighted`](Self::weighted) wants.
    #[inline(always)]
    fn weight(self, weight: i8) -> Self {
        self.splat(i32::from(weight) as u32)
    }

    /// The sum of products of samples and weights.
    fn weighted(window: &Window<Self>, weights: &Window<Self>) -> Self;

    /// Moves towards the nearer of two candidates, or nowhere if they tie, by `amount` of its magnitude.
    fn approach(self, nearest: Nearest<Self>, amount: impl Fn(Self) -> Self) -> Self;

    /// As [`approach`](Self::approach), by a full step.
    #[inline(always)]
    fn reach(self, nearest: Nearest<Self>, divider: Divider) -> Self {
        self.approach(
            nearest,
            #[inline(always)]
            |magnitude| divider.full(magnitude),
        )
    }

    /// The centre of `window` after a full step of `K`, clamped to `max` if there is one.
    #[inline(always)]
    fn project<K: Candidates>(window: Window<Self>, divider: Divider, max: Option<Self>) -> Self {
        window[4].reach(K::nearest(window), divider).clamp_to(max)
    }

    #[inline(always)]
    fn clamp_to(self, max: Option<Self>) -> Self {
        match max {
            Some(max) => self.clamp(max),
            None => self,
        }
    }
}

/// Work that can be done in any lanes: a closure with a generic parameter.
pub(crate) trait Job<W> {
    /// `lanes` has no meaningful value.
    fn run<L: Lanes<Word = W>>(self, lanes: L);
}
