//! The denoiser's layers, as numbers. The row code, the shader and the references all follow these.

mod kinds;
mod table;

pub use kinds::{Fit, Layer, Quarter, Term};

pub(crate) use table::FITS;

/// How much work the denoiser does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Preset {
    /// Two quarter layers, three lines of delay. For microcontrollers, small FPGAs and fast video.
    Fast,
    /// About 1 dB cleaner, for several times the work and the memory.
    Best,
}

impl Preset {
    /// Every preset, from the cheapest.
    pub const ALL: &'static [Self] = &[Self::Fast, Self::Best];

    /// The name that the command and the manual use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Fast => "fast",
            Self::Best => "best",
        }
    }

    /// What the preset is for, in a line for a menu or a help text.
    pub const fn summary(self) -> &'static str {
        match self {
            Self::Fast => "What a microcontroller or a small FPGA runs",
            Self::Best => "About 1 dB cleaner, for several times the work",
        }
    }

    /// The layers for grey, luma and the planes of a mosaic, in order.
    pub const fn luma(self) -> &'static [Layer] {
        match self {
            Self::Fast => table::FAST_LUMA,
            Self::Best => table::BEST_LUMA,
        }
    }

    /// The layers for chroma, in order.
    pub const fn chroma(self) -> &'static [Layer] {
        match self {
            Self::Fast => table::FAST_CHROMA,
            Self::Best => table::BEST_CHROMA,
        }
    }

    /// The fraction bits that samples get, for pixels up to `maxval`.
    pub const fn fraction_bits(self, maxval: u16) -> u8 {
        match (self, maxval) {
            (Self::Best, ..1024) => 2,
            (Self::Best, ..2048) => 1,
            _ => 0,
        }
    }
}
