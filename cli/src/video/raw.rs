//! Headerless frames, described by flags in ffmpeg's terms.

use anyhow::{Context, Result, ensure};
use clap::{Args, value_parser};
use halfwin::{Endian, Format, Yuv};

use super::{Plane, Source};
use crate::filters::Lines;

const NAMES: &str = "gray, gray{9..16}{le,be}, ya8, rgb24, bgr24, rgba, bgra, rgb48{le,be}, rgba64{le,be}, \
    {rgb,bgr}565{le,be}, yuyv422, yvyu422, uyvy422, nv12, nv21, yuv{420,422,444}p, yuv{420,422,444}p{9..16}{le,be}, \
    bayer_{rggb,bggr,grbg,gbrg}{8,16le,16be}, and for MIPI packing raw10, raw12 (Bayer) or gray_raw10, gray_raw12";

const STRIDE_LIMIT: usize = 1 << 24;

#[derive(Args)]
#[command(next_help_heading = "Headerless frames")]
pub struct RawOptions {
    /// Read headerless frames in this pixel format, named as in ffmpeg
    #[arg(long, value_name = "FORMAT", requires = "size", value_parser = parse_format,
          long_help = format!("Read headerless frames in this pixel format, named as in ffmpeg: {NAMES}"))]
    raw: Option<RawFormat>,
    /// Their size in pixels
    #[arg(long, value_name = "WxH", requires = "raw", value_parser = parse_size)]
    size: Option<(usize, usize)>,
    /// From the start of one line to the next, if lines are padded
    #[arg(long, value_name = "BYTES", requires = "raw")]
    stride: Option<usize>,
    /// How many low bits of each value are used, such as 10 in a 16-bit format
    #[arg(long, value_name = "N", requires = "raw", value_parser = value_parser!(u32).range(1..=16))]
    bits: Option<u32>,
}

#[derive(Clone, Copy)]
struct RawFormat {
    format: Format,
    chroma: Option<Yuv>,
    /// Where the name fixes it below the format's own.
    bits: Option<u32>,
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
        let most = raw.bits.unwrap_or(raw.format.maxval().count_ones());
        let bits = self.bits.unwrap_or(most);
        ensure!(
            bits <= most,
            "--bits {bits} is more than this format's {most}"
        );
        let lines = Lines::new(raw.format, width, u16::MAX >> (16 - bits));
        let planes = Plane::all(lines, raw.chroma, height, self.stride)?;
        let (line, stride) = (lines.bytes(), planes[0].stride);
        ensure!(
            stride >= line,
            "--stride {stride} is less than a line's {line} bytes"
        );
        ensure!(
            stride <= STRIDE_LIMIT,
            "--stride {stride} is over the limit of {STRIDE_LIMIT}"
        );
        Ok(Source::Raw(planes))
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
    let own = own.map(|&format| RawFormat {
        format,
        chroma: None,
        bits: None,
    });
    found
        .or(own)
        .ok_or_else(|| format!("the formats are {NAMES}"))
}

fn one_byte(name: &str) -> Option<RawFormat> {
    let (format, chroma) = match name {
        "gray" | "gray8" => (Format::Gray8, None),
        "ya8" => (Format::GrayAlpha8, None),
        "rgb24" | "bgr24" => (Format::Rgb8, None),
        "rgba" | "bgra" => (Format::Rgba8, None),
        "yuyv422" | "yvyu422" => (Format::Yuyv, None),
        "uyvy422" => (Format::Uyvy, None),
        "nv12" | "nv21" => (Format::Gray8, Some(Yuv::Nv12)),
        "raw10" => (Format::BayerRaw10, None),
        "raw12" => (Format::BayerRaw12, None),
        "gray_raw10" => (Format::GrayRaw10, None),
        "gray_raw12" => (Format::GrayRaw12, None),
        _ if bayer(name) == Some("8") => (Format::Bayer8, None),
        _ => planar(name)
            .filter(|(_, rest)| rest.is_empty())
            .map(|(yuv, _)| (Format::Gray8, Some(yuv)))?,
    };
    Some(RawFormat {
        format,
        chroma,
        bits: None,
    })
}

fn two_bytes(stem: &str, endian: Endian) -> Option<RawFormat> {
    let format = match stem {
        "ya16" => Format::GrayAlpha16(endian),
        "rgb48" | "bgr48" => Format::Rgb16(endian),
        "rgba64" | "bgra64" => Format::Rgba16(endian),
        "rgb565" | "bgr565" => Format::Rgb565(endian),
        _ if bayer(stem) == Some("16") => Format::Bayer16(endian),
        _ => {
            let (chroma, depth) = match planar(stem) {
                Some((yuv, depth)) => (Some(yuv), depth),
                None => (None, stem.strip_prefix("gray")?),
            };
            let bits = depth.parse().ok().filter(|bits| (9..=16).contains(bits))?;
            return Some(RawFormat {
                format: Format::Gray16(endian),
                chroma,
                bits: Some(bits),
            });
        }
    };
    Some(RawFormat {
        format,
        chroma: None,
        bits: None,
    })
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
