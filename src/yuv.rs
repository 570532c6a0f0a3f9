//! YUV frames whose planes follow each other. Each plane is a stream of its own.

use crate::config::Config;
use crate::format::Format;

/// How a frame's chroma follows its luma plane.
///
/// ```
/// use halfwin::{Config, FrameMut, Kernel, Stream, U14F2, Yuv};
///
/// const LUMA: Config = Config::new(Kernel::Wmc, 19).iterations(2);
/// let mut rows = [U14F2::ZERO; 2 * LUMA.buffer_len()];
/// let mut frame = [128u8; 19 * 19 + 2 * 10 * 10];
///
/// for plane in Yuv::Planar420.planes(LUMA, 19, 19) {
///     let lines = FrameMut::new(&mut frame[plane.offset..], plane.height, plane.stride);
///     Stream::new(plane.config, &mut rows)?.filter_in_place(lines)?;
/// }
/// # Ok::<(), Box<dyn core::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Yuv {
    /// Two planes of half the width and half the height, rounded up: I420 and YV12.
    Planar420,
    /// Two planes of half the width.
    Planar422,
    /// Two planes of full size.
    Planar444,
    /// One plane of pairs, of half the width and half the height: NV12 and NV21.
    Nv12,
    /// One plane of pairs, of half the width: NV16 and NV61.
    Nv16,
}

/// One plane of a [`Yuv`] frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct YuvPlane {
    /// The settings for its stream.
    pub config: Config,
    /// Its lines.
    pub height: usize,
    /// Bytes from one of its lines to the next.
    pub stride: usize,
    /// Bytes from the frame's start to its first line.
    pub offset: usize,
}

impl Yuv {
    /// The planes of a frame whose first has the grey format of `luma`, and lines `stride` bytes
    /// apart. Chroma strides shrink with chroma lines, as in V4L2. With
    /// [`luma_only`](Config::luma_only), chroma gets zero iterations.
    pub fn planes(
        self,
        luma: Config,
        height: usize,
        stride: usize,
    ) -> impl Iterator<Item = YuvPlane> {
        let sample = luma.format.line_bytes(1).max(1);
        let half = luma.width(luma.width.div_ceil(2));
        let half_stride = stride.div_ceil(2 * sample).saturating_mul(sample);
        let (count, chroma, chroma_height, chroma_stride) = match self {
            Self::Planar420 => (2, half, height.div_ceil(2), half_stride),
            Self::Planar422 => (2, half, height, half_stride),
            Self::Planar444 => (2, luma, height, stride),
            Self::Nv12 | Self::Nv16 => {
                let pairs = half.format(luma.format.endian().map_or(Format::Uv8, Format::Uv16));
                let lines = if self == Self::Nv12 {
                    height.div_ceil(2)
                } else {
                    height
                };
                (1, pairs, lines, stride.max(pairs.line_bytes()))
            }
        };
        let chroma = if luma.luma_only {
            chroma.iterations(0)
        } else {
            chroma
        };
        let mut end = 0usize;
        (0..=count).map(move |index| {
            let (config, height, stride) = match index {
                0 => (luma, height, stride),
                _ => (chroma, chroma_height, chroma_stride),
            };
            let offset = end;
            end = end.saturating_add(height.saturating_mul(stride));
            YuvPlane {
                config,
                height,
                stride,
                offset,
            }
        })
    }
}
