//! Headerless frames, described by flags in ffmpeg's terms.

use anyhow::{Context, Result, ensure};
use clap::Args;
use halfwin::video::Lines;
use halfwin::{Endian, Format, Yuv};

use super::{Plane, Source};

const NAMES: &str = "gray, gray{9..16}{le,be}, ya8, rgb24, bgr24, rgba, bgra, rgb0, bgr0, rgb48{le,be}, rgba64{le,be}, \
    {rgb,bgr}565{le,be}, yuyv422, yvyu422, uyvy422, nv12, nv21, nv16, nv61, p{0,2}{10,12,16}{le,be}, yuv{420,422,444}p, \
    yuv{420,422,444}p{9..16}{le,be}, bayer_{rggb,bggr,grbg,gbrg}{8,16le,16be}, and for MIPI packing raw{10,12,14} (Bayer) or \
    gray_raw{10,12,14}";

const STRIDE_LIMIT: usize = 1 << 24;

#[derive(Args, Clone)]
#[command(next_help_heading = "Headerless frames")]
pub struct RawOptions {
    /// Read headerless frames in this pixel format, named as in ffmpeg
    #[arg(long, value_name = "FORMAT", requires = "size", value_parser = parse_format,
          long_help = format!("Read headerless frames in this pixel format, named as in ffmpeg: {NAMES}"))]
    raw: Option<RawFormat>,
    /// Their size in pixels
    #[arg(long, value_name = "WxH", requires = "raw", value_parser = parse_size)]
    size: Option<(usize, usize)>,
    /// From the start of one line to the next, if lines are padded; or one for each plane, such as 68,36
    #[arg(long, value_name = "BYTES", requires = "raw", value_delimiter = ',')]
    stride: Vec<usize>,
}

#[derive(Clone, Copy)]
struct RawFormat {
    format: Format,
    chroma: Option<Yuv>,
    /// Where the name fixes it below the format's own.
    bits: Option<u32>,
    /// Whether those are the high bits of each word.
    is_high: bool,
}

impl RawFormat {
    fn new(format: Format, chroma: Option<Yuv>) -> Self {
        Self {
            format,
            chroma,
            bits: None,
            is_high: false,
        }
    }
}

impl RawOptions {
    pub fn is_given(&self) -> bool {
        self.raw.is_some()
    }

    pub fn source(&self) -> Result<Source> {
        let (raw, (width, height)) = self
            .raw
            .zip(self.size)
            .context("raw frames need --raw and --size")?;
        let bits = raw.bits.unwrap_or(raw.format.maxval().count_ones());
        let lines = Lines::new(raw.format, width, u16::MAX >> (16 - bits));
        let mut planes = Plane::all(lines, raw.chroma, height, self.stride.first().copied())?;
        ensure!(
            self.stride.len() <= planes.len(),
            "--stride has {} numbers, and this format {} planes",
            self.stride.len(),
            planes.len()
        );
        for (index, plane) in planes.iter_mut().enumerate() {
            // U and V share the last stride, if only one is given for them.
            if let [_, chroma @ .., last] = &self.stride[..]
                && index > 0
            {
                plane.stride = *chroma.get(index - 1).unwrap_or(last);
            }
            let (line, stride) = (plane.lines.bytes(), plane.stride);
            ensure!(
                stride >= line,
                "--stride {stride} is less than a line's {line} bytes"
            );
            ensure!(
                stride <= STRIDE_LIMIT,
                "--stride {stride} is over the limit of {STRIDE_LIMIT}"
            );
            plane.spare_bits = if raw.is_high { 16 - bits } else { 0 };
        }
        Ok(Source::Raw(planes))
    }
}

/// Advice for `total` bytes that are no whole number of frames, from the paddings that would fit.
pub fn suggest_padding(planes: &[Plane], total: u64) -> String {
    let padded = |plane: &Plane, multiple: usize| plane.lines.bytes().next_multiple_of(multiple);
    let fitting = (1..=8).map(|bits| 1 << bits).find(|&multiple| {
        let frame: usize = planes
            .iter()
            .map(|plane| padded(plane, multiple) * plane.height)
            .sum();
        total > 0 && total.is_multiple_of(frame as u64)
    });
    match fitting {
        Some(multiple) => {
            let strides: Vec<_> = planes
                .iter()
                .take(2)
                .map(|plane| padded(plane, multiple).to_string())
                .collect();
            format!(
                "if its lines have padding, try --stride {}",
                strides.join(",")
            )
        }
        None => "if its lines have padding, give --stride".into(),
    }
}

fn parse_size(text: &str) -> Result<(usize, usize), &'static str> {
    let size = text
        .split_once(['x', 'X'])
        .and_then(|(width, height)| width.parse().ok().zip(height.parse().ok()));
    size.ok_or("expected a width and a height, such as 640x480")
}

fn parse_format(text: &str) -> Result<RawFormat, String> {
    let name = text.to_ascii_lowercase();
    let found = match (name.strip_suffix("le"), name.strip_suffix("be")) {
        (Some(stem), _) => two_bytes(stem, Endian::Little),
        (_, Some(stem)) => two_bytes(stem, Endian::Big),
        _ => one_byte(&name),
    };
    // Every format also goes by the library's name for it.
    let own = Format::ALL.iter().find(|format| format.name() == name);
    let own = own.map(|&format| RawFormat::new(format, None));
    found
        .or(own)
        .ok_or_else(|| format!("the formats are {NAMES}"))
}

fn one_byte(name: &str) -> Option<RawFormat> {
    let (format, chroma) = match name {
        "gray" | "gray8" => (Format::Gray8, None),
        "ya8" => (Format::GrayAlpha8, None),
        "rgb24" | "bgr24" => (Format::Rgb8, None),
        "rgba" | "bgra" | "rgb0" | "bgr0" => (Format::Rgba8, None),
        "yuyv422" | "yvyu422" => (Format::Yuyv, None),
        "uyvy422" => (Format::Uyvy, None),
        "nv12" | "nv21" => (Format::Gray8, Some(Yuv::Nv12)),
        "nv16" | "nv61" => (Format::Gray8, Some(Yuv::Nv16)),
        "raw14" => (Format::BayerRaw14, None),
        "raw10" => (Format::BayerRaw10, None),
        "raw12" => (Format::BayerRaw12, None),
        _ if bayer(name) == Some("8") => (Format::Bayer8, None),
        _ => planar(name)
            .filter(|(_, rest)| rest.is_empty())
            .map(|(yuv, _)| (Format::Gray8, Some(yuv)))?,
    };
    Some(RawFormat::new(format, chroma))
}

fn two_bytes(stem: &str, endian: Endian) -> Option<RawFormat> {
    let format = match stem {
        "ya16" => Format::GrayAlpha16(endian),
        "rgb48" | "bgr48" => Format::Rgb16(endian),
        "rgba64" | "bgra64" => Format::Rgba16(endian),
        "rgb565" | "bgr565" => Format::Rgb565(endian),
        _ if bayer(stem) == Some("16") => Format::Bayer16(endian),
        _ => {
            let (chroma, depth, is_high) = match (planar(stem), stem.split_at_checked(2)) {
                (Some((yuv, depth)), _) => (Some(yuv), depth, false),
                (_, Some(("p0", depth))) => (Some(Yuv::Nv12), depth, true),
                (_, Some(("p2", depth))) => (Some(Yuv::Nv16), depth, true),
                _ => (None, stem.strip_prefix("gray")?, false),
            };
            let bits = depth.parse().ok().filter(|bits| (9..=16).contains(bits))?;
            return Some(RawFormat {
                bits: Some(bits),
                is_high,
                ..RawFormat::new(Format::Gray16(endian), chroma)
            });
        }
    };
    Some(RawFormat::new(format, None))
}

/// What follows the pattern in a Bayer format's name.
fn bayer(name: &str) -> Option<&str> {
    let rest = name.strip_prefix("bayer_")?;
    ["rggb", "bggr", "grbg", "gbrg"]
        .iter()
        .find_map(|pattern| rest.strip_prefix(pattern))
}

/// A planar format's layout, and what follows it in the name.
fn planar(name: &str) -> Option<(Yuv, &str)> {
    let rest = name.strip_prefix("yuvj").or(name.strip_prefix("yuv"))?;
    let layouts = [
        ("420p", Yuv::Planar420),
        ("422p", Yuv::Planar422),
        ("444p", Yuv::Planar444),
    ];
    layouts
        .into_iter()
        .find_map(|(layout, yuv)| Some((yuv, rest.strip_prefix(layout)?)))
}
