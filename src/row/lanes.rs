//! The operations that the kernels need of a register, and what a register needs of a kernel.

use core::ops::{Add, Sub};

use crate::divider::Divider;
use crate::kernel::Table;
use crate::sample::Word;

/// Operations on lanes that hold signed numbers, or magnitudes.
pub(crate) trait Signed: Copy + Add<Output = Self> + Sub<Output = Self> {
    fn abs(self) -> Self;

    /// Subtracts magnitudes, stopping at zero.
    fn less(self, other: Self) -> Self;

    /// Limits signed lanes to `-limit..=limit`.
    fn within(self, limit: Self) -> Self;

    /// Gives a magnitude the sign of `signed`, and must be zero where that is.
    fn signed_as(self, signed: Self) -> Self;

    /// Divides signed lanes by `2^bits`, rounding down.
    fn shift_signed(self, bits: u32) -> Self;

    /// Multiplies by `2^bits` magnitudes that stay within their lanes.
    fn shift_left(self, bits: u32) -> Self;

    /// Makes a signed number of what [`Lanes::load`] read as unsigned.
    #[inline(always)]
    fn extend_sign(self) -> Self {
        self
    }

    /// The lanes that lie `COUNT` places before these, given the register before. `COUNT` is a power
    /// of two, and less than the number of lanes.
    fn after<const COUNT: usize>(self, previous: Self) -> Self;
}

/// One or more samples in a register.
///
/// Arithmetic wraps, so a lane holds a signed candidate as well as a sample. Having a value proves
/// that the processor has the instructions, which is why constructors take `self`.
pub(crate) trait Lanes: Signed {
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

    /// `self * factor >> 16`, for lanes under 2^16. The factor must fit a lane.
    #[inline(always)]
    fn scaled(self, factor: u32) -> Self {
        match Self::Word::BITS {
            16 => self.mul_high(factor),
            _ => self.shift_left(16).mul_high(factor),
        }
    }

    /// `self * parts >> 8`, for lanes under 2^24 and parts under 256.
    fn portion(self, parts: Self) -> Self;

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

    /// `yes` in the lanes where `self` is less than `other`, read as unsigned, and `no` in the rest.
    fn below(self, other: Self, yes: Self, no: Self) -> Self;

    /// Whether no lane is greater than that of `other`, read as unsigned.
    fn is_within(self, other: Self) -> bool;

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

/// The 3x3 neighbourhood, row by row.
pub(crate) type Window<L> = [L; 9];

/// The least and the greatest of some candidates, read as unsigned. Negative numbers then come
/// last, so these are the nearest to zero from above and from below.
#[derive(Clone, Copy)]
pub(crate) struct Nearest<L> {
    pub(super) above: L,
    pub(super) below: L,
}

impl<L: Lanes> Nearest<L> {
    #[inline(always)]
    pub(super) fn of(first: L, second: L) -> Self {
        let (above, below) = first.sort(second);
        Self { above, below }
    }

    #[inline(always)]
    pub(super) fn and(self, other: Self) -> Self {
        Self {
            above: self.above.min(other.above),
            below: self.below.max(other.below),
        }
    }

    /// Scaling keeps the order, so it can wait until only two values are left.
    #[inline(always)]
    pub(super) fn doubled(self) -> Self {
        Self {
            above: self.above + self.above,
            below: self.below + self.below,
        }
    }

    #[inline(always)]
    pub(super) fn tripled(self) -> Self {
        Self {
            above: self.above.times(3),
            below: self.below.times(3),
        }
    }
}

/// A built-in kernel, as a type.
pub(crate) trait Candidates: Default {
    const TABLE: Table<'static>;

    fn nearest<L: Lanes>(window: Window<L>) -> Nearest<L>;

    /// The same choice, for vectors.
    #[cfg(vector)]
    #[inline(always)]
    fn gaps<L: Lanes>(window: Window<L>) -> Gaps<L> {
        Self::nearest(window).into()
    }
}

/// From zero to the nearest candidate on either side. A side with none has the top bit set, and loses.
#[cfg(vector)]
#[derive(Clone, Copy)]
pub(crate) struct Gaps<L> {
    pub(super) up: L,
    pub(super) down: L,
    /// Where there is one, the move is multiplied by its sign: -1, 0 or 1.
    pub(super) sign: Option<L>,
}

#[cfg(vector)]
impl<L> Gaps<L> {
    #[inline(always)]
    pub(super) fn map<M>(self, change: impl Fn(L) -> M) -> Gaps<M> {
        Gaps {
            up: change(self.up),
            down: change(self.down),
            sign: self.sign.map(change),
        }
    }
}

#[cfg(vector)]
impl<L: Lanes> From<Nearest<L>> for Gaps<L> {
    #[inline(always)]
    fn from(Nearest { above, below }: Nearest<L>) -> Self {
        Self {
            up: above,
            down: below.splat(0) - below,
            sign: None,
        }
    }
}
