//! WebAssembly: `simd128`.

use core::arch::wasm32::*;

use fearless_simd::prelude::*;
use fearless_simd::{WasmSimd128, i16x8, u16x8, u32x4};

use super::lanes::Job;
use super::scalar;
use super::vector::{Tuned, instruction, run_with};
use crate::simd::{Simd, level};

#[inline(always)]
pub(super) fn run_16(simd: Simd, job: impl Job<u16>) {
    match simd {
        Simd::Wasm => run_with::<_, u16x8<_>>(level().as_wasm_simd128(), job),
        _ => scalar::run(simd, job),
    }
}

#[inline(always)]
pub(super) fn run_32(simd: Simd, job: impl Job<u32>) {
    match simd {
        Simd::Wasm => run_with::<_, u32x4<_>>(level().as_wasm_simd128(), job),
        _ => scalar::run(simd, job),
    }
}

impl Tuned<WasmSimd128> for u32x4<WasmSimd128> {}

impl Tuned<WasmSimd128> for u16x8<WasmSimd128> {
    #[inline(always)]
    fn mul_high(self, factors: Self) -> Self {
        let (a, b) = (self.into(), factors.into());
        let (low, high) = (u32x4_extmul_low_u16x8(a, b), u32x4_extmul_high_u16x8(a, b));
        u16x8_narrow_i32x4(u32x4_shr(low, 16), u32x4_shr(high, 16)).simd_into(self.simd)
    }

    /// A byte at a time, since the upper half of a product takes many instructions.
    #[inline(always)]
    fn portion(self, parts: Self) -> Self {
        (self >> 8) * parts + (((self & 0xFF) * parts) >> 8)
    }

    #[inline(always)]
    fn mul_round(self, factor: i16) -> Option<Self> {
        let (lanes, factor) = (self.cast_signed(), i16x8::splat(self.simd, factor));
        let product: i16x8<_> = instruction!(WasmSimd128, v128, i16x8_q15mulr_sat(lanes, factor));
        Some(product.bitcast())
    }
}
