//! What a [`Processor`](super::Processor) computes on.

use super::VideoError;
use crate::config::{Config, Denoise};
use crate::format::Format;
use crate::layer::Preset;

/// The shape of one plane's lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Lines {
    /// How a line's bytes hold its pixels.
    pub format: Format,
    /// Pixels in a line.
    pub width: usize,
    /// The largest pixel value.
    pub maxval: u16,
    /// What the plane holds.
    pub role: Role,
    /// Whether grey or luma runs from 16 to 235, which matters to the measuring of noise and stripes.
    pub is_limited: bool,
}

/// What a plane holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// The whole picture, or its luma.
    Main,
    /// U, V or both.
    Chroma,
    /// Alpha, which passes through untouched.
    Alpha,
}

impl Lines {
    /// A main plane.
    pub const fn new(format: Format, width: usize, maxval: u16) -> Self {
        Self {
            format,
            width,
            maxval,
            role: Role::Main,
            is_limited: false,
        }
    }

    /// Sets what the plane holds.
    pub const fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    /// Says whether the range is [limited](crate::Estimator::set_limited_range).
    pub const fn limited_range(self, is_limited: bool) -> Self {
        Self { is_limited, ..self }
    }

    /// Says that only the low `bits` of each value are used.
    pub fn bits(self, bits: u32) -> Result<Self, VideoError> {
        let most = u16::BITS - self.maxval.leading_zeros();
        if !(1..=most).contains(&bits) {
            return Err(VideoError::Bits { bits, most });
        }
        let maxval = self.maxval.min(u16::MAX >> (16 - bits));
        Ok(Self { maxval, ..self })
    }

    /// Says that the grey values are a Bayer mosaic.
    pub fn bayer(self) -> Result<Self, VideoError> {
        let format = match self.format {
            _ if self.role != Role::Main => return Err(VideoError::Bayer),
            Format::Gray8 | Format::Bayer8 => Format::Bayer8,
            Format::Gray16(endian) | Format::Bayer16(endian) => Format::Bayer16(endian),
            Format::GrayRaw10 | Format::BayerRaw10 => Format::BayerRaw10,
            Format::GrayRaw12 | Format::BayerRaw12 => Format::BayerRaw12,
            Format::GrayRaw14 | Format::BayerRaw14 => Format::BayerRaw14,
            _ => return Err(VideoError::Bayer),
        };
        Ok(Self { format, ..self })
    }

    /// Bytes in a line, without padding.
    pub const fn bytes(self) -> usize {
        self.format.line_bytes(self.width)
    }

    /// `config`, for these lines.
    pub const fn kernel(self, config: Config) -> Config {
        let config = config
            .width(self.width)
            .format(self.format)
            .maxval(self.maxval);
        match self.role {
            Role::Alpha => config.iterations(0),
            Role::Chroma if config.luma_only => config.iterations(0),
            _ => config,
        }
    }

    /// A denoiser's settings, for these lines.
    pub const fn denoise(self, preset: Preset) -> Denoise {
        Denoise::new(preset, self.width)
            .format(self.format)
            .maxval(self.maxval)
            .chroma_plane(matches!(self.role, Role::Chroma))
    }
}
