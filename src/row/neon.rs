//! AArch64: NEON.

use core::arch::aarch64::*;

use fearless_simd::prelude::*;
use fearless_simd::{Neon, i16x8, u16x8, u32x4};

use super::lanes::Job;
use super::scalar;
use super::vector::{Tuned, instruction, run_with};
use crate::simd::{Simd, level};

#[inline(always)]
pub(super) fn run_16(simd: Simd, job: impl Job<u16>) {
    match simd {
        Simd::Neon => run_with::<_, u16x8<_>>(level().as_neon(), job),
        _ => scalar::run(simd, job),
    }
}

#[inline(always)]
pub(super) fn run_32(simd: Simd, job: impl Job<u32>) {
    match simd {
        Simd::Neon => run_with::<_, u32x4<_>>(level().as_neon(), job),
        _ => scalar::run(simd, job),
    }
}

impl Tuned<Neon> for u32x4<Neon> {}

impl Tuned<Neon> for u16x8<Neon> {
    #[inline(always)]
    fn mul_high(self, factors: Self) -> Self {
        fearless_simd::kernel!(
            #[inline(always)]
            fn upper(_token: Neon, a: uint16x8_t, b: uint16x8_t) -> uint16x8_t {
                let (low, high) = (
                    vmull_u16(vget_low_u16(a), vget_low_u16(b)),
                    vmull_high_u16(a, b),
                );
                vuzp2q_u16(vreinterpretq_u16_u32(low), vreinterpretq_u16_u32(high))
            }
        );
        upper(self.simd, self.into(), factors.into()).simd_into(self.simd)
    }

    #[inline(always)]
    fn mul_round(self, factor: i16) -> Option<Self> {
        let (lanes, factor) = (self.cast_signed(), i16x8::splat(self.simd, factor));
        let product: i16x8<_> = instruction!(Neon, int16x8_t, vqrdmulhq_s16(lanes, factor));
        Some(product.bitcast())
    }
}
