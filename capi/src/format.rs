//! The pixel formats, by C's numbers.

use halfwin::Endian;

/// How a line holds its pixels. Planar YUV is one grey stream for each plane.
#[repr(u8)]
pub enum Format {
    Gray8,
    Gray16Le,
    Gray16Be,
    Rgb888,
    Rgba8888,
    Rgb565Le,
    Rgb565Be,
    Yuyv,
    Uyvy,
    /// The second plane of NV12. The width counts pairs.
    Uv8,
    /// Any of the four patterns.
    Bayer8,
    Bayer16Le,
    Bayer16Be,
    BayerRaw10,
    BayerRaw12,
    GrayRaw10,
    GrayRaw12,
    GrayAlpha8,
    GrayAlpha16Le,
    GrayAlpha16Be,
    Rgb16Le,
    Rgb16Be,
    Rgba16Le,
    Rgba16Be,
    Uv16Le,
    Uv16Be,
    BayerRaw14,
    GrayRaw14,
}

const _: () = assert!(
    FORMATS.len() == halfwin::Format::ALL.len(),
    "each of the library's formats needs a number in C"
);

/// In the order of [`Format`], whose numbers never change.
pub(crate) const FORMATS: [halfwin::Format; Format::GrayRaw14 as usize + 1] = {
    use Endian::{Big, Little};
    use halfwin::Format::*;
    [
        Gray8,
        Gray16(Little),
        Gray16(Big),
        Rgb8,
        Rgba8,
        Rgb565(Little),
        Rgb565(Big),
        Yuyv,
        Uyvy,
        Uv8,
        Bayer8,
        Bayer16(Little),
        Bayer16(Big),
        BayerRaw10,
        BayerRaw12,
        GrayRaw10,
        GrayRaw12,
        GrayAlpha8,
        GrayAlpha16(Little),
        GrayAlpha16(Big),
        Rgb16(Little),
        Rgb16(Big),
        Rgba16(Little),
        Rgba16(Big),
        Uv16(Little),
        Uv16(Big),
        BayerRaw14,
        GrayRaw14,
    ]
};
