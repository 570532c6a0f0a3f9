//! The settings that every kind of stream has.

use crate::error::ConfigError;
use crate::format::{Format, MAX_WIDTH};
use crate::simd::Simd;

/// The lines that a stream takes, and how it holds them, whatever it then computes.
#[derive(Clone, Copy)]
pub(crate) struct Lines {
    pub(crate) width: usize,
    pub(crate) format: Format,
    pub(crate) maxval: u16,
    pub(crate) fraction_bits: u8,
    pub(crate) luma_only: bool,
    pub(crate) simd: Option<Simd>,
}

impl Lines {
    /// The instruction set in force.
    #[inline(always)]
    pub(crate) fn simd(&self) -> Result<Simd, ConfigError> {
        match self.simd {
            Some(simd) if !simd.is_available() => Err(ConfigError::Simd(simd)),
            Some(simd) => Ok(simd),
            None => Ok(Simd::best()),
        }
    }

    #[inline(always)]
    pub(crate) const fn check(&self) -> Result<(), ConfigError> {
        match self.check_width() {
            Ok(()) => self.check_channels(),
            error => error,
        }
    }

    #[inline(always)]
    pub(super) const fn check_width(&self) -> Result<(), ConfigError> {
        let (width, multiple) = (self.width, self.format.width_multiple());
        if width == 0 || width > MAX_WIDTH {
            Err(ConfigError::Width { width })
        } else if width & (multiple - 1) != 0 {
            Err(ConfigError::WidthMultiple { width, multiple })
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    pub(super) const fn check_channels(&self) -> Result<(), ConfigError> {
        let (maxval, most) = (self.maxval, self.format.maxval());
        if maxval == 0 || maxval > most || (maxval != most && self.format.is_packed()) {
            Err(ConfigError::Maxval { maxval })
        } else if self.luma_only && !self.format.has_luma_apart() {
            Err(ConfigError::LumaOnly)
        } else {
            Ok(())
        }
    }
}
