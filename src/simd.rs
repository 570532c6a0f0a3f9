//! The instruction sets, and which of them this processor has.

#[cfg(vector)]
use fearless_simd::Level;

/// What the processor has: detected with `std`, otherwise what the build may assume.
#[cfg(vector)]
#[inline(always)]
pub(crate) fn level() -> Level {
    Level::try_detect().unwrap_or(Level::baseline())
}

/// An instruction set for the row operations. Each gives the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Simd {
    /// Plain integer code, for any processor.
    Portable,
    /// 128-bit vectors, on every x86-64.
    Sse2,
    /// 256-bit vectors. Without `std`, only where the build targets x86-64-v3.
    Avx2,
    /// 512-bit vectors, on Ice Lake, Zen 4 and later. Without `std`, only where the build targets
    /// those.
    Avx512,
    /// 128-bit vectors, on AArch64.
    Neon,
    /// Two samples a register, on Cortex-M4, M7 and M33. There it replaces `Portable`.
    Dsp,
    /// 128-bit vectors, in WebAssembly that is built with `-Ctarget-feature=+simd128`.
    Wasm,
}

impl Simd {
    /// The instruction sets that work here, from the slowest to the fastest.
    ///
    /// ```
    /// use halfwin::Simd;
    ///
    /// assert_eq!(Simd::available().next(), Some(Simd::Portable));
    /// assert_eq!(Simd::available().last(), Some(Simd::best()));
    /// ```
    pub fn available() -> impl Iterator<Item = Self> {
        [
            Self::Portable,
            Self::Sse2,
            Self::Avx2,
            Self::Avx512,
            Self::Neon,
            Self::Dsp,
            Self::Wasm,
        ]
        .into_iter()
        .filter(|simd| simd.is_available())
    }

    /// The one that streams use by default.
    #[inline(always)]
    pub fn best() -> Self {
        if cfg!(vector) {
            Self::available().last().unwrap_or(Self::Portable)
        } else if cfg!(dsp) {
            Self::Dsp
        } else {
            Self::Portable
        }
    }

    /// A short name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Sse2 => "sse2",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
            Self::Dsp => "dsp",
            Self::Wasm => "simd128",
        }
    }

    #[inline(always)]
    pub(crate) fn is_available(self) -> bool {
        match self {
            Self::Portable => !cfg!(dsp),
            Self::Dsp => cfg!(dsp),
            Self::Wasm => cfg!(all(vector, target_arch = "wasm32")),
            Self::Sse2 => cfg!(all(vector, target_arch = "x86_64")),
            #[cfg(all(vector, target_arch = "x86_64"))]
            Self::Avx2 => level().as_avx2().is_some(),
            #[cfg(all(vector, target_arch = "x86_64"))]
            Self::Avx512 => level().as_avx512().is_some(),
            _ => self == Self::Neon && cfg!(all(vector, target_arch = "aarch64")),
        }
    }

    /// Runs plain loops, which the compiler may vectorise beyond the target's baseline.
    #[inline(always)]
    pub(crate) fn vectorize<R>(self, loops: impl FnOnce() -> R) -> R {
        #[cfg(all(vector, target_arch = "x86_64"))]
        if let (Self::Avx512, Some(avx512)) = (self, level().as_avx512()) {
            return fearless_simd::Simd::vectorize(avx512, loops);
        }
        #[cfg(all(vector, target_arch = "x86_64"))]
        if let (Self::Avx2, Some(avx2)) = (self, level().as_avx2()) {
            return fearless_simd::Simd::vectorize(avx2, loops);
        }
        loops()
    }
}
