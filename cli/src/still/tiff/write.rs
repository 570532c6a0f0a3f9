//! Writes TIFF without compression, one strip a page. A file over 4 GiB is BigTIFF.

use std::io::Write;

use anyhow::Result;

use super::directory::{LONG, RATIONAL, SHORT, Style, UNDEFINED};
use super::page::{Colour, Shape, tag};
use super::plain_len;
use crate::picture::{Extra, Metadata, PageKind, Picture};

/// Each maxval must be one less than a power of two.
///
/// All the pixels come first and lie end to end, which is how ImageJ expects a stack.
pub fn encode(pages: &[Picture], file: &mut impl Write) -> Result<()> {
    let shapes: Vec<_> = pages.iter().map(shape).collect();
    let pixels: u64 = shapes.iter().map(|&shape| plain_len(shape) as u64).sum();
    let directories = |style: Style| {
        let mut strip = style.header(0).len() as u64;
        let (first, mut bytes) = ((strip + pixels).next_multiple_of(2), Vec::new());
        for (index, (page, &shape)) in pages.iter().zip(&shapes).enumerate() {
            let mut tags = structure(style, shape, if shape.signed { 2 } else { 1 }, strip);
            tags.extend(described(style, &page.metadata, &extra_kinds(page)));
            bytes.extend(style.directory(
                &tags,
                first + bytes.len() as u64,
                index + 1 < pages.len(),
            ));
            strip += plain_len(shape) as u64;
        }
        (first, bytes)
    };
    let has_wide_tags = pages
        .iter()
        .flat_map(|page| &page.metadata.extras)
        .any(|extra| extra.kind >= 16 && extra.children.is_empty());
    let mut style = Style {
        big_endian: pages.first().is_some_and(|page| page.metadata.big_endian),
        is_wide: has_wide_tags,
    };
    let (first, bytes) = directories(style);
    style.is_wide |= first + bytes.len() as u64 > u64::from(u32::MAX);
    let (first, bytes) = directories(style);

    file.write_all(&style.header(first))?;
    for (page, &shape) in pages.iter().zip(&shapes) {
        for (y, mut row) in page.values.chunks(page.width * page.channels).enumerate() {
            let joined: Vec<_>;
            if !page.bands.is_empty() {
                let pixel = |x| {
                    [page]
                        .into_iter()
                        .chain(&page.bands)
                        .flat_map(move |part| part.pixel(x, y))
                };
                joined = (0..page.width).flat_map(pixel).copied().collect();
                row = &joined;
            }
            file.write_all(&pack(row, shape, style.big_endian))?;
        }
    }
    file.write_all(&[0][..pixels as usize % 2])?;
    Ok(file.write_all(&bytes)?)
}

/// All of a file of 32-bit floats but those, which follow it with their low bytes first.
pub fn float_header(width: usize, height: usize, channels: usize) -> Vec<u8> {
    let colour = if channels == 1 {
        Colour::ZeroIsBlack
    } else {
        Colour::Rgb
    };
    let shape = Shape {
        width,
        height,
        channels,
        bits: 32,
        colour,
        signed: true,
    };
    let style = Style {
        big_endian: false,
        is_wide: plain_len(shape) as u64 > u64::from(u32::MAX) - 4096,
    };
    let first = style.header(0).len() as u64;
    let directory = |strip| {
        let tags = [
            structure(style, shape, 3, strip),
            described(style, &Metadata::default(), &[]),
        ];
        style.directory(&tags.concat(), first, false)
    };
    [
        style.header(first),
        directory(first + directory(0).len() as u64),
    ]
    .concat()
}

fn shape(page: &Picture) -> Shape {
    let metadata = &page.metadata;
    let colour = match page.colours() {
        3 => Colour::Rgb,
        _ if metadata
            .extras
            .iter()
            .any(|extra| extra.id == tag::COLOUR_MAP) =>
        {
            Colour::Palette
        }
        1 if metadata.kind == PageKind::Mask && page.maxval == 1 && !metadata.zero_is_white => {
            Colour::Mask
        }
        _ if metadata.zero_is_white => Colour::ZeroIsWhite,
        _ => Colour::ZeroIsBlack,
    };
    Shape {
        width: page.width,
        height: page.height,
        channels: page.channels + page.bands.len(),
        bits: page.maxval.count_ones() as usize,
        colour,
        signed: metadata.signed,
    }
}

/// The tags that say how the samples lie in a strip at `strip`.
fn structure(style: Style, shape: Shape, sample_format: u64, strip: u64) -> Vec<Extra> {
    let mut tags = vec![
        style.tag(tag::WIDTH, LONG, &[shape.width as u64]),
        style.tag(tag::HEIGHT, LONG, &[shape.height as u64]),
        style.tag(tag::BITS, SHORT, &vec![shape.bits as u64; shape.channels]),
        style.tag(tag::COMPRESSION, SHORT, &[1]),
        style.tag(tag::PHOTOMETRIC, SHORT, &[shape.colour as u64]),
        style.tag(tag::STRIP_OFFSETS, style.offset_kind(), &[strip]),
        style.tag(tag::SAMPLES, SHORT, &[shape.channels as u64]),
        style.tag(tag::ROWS_PER_STRIP, LONG, &[shape.height as u64]),
        style.tag(
            tag::STRIP_BYTES,
            style.offset_kind(),
            &[plain_len(shape) as u64],
        ),
    ];
    tags.extend((sample_format != 1).then(|| {
        style.tag(
            tag::SAMPLE_FORMAT,
            SHORT,
            &vec![sample_format; shape.channels],
        )
    }));
    tags
}

/// As [`Page::extra_kinds`](super::Page::extra_kinds).
fn extra_kinds(page: &Picture) -> Vec<u64> {
    let alpha = |page: &Picture| 2 - u64::from(page.metadata.premultiplied);
    let bands = page.bands.iter().map(|band| {
        if band.metadata.kind == PageKind::Mask {
            alpha(band)
        } else {
            0
        }
    });
    page.has_alpha()
        .then(|| alpha(page))
        .into_iter()
        .chain(bands)
        .collect()
}

/// The other tags.
fn described(style: Style, metadata: &Metadata, extra_kinds: &[u64]) -> Vec<Extra> {
    let mut tags = metadata.extras.clone();
    if tags.iter().all(|extra| extra.id != tag::X_RESOLUTION) {
        let (across, down, per_inch) = metadata.density.map_or((1.0, 1.0, false), |density| {
            (density.across, density.down, density.per_inch)
        });
        let fraction = |value: f64| {
            let below = if value.fract() == 0.0 || value > 4e5 {
                1.0
            } else {
                1e4
            };
            [((value * below).round() as u32).into(), below as u64]
        };
        tags.retain(|extra| !matches!(extra.id, tag::Y_RESOLUTION | tag::RESOLUTION_UNIT));
        tags.push(style.tag(tag::X_RESOLUTION, RATIONAL, &fraction(across)));
        tags.push(style.tag(tag::Y_RESOLUTION, RATIONAL, &fraction(down)));
        tags.push(style.tag(tag::RESOLUTION_UNIT, SHORT, &[1 + u64::from(per_inch)]));
    }
    tags.extend(
        (!extra_kinds.is_empty()).then(|| style.tag(tag::EXTRA_SAMPLES, SHORT, extra_kinds)),
    );
    tags.extend(
        (metadata.orientation > 1)
            .then(|| style.tag(tag::ORIENTATION, SHORT, &[metadata.orientation.into()])),
    );
    tags.extend(metadata.icc.as_ref().map(|icc| Extra {
        kind: UNDEFINED,
        ..Extra::new(None, tag::ICC_PROFILE, icc)
    }));
    tags
}

/// A row as it is stored. Depths other than 8 and 16 have their highest bit first.
fn pack(row: &[u16], Shape { bits, signed, .. }: Shape, big_endian: bool) -> Vec<u8> {
    let stored = row
        .iter()
        .map(|value| value ^ u16::from(signed) << (bits - 1));
    match bits {
        8 => stored.map(|value| value as u8).collect(),
        16 => stored
            .flat_map(if big_endian {
                u16::to_be_bytes
            } else {
                u16::to_le_bytes
            })
            .collect(),
        _ => {
            let mut bytes = vec![0; (row.len() * bits).div_ceil(8)];
            for (at, bit) in stored
                .flat_map(|value| (0..bits).rev().map(move |bit| value >> bit & 1))
                .enumerate()
            {
                bytes[at / 8] |= (bit as u8) << (7 - at % 8);
            }
            bytes
        }
    }
}
