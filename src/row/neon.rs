//! AArch64: NEON.

use fearless_simd::{Neon, u16x8, u32x4};

use super::lanes::Job;
use super::vector::{Tuned, level, run_with};
use super::{Simd, scalar};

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

impl Tuned<Neon> for u16x8<Neon> {}
impl Tuned<Neon> for u32x4<Neon> {}
