//! From caps to the planes of a frame.

use gst_video::{VideoColorRange, VideoFormat, VideoInfo, VideoInterlaceMode};
use halfwin::video::{Lines, Role};
use halfwin::{Endian, Format};

const GRAY16: Format = Format::Gray16(Endian::Little);

/// The raw formats, each with the library's format for each of its planes.
const RAW: &[(&[VideoFormat], &[Format])] = {
    use VideoFormat::*;
    &[
        (&[I420, Yv12, Y42b, Y444], &[Format::Gray8; 3]),
        (
            &[Nv12, Nv21, Nv16, Nv61, Nv24],
            &[Format::Gray8, Format::Uv8],
        ),
        (&[P01010le], &[GRAY16, Format::Uv16(Endian::Little)]),
        (&[Yuy2, Yvyu], &[Format::Yuyv]),
        (&[Uyvy, Vyuy], &[Format::Uyvy]),
        (&[Rgb, Bgr], &[Format::Rgb8]),
        (
            &[Rgbx, Bgrx, Rgba, Bgra, Xrgb, Xbgr, Argb, Abgr],
            &[Format::Rgba8],
        ),
        (&[A420], &[Format::Gray8; 4]),
        (
            &[I42010le, I42210le, Y44410le, I42012le, I42212le, Y44412le],
            &[GRAY16; 3],
        ),
        (&[Gray8], &[Format::Gray8]),
        (&[Gray16Le], &[GRAY16]),
        (&[Gray16Be], &[Format::Gray16(Endian::Big)]),
    ]
};

const PATTERNS: [&str; 4] = ["bggr", "gbrg", "grbg", "rggb"];
const DEPTHS: [&str; 9] = [
    "", "10le", "10be", "12le", "12be", "14le", "14be", "16le", "16be",
];

/// All that the elements take.
pub fn caps() -> gst::Caps {
    let raw = || {
        gst_video::VideoCapsBuilder::new().format_list(RAW.iter().flat_map(|row| row.0).copied())
    };
    let mosaics = DEPTHS
        .iter()
        .flat_map(|depth| PATTERNS.map(|pattern| format!("{pattern}{depth}")));
    let mut caps = raw().build();
    caps.merge(
        raw()
            .features(["format:Interlaced"])
            .field("interlace-mode", "alternate")
            .build(),
    );
    caps.merge(
        gst_video::VideoCapsBuilder::for_encoding("video/x-bayer")
            .field("format", gst::List::new(mosaics))
            .build(),
    );
    caps
}

/// One plane, where it lies in a buffer that has no `VideoMeta`.
#[derive(Clone, Copy)]
pub struct Plane {
    pub lines: Lines,
    pub height: usize,
    pub offset: usize,
    pub stride: usize,
    pub quirk: Option<Quirk>,
}

impl Plane {
    /// From its first byte to its last. The last line needs no padding.
    pub fn len(self) -> usize {
        self.stride
            .saturating_mul(self.height.max(1) - 1)
            .saturating_add(self.lines.bytes())
    }
}

/// How a plane differs from the library's format.
#[derive(Clone, Copy)]
pub enum Quirk {
    /// Alpha or padding comes before the colours.
    AlphaFirst,
    /// Packed 4:2:2 at an odd width, whose last luma is padding.
    HalfPair,
    /// Values lie in the high bits of 16, as in P010.
    HighBits,
    /// A mosaic, for which sources differ on how lines are padded.
    UnknownStride,
}

pub struct Layout {
    pub planes: Vec<Plane>,
    pub interlacing: VideoInterlaceMode,
}

impl Layout {
    pub fn new(caps: &gst::Caps) -> Option<Self> {
        let fields = caps.structure(0)?;
        if fields.has_name("video/x-bayer") {
            return Self::mosaic(fields);
        }
        let info = VideoInfo::from_caps(caps).ok()?;
        let (about, formats) = (
            info.format_info(),
            RAW.iter().find(|row| row.0.contains(&info.format()))?.1,
        );
        let is_limited = info.colorimetry().range() == VideoColorRange::Range16_235;
        let planes = formats.iter().zip(0u8..).map(|(&format, index)| {
            let (at, mut width) = (
                usize::from(index),
                about.scale_width(index, info.width()) as usize,
            );
            let quirk = match format {
                Format::Rgba8 if !about.poffset()[..3].contains(&0) => Some(Quirk::AlphaFirst),
                Format::Yuyv | Format::Uyvy if width % 2 == 1 => {
                    width += 1;
                    Some(Quirk::HalfPair)
                }
                _ if about.shift()[0] > 0 => Some(Quirk::HighBits),
                _ => None,
            };
            let role = [Role::Main, Role::Chroma, Role::Chroma, Role::Alpha][at];
            Plane {
                lines: Lines::new(format, width, u16::MAX >> (16 - about.depth()[0]))
                    .role(role)
                    .limited_range(is_limited),
                height: about.scale_height(index, info.field_height()) as usize,
                offset: info.offset()[at],
                stride: info.stride()[at] as usize,
                quirk,
            }
        });
        Some(Self {
            planes: planes.collect(),
            interlacing: info.interlace_mode(),
        })
    }

    fn mosaic(fields: &gst::StructureRef) -> Option<Self> {
        let size = |name| usize::try_from(fields.get::<i32>(name).ok()?).ok();
        let (format, bits) = match fields
            .get::<&str>("format")
            .ok()?
            .get(4..)?
            .split_at_checked(2)
        {
            None => (Format::Bayer8, 8),
            Some((bits, "le")) => (Format::Bayer16(Endian::Little), bits.parse().ok()?),
            Some((bits, _)) => (Format::Bayer16(Endian::Big), bits.parse().ok()?),
        };
        let lines = Lines::new(format, size("width")?, format.maxval())
            .bits(bits)
            .ok()?;
        let plane = Plane {
            lines,
            height: size("height")?,
            offset: 0,
            stride: lines.bytes(),
            quirk: Some(Quirk::UnknownStride),
        };
        let interlacing = fields
            .get::<&str>("interlace-mode")
            .unwrap_or("progressive");
        Some(Self {
            planes: vec![plane],
            interlacing: VideoInterlaceMode::from_string(interlacing),
        })
    }
}
