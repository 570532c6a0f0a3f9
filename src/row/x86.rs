//! x86-64: SSE2, AVX2 and AVX-512, with the two instructions that `fearless_simd` lacks.

use core::arch::x86_64::{
    __m128i, __m256i, __m512i, _mm_mulhi_epu16, _mm256_mulhi_epu16, _mm256_sign_epi16,
    _mm512_mulhi_epu16,
};

use fearless_simd::prelude::*;
use fearless_simd::{
    Avx2, Avx512, Sse2, i16x16, kernel, u16x8, u16x16, u16x32, u32x4, u32x8, u32x16,
};

use super::lanes::Job;
use super::vector::{Tuned, level, opaque, run_with};
use super::{Simd, scalar};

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
impl Tuned<Avx2> for u32x8<Avx2> {}
impl Tuned<Avx512> for u32x16<Avx512> {}

impl Tuned<Sse2> for u16x8<Sse2> {
    #[inline(always)]
    fn mul_high(self, factor: u16) -> Self {
        kernel!(
            #[inline(always)]
            fn high(_token: Sse2, p: __m128i, q: __m128i) -> __m128i {
                _mm_mulhi_epu16(p, q)
            }
        );
        high(
            self.simd,
            self.into(),
            Self::splat(self.simd, factor).into(),
        )
        .simd_into(self.simd)
    }
}

impl Tuned<Avx2> for u16x16<Avx2> {
    #[inline(always)]
    fn mul_high(self, factor: u16) -> Self {
        kernel!(
            #[inline(always)]
            fn high(_token: Avx2, p: __m256i, q: __m256i) -> __m256i {
                _mm256_mulhi_epu16(p, q)
            }
        );
        high(
            self.simd,
            self.into(),
            Self::splat(self.simd, factor).into(),
        )
        .simd_into(self.simd)
    }

    #[inline(always)]
    fn approach(self, above: Self, below: Self, amount: impl Fn(Self) -> Self) -> Self {
        kernel!(
            #[inline(always)]
            fn with_sign(_token: Avx2, value: __m256i, sign: __m256i) -> __m256i {
                _mm256_sign_epi16(value, sign)
            }
        );
        // With their top bits flipped the distances compare as signed, and so a saturating
        // difference has the sign of the move. Flipping back merges with the rounding's addition.
        let top = Self::splat(self.simd, opaque(0x8000) as u16);
        let (up, down): (i16x16<_>, i16x16<_>) = ((above + top).bitcast(), (top - below).bitcast());
        let amount = amount(up.min(down).bitcast::<Self>() ^ 0x8000);
        let moved: Self = with_sign(self.simd, amount.into(), down.saturating_sub(up).into())
            .simd_into(self.simd);
        self + moved
    }
}

impl Tuned<Avx512> for u16x32<Avx512> {
    #[inline(always)]
    fn mul_high(self, factor: u16) -> Self {
        kernel!(
            #[inline(always)]
            fn high(_token: Avx512, p: __m512i, q: __m512i) -> __m512i {
                _mm512_mulhi_epu16(p, q)
            }
        );
        high(
            self.simd,
            self.into(),
            Self::splat(self.simd, factor).into(),
        )
        .simd_into(self.simd)
    }
}
