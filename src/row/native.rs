//! Which lanes this target has, for each width of sample.

#[cfg(dsp)]
use super::dsp as native;
use super::lanes::Job;
#[cfg(all(vector, target_arch = "aarch64"))]
use super::neon as native;
#[cfg(not(any(vector, dsp)))]
use super::scalar as native;
#[cfg(all(vector, target_arch = "wasm32"))]
use super::wasm as native;
#[cfg(all(vector, target_arch = "x86_64"))]
use super::x86 as native;
use crate::sample::Word;
use crate::simd::Simd;

/// A word that every instruction set can work on.
pub(crate) trait LaneWord: Word {
    /// Runs `job` in the lanes of `simd`, which must be available.
    fn run(simd: Simd, job: impl Job<Self>);
}

impl LaneWord for u16 {
    #[inline(always)]
    fn run(simd: Simd, job: impl Job<Self>) {
        native::run_16(simd, job);
    }
}

impl LaneWord for u32 {
    #[inline(always)]
    fn run(simd: Simd, job: impl Job<Self>) {
        native::run_32(simd, job);
    }
}
