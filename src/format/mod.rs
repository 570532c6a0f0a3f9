//! Pixel formats: how a line's bytes become planes of samples, and back.

mod cells;
mod codec;
mod packed_gray;
mod pixel;
mod plane;
mod yuv;

pub(crate) use codec::Codec;
pub(crate) use plane::Plane;
pub use yuv::{Yuv, YuvPlane};

/// The order of the two bytes of a 16-bit value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Endian {
    /// Low byte first.
    Little,
    /// High byte first.
    Big,
}

impl Endian {
    /// This processor's order, which a `[u16]` has.
    pub const NATIVE: Self = if cfg!(target_endian = "big") {
        Self::Big
    } else {
        Self::Little
    };
}

/// How a line holds its pixels.
///
/// Each channel is filtered as an image of its own, at its own resolution, and the output has the
/// input's format. Channels are treated alike, so BGR is [`Rgb8`](Self::Rgb8), and one Bayer
/// format serves all four patterns. Alpha passes through untouched.
///
/// The 16-bit formats hold 9 to 16 bits in the low end; say how many with
/// [`Config::maxval`](crate::Config::maxval).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Format {
    /// A byte a pixel.
    Gray8,
    /// Two bytes a pixel.
    Gray16(Endian),
    /// Grey, then alpha.
    GrayAlpha8,
    /// Grey, then alpha, two bytes each.
    GrayAlpha16(Endian),
    /// Three channels: RGB888.
    Rgb8,
    /// Three channels, two bytes each.
    Rgb16(Endian),
    /// Three channels, then alpha.
    Rgba8,
    /// Three channels, then alpha, two bytes each.
    Rgba16(Endian),
    /// 5, 6 and 5 bits in a 16-bit word. The channels get 3, 2 and 3 extra fraction bits, so they
    /// are filtered as finely as 8-bit ones.
    Rgb565(Endian),
    /// Two pixels as `Y U Y V`. The width must be even.
    Yuyv,
    /// Two pixels as `U Y V Y`. The width must be even.
    Uyvy,
    /// `U V` pairs: the second plane of NV12 and NV21. The width counts pairs.
    Uv8,
    /// `U V` pairs, two bytes each.
    Uv16(Endian),
    /// A colour mosaic with a 2x2 pattern, a byte a pixel.
    Bayer8,
    /// A colour mosaic with a 2x2 pattern, two bytes a pixel.
    Bayer16(Endian),
    /// A mosaic in MIPI RAW10: four high bytes, then their low bits. The width must be a multiple
    /// of 4.
    BayerRaw10,
    /// A mosaic in MIPI RAW12: two high bytes, then their low bits. The width must be even.
    BayerRaw12,
    /// A monochrome sensor's MIPI RAW10.
    GrayRaw10,
    /// A monochrome sensor's MIPI RAW12.
    GrayRaw12,
}

/// What a plane of samples stands for.
#[derive(Clone, Copy)]
pub(crate) enum Channel {
    Full,
    Alpha,
    /// Chroma, its width halved this many times.
    Chroma(u32),
    /// The columns of a mosaic with this parity.
    Mosaic(usize),
    /// This many bits short of 8.
    Short(u8),
}

impl Format {
    /// Bytes in a line of `width` pixels.
    ///
    /// ```
    /// assert_eq!(halfwin::Format::BayerRaw10.line_bytes(1920), 2400);
    /// ```
    pub const fn line_bytes(self, width: usize) -> usize {
        let bits = match self {
            Self::Gray8 | Self::Bayer8 => 8,
            Self::BayerRaw10 | Self::GrayRaw10 => 10,
            Self::BayerRaw12 | Self::GrayRaw12 => 12,
            Self::Gray16(_) | Self::Bayer16(_) | Self::GrayAlpha8 | Self::Rgb565(_) => 16,
            Self::Yuyv | Self::Uyvy | Self::Uv8 => 16,
            Self::Rgb8 => 24,
            Self::Rgba8 | Self::GrayAlpha16(_) | Self::Uv16(_) => 32,
            Self::Rgb16(_) => 48,
            Self::Rgba16(_) => 64,
        };
        width.saturating_mul(bits).div_ceil(8)
    }

    /// The largest value that a channel can hold. RGB565 counts as widened to 8 bits.
    pub const fn maxval(self) -> u16 {
        match self {
            Self::BayerRaw10 | Self::GrayRaw10 => 1023,
            Self::BayerRaw12 | Self::GrayRaw12 => 4095,
            _ if self.endian().is_some() => u16::MAX,
            _ => 255,
        }
    }

    /// The byte order, where each channel has two bytes.
    pub const fn endian(self) -> Option<Endian> {
        match self {
            Self::Gray16(endian)
            | Self::GrayAlpha16(endian)
            | Self::Rgb16(endian)
            | Self::Rgba16(endian)
            | Self::Uv16(endian)
            | Self::Bayer16(endian) => Some(endian),
            _ => None,
        }
    }

    /// Whether channels share bytes, which fixes their maxval.
    pub(crate) const fn is_packed(self) -> bool {
        matches!(self, Self::Rgb565(_)) || matches!(self.maxval(), 1023 | 4095)
    }

    /// Whether no channel mixes luma with colour.
    pub(crate) const fn has_luma_apart(self) -> bool {
        matches!(
            self.channels(),
            [Channel::Full] | [Channel::Full, Channel::Alpha] | [.., Channel::Chroma(_)]
        )
    }

    /// Whether the first three channels are a pixel's red, green and blue.
    pub(crate) const fn is_rgb(self) -> bool {
        matches!(
            self.channels(),
            [_, _, Channel::Full | Channel::Short(_), ..]
        )
    }

    /// Whether the first channel is grey or luma.
    pub(crate) const fn has_gray(self) -> bool {
        self.has_luma_apart() && matches!(self.channels(), [Channel::Full, ..])
    }

    /// A power of two.
    pub(crate) const fn width_multiple(self) -> usize {
        match self {
            Self::BayerRaw10 | Self::GrayRaw10 => 4,
            Self::BayerRaw12 | Self::GrayRaw12 | Self::Yuyv | Self::Uyvy => 2,
            _ => 1,
        }
    }

    /// Lines to one row of every plane: 2 for a mosaic, whose odd lines have planes of their own.
    pub(crate) const fn line_period(self) -> usize {
        match self.channels() {
            [Channel::Mosaic(_), ..] => 2,
            _ => 1,
        }
    }

    /// The planes that one line feeds.
    pub(crate) const fn channels(self) -> &'static [Channel] {
        use Channel::{Alpha, Chroma, Full, Mosaic, Short};
        match self {
            Self::Gray8 | Self::Gray16(_) | Self::GrayRaw10 | Self::GrayRaw12 => &[Full],
            Self::GrayAlpha8 | Self::GrayAlpha16(_) => &[Full, Alpha],
            Self::Rgb8 | Self::Rgb16(_) => &[Full, Full, Full],
            Self::Rgba8 | Self::Rgba16(_) => &[Full, Full, Full, Alpha],
            Self::Rgb565(_) => &[Short(3), Short(2), Short(3)],
            Self::Yuyv | Self::Uyvy => &[Full, Chroma(1), Chroma(1)],
            Self::Uv8 | Self::Uv16(_) => &[Chroma(0), Chroma(0)],
            Self::Bayer8 | Self::Bayer16(_) | Self::BayerRaw10 | Self::BayerRaw12 => {
                &[Mosaic(0), Mosaic(1)]
            }
        }
    }
}
