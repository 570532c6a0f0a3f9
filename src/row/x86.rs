//! x86-64: SSE2, AVX2 and AVX-512, with the instructions that `fearless_simd` lacks.

use core::arch::asm;
use core::arch::x86_64::*;

use fearless_simd::prelude::*;
use fearless_simd::{Avx2, Avx512, Sse2, u16x8, u16x16, u16x32, u32x4, u32x8, u32x16};

use super::lanes::{Gaps, Job};
use super::scalar;
use super::vector::{Tuned, instruction, opaque, run_with};
use crate::divider::Divider;
use crate::simd::{Simd, level};

#[inline(always)]
pub(super) fn run_16(simd: Simd, job: impl Job<u16>) {
    match simd {
        Simd::Avx512 => run_with::<_, u16x32<_>>(level().as_avx512(), job),
        Simd::Avx2 => run_with::<_, u16x16<_>>(level().as_avx2(), job),
        Simd::Sse2 => run_with::<_, u16x8<_>>(level().as_sse2(), job),
        _ => scalar::run(simd, job),
    }
}

#[inline(always)]
pub(super) fn run_32(simd: Simd, job: impl Job<u32>) {
    match simd {
        Simd::Avx512 => run_with::<_, u32x16<_>>(level().as_avx512(), job),
        Simd::Avx2 => run_with::<_, u32x8<_>>(level().as_avx2(), job),
        Simd::Sse2 => run_with::<_, u32x4<_>>(level().as_sse2(), job),
        _ => scalar::run(simd, job),
    }
}

impl Tuned<Sse2> for u32x4<Sse2> {}
impl Tuned<Avx512> for u32x16<Avx512> {}

impl Tuned<Avx2> for u32x8<Avx2> {
    #[inline(always)]
    fn signed_as(self, signed: Self) -> Self {
        self.with_sign(signed)
    }

    #[inline(always)]
    fn with_sign(self, sign: Self) -> Self {
        instruction!(Avx2, __m256i, _mm256_sign_epi32(self, sign))
    }
}

impl Tuned<Sse2> for u16x8<Sse2> {
    #[inline(always)]
    fn mul_high(self, factors: Self) -> Self {
        instruction!(Sse2, __m128i, _mm_mulhi_epu16(self, factors))
    }
}

impl Tuned<Avx2> for u16x16<Avx2> {
    #[inline(always)]
    fn signed_as(self, signed: Self) -> Self {
        self.with_sign(signed)
    }

    #[inline(always)]
    fn mul_high(self, factors: Self) -> Self {
        instruction!(Avx2, __m256i, _mm256_mulhi_epu16(self, factors))
    }

    /// The compiler would widen both sides to 32 bits, to make use of the zeros that it knows of.
    #[cfg(not(miri))]
    #[inline(always)]
    fn mul_high_as_written(self, factors: Self) -> Self {
        fearless_simd::kernel!(
            #[inline(always)]
            fn upper(_token: Avx2, first: __m256i, second: __m256i) -> __m256i {
                let product;
                // SAFETY: the token proves that the processor has this, and it touches only registers.
                unsafe {
                    asm!("vpmulhuw {}, {}, {}", lateout(ymm_reg) product, in(ymm_reg) first, in(ymm_reg) second, options(pure, nomem, nostack, preserves_flags));
                }
                product
            }
        );
        upper(self.simd, self.into(), factors.into()).simd_into(self.simd)
    }

    #[inline(always)]
    fn mul_round(self, factor: i16) -> Option<Self> {
        let factor = Self::splat(self.simd, factor as u16);
        Some(instruction!(
            Avx2,
            __m256i,
            _mm256_mulhrs_epi16(self, factor)
        ))
    }

    #[inline(always)]
    fn with_sign(self, sign: Self) -> Self {
        instruction!(Avx2, __m256i, _mm256_sign_epi16(self, sign))
    }

    #[inline(always)]
    fn nudge(self, amount: Self, up: Self, down: Self) -> Self {
        // With their top bits flipped the gaps compare as signed, and so a saturating difference
        // has the sign of the move.
        let top = Self::splat(self.simd, opaque(0x8000) as u16);
        let (up, down) = ((up + top).cast_signed(), (down + top).cast_signed());
        self + amount.with_sign(down.saturating_sub(up).bitcast())
    }
}

impl Tuned<Avx512> for u16x32<Avx512> {
    #[inline(always)]
    fn signed_as(self, signed: Self) -> Self {
        let zero = Self::splat(self.simd, 0);
        signed
            .cast_signed()
            .simd_lt(zero.cast_signed())
            .select(zero - self, self)
    }

    #[inline(always)]
    fn mul_high(self, factors: Self) -> Self {
        instruction!(Avx512, __m512i, _mm512_mulhi_epu16(self, factors))
    }

    #[inline(always)]
    fn mul_round(self, factor: i16) -> Option<Self> {
        let factor = Self::splat(self.simd, factor as u16);
        Some(instruction!(
            Avx512,
            __m512i,
            _mm512_mulhrs_epi16(self, factor)
        ))
    }

    /// The compiler would shift straight from memory, and only one of Intel's two ports can shift.
    #[inline(always)]
    fn doubled(self) -> Self {
        fearless_simd::kernel!(
            #[inline(always)]
            fn add(_token: Avx512, lanes: __m512i) -> __m512i {
                let sum;
                // SAFETY: the token proves that the processor has this, and it touches only registers.
                unsafe {
                    asm!("vpaddw {0}, {1}, {1}", lateout(zmm_reg) sum, in(zmm_reg) lanes, options(pure, nomem, nostack, preserves_flags));
                }
                sum
            }
        );
        add(self.simd, self.into()).simd_into(self.simd)
    }

    /// Here an instruction can leave some lanes out at no cost.
    #[inline(always)]
    fn shortcut(self, gaps: Gaps<Self>, divider: Divider, max: Option<Self>) -> Option<Self> {
        let (
            Gaps {
                up,
                down,
                sign: None,
            },
            Some((factor, negates)),
        ) = (gaps, divider.rounding())
        else {
            return None;
        };
        let (rise, fall) = (up.simd_lt(down), down.simd_lt(up));
        let zero = Self::splat(self.simd, 0);
        let rises = rise.select(up.mul_round(factor)?, zero);
        if negates && max.is_none() {
            return Some(self + fall.select(down.mul_round(-factor)?, rises));
        }
        let falls = fall.select(down.mul_round(factor)?, zero);
        let moved = (self + rises).saturating_sub(falls);
        Some(match max {
            Some(max) => moved.min(max),
            None => moved,
        })
    }
}
