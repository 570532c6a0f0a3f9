//! Pixel formats: what a line's bytes hold.

mod plane;

pub(crate) use plane::Plane;

/// The widest line, in pixels.
pub(crate) const MAX_WIDTH: usize = 1 << 20;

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

use Channel::{Alpha, Chroma, Full, Mosaic, Short};

/// Declares [`Format`] together with its list, so that no format can be left out of that.
macro_rules! formats {
    (@each $list:ident, $count:ident, $format:path) => {
        $list[$count] = $format;
        $count += 1;
    };
    (@each $list:ident, $count:ident, $format:path, Endian) => {
        ($list[$count], $list[$count + 1]) = ($format(Endian::Little), $format(Endian::Big));
        $count += 2;
    };
    (@name $name:literal, $value:ident, $format:path) => { $name };
    (@name $name:literal, $value:ident, $format:path, Endian) => {
        match $value {
            $format(Endian::Little) => concat!($name, "_le"),
            _ => concat!($name, "_be"),
        }
    };
    ($(
        $(#[$doc:meta])* $variant:ident $(($endian:tt))? =>
            $name:literal, $bits:literal, $depth:literal, $group:literal, $channels:expr;
    )*) => {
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
            $($(#[$doc])* $variant $(($endian))?,)*
        }

        impl Format {
            /// Every format, in each of its byte orders.
            pub const ALL: &'static [Self] = {
                const FOUND: ([Format; 64], usize) = {
                    let (mut list, mut count) = ([Format::Gray8; 64], 0);
                    $(formats!(@each list, count, Format::$variant $(, $endian)?);)*
                    (list, count)
                };
                FOUND.0.split_at(FOUND.1).0
            };

            /// A short name in lower case, such as `rgb565_be`. C's constants are named alike.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant { .. } => formats!(@name $name, self, Self::$variant $(, $endian)?),)*
                }
            }

            #[inline(always)]
            const fn description(self) -> Description {
                match self {
                    $(Self::$variant { .. } => Description {
                        bits: $bits,
                        depth: $depth,
                        group: $group,
                        channels: $channels,
                    },)*
                }
            }
        }
    };
}

struct Description {
    /// Bits in a pixel, over all its channels.
    bits: u8,
    /// Bits in a channel.
    depth: u8,
    /// Pixels that are stored together. A power of two.
    group: u8,
    channels: &'static [Channel],
}

const GRAY: &[Channel] = &[Full];
const RGBA: &[Channel] = &[Full, Full, Full, Alpha];
const YUV_422: &[Channel] = &[Full, Chroma(1), Chroma(1)];
const MOSAIC: &[Channel] = &[Mosaic(0), Mosaic(1)];

// Each format's name, and then the fields of its `Description`.
formats! {
    /// A byte a pixel.
    Gray8 => "gray8", 8, 8, 1, GRAY;
    /// Two bytes a pixel.
    Gray16(Endian) => "gray16", 16, 16, 1, GRAY;
    /// Grey, then alpha.
    GrayAlpha8 => "gray_alpha8", 16, 8, 1, &[Full, Alpha];
    /// Grey, then alpha, two bytes each.
    GrayAlpha16(Endian) => "gray_alpha16", 32, 16, 1, &[Full, Alpha];
    /// Three channels: RGB888.
    Rgb8 => "rgb888", 24, 8, 1, &[Full; 3];
    /// Three channels, two bytes each.
    Rgb16(Endian) => "rgb16", 48, 16, 1, &[Full; 3];
    /// Three channels, then alpha.
    Rgba8 => "rgba8888", 32, 8, 1, RGBA;
    /// Three channels, then alpha, two bytes each.
    Rgba16(Endian) => "rgba16", 64, 16, 1, RGBA;
    /// 5, 6 and 5 bits in a 16-bit word. The channels get 3, 2 and 3 extra fraction bits, so they
    /// are filtered as finely as 8-bit ones.
    Rgb565(Endian) => "rgb565", 16, 8, 1, &[Short(3), Short(2), Short(3)];
    /// Two pixels as `Y U Y V`. The width must be even.
    Yuyv => "yuyv", 16, 8, 2, YUV_422;
    /// Two pixels as `U Y V Y`. The width must be even.
    Uyvy => "uyvy", 16, 8, 2, YUV_422;
    /// `U V` pairs: the second plane of NV12 and NV21. The width counts pairs.
    Uv8 => "uv8", 16, 8, 1, &[Chroma(0); 2];
    /// `U V` pairs, two bytes each.
    Uv16(Endian) => "uv16", 32, 16, 1, &[Chroma(0); 2];
    /// A colour mosaic with a 2x2 pattern, a byte a pixel.
    Bayer8 => "bayer8", 8, 8, 1, MOSAIC;
    /// A colour mosaic with a 2x2 pattern, two bytes a pixel.
    Bayer16(Endian) => "bayer16", 16, 16, 1, MOSAIC;
    /// A mosaic in MIPI RAW10: four high bytes, then their low bits. The width must be a multiple
    /// of 4.
    BayerRaw10 => "bayer_raw10", 10, 10, 4, MOSAIC;
    /// A mosaic in MIPI RAW12: two high bytes, then their low bits. The width must be even.
    BayerRaw12 => "bayer_raw12", 12, 12, 2, MOSAIC;
    /// A monochrome sensor's MIPI RAW10.
    GrayRaw10 => "gray_raw10", 10, 10, 4, GRAY;
    /// A monochrome sensor's MIPI RAW12.
    GrayRaw12 => "gray_raw12", 12, 12, 2, GRAY;
    /// A mosaic in MIPI RAW14: four high bytes, then their low bits. The width must be a multiple
    /// of 4.
    BayerRaw14 => "bayer_raw14", 14, 14, 4, MOSAIC;
    /// A monochrome sensor's MIPI RAW14.
    GrayRaw14 => "gray_raw14", 14, 14, 4, GRAY;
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
        width
            .saturating_mul(self.description().bits as usize)
            .div_ceil(8)
    }

    /// The largest value that a channel can hold. RGB565 counts as widened to 8 bits.
    pub const fn maxval(self) -> u16 {
        u16::MAX >> (16 - self.description().depth)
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
        matches!(self, Self::Rgb565(_)) || !self.description().depth.is_multiple_of(8)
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
        self.description().group as usize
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
        self.description().channels
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_list_agrees_with_itself() {
        for (index, format) in Format::ALL.iter().enumerate() {
            assert!(
                Format::ALL[..index]
                    .iter()
                    .all(|other| other.name() != format.name())
            );
            assert_eq!(
                format.endian().is_some(),
                format.maxval() == u16::MAX,
                "{format:?}"
            );
        }
        assert_eq!(Format::Rgb565(Endian::Big).name(), "rgb565_be");
    }
}
