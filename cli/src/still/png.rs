//! PNG. Palettes, transparency keys and depths under 8 bits are expanded.

use std::io::Cursor;

use anyhow::{Context, Result, ensure};
use png::{
    BitDepth, ColorType, Decoder, Encoder, Info, Limits, PixelDimensions, Transformations, Unit,
};

use super::{Metadata, Picture, orientation};
use crate::limits;

/// Deflate's best.
const BEST_RATIO: usize = 1032;
const INCHES_A_METRE: f64 = 1.0 / 0.0254;

/// Chunks that stay true of a filtered image.
const KEPT: [&[u8; 4]; 7] = [
    b"gAMA", b"cHRM", b"sRGB", b"cICP", b"mDCV", b"cLLI", b"pHYs",
];

pub fn decode(bytes: &[u8]) -> Result<Vec<Picture>> {
    let mut decoder = Decoder::new_with_limits(Cursor::new(bytes), Limits { bytes: 1 << 28 });
    decoder.set_transformations(Transformations::EXPAND);
    let header = decoder.read_header_info()?;
    let (width, height) = (header.width as usize, header.height as usize);
    limits::check_held(width, height)?;
    limits::check_plausible(header.raw_row_length() * height, bytes.len(), BEST_RATIO)?;

    let mut reader = decoder.read_info()?;
    ensure!(
        reader.info().animation_control.is_none(),
        "animated PNG is not supported; pipe it in as Y4M"
    );
    let mut pixels = vec![
        0;
        reader
            .output_buffer_size()
            .context("the image is too large")?
    ];
    let frame = reader.next_frame(&mut pixels)?;
    reader.finish()?;
    let maxval = if frame.bit_depth == BitDepth::Sixteen {
        u16::MAX
    } else {
        255
    };
    let mut picture =
        Picture::from_bytes(width, height, frame.color_type.samples(), maxval, &pixels);
    picture.metadata = metadata(reader.info(), bytes);
    Ok(vec![picture])
}

fn metadata(info: &Info<'_>, bytes: &[u8]) -> Metadata {
    let metric = info.pixel_dims.filter(|dims| dims.unit == Unit::Meter);
    let unusual_gamma = info
        .gama_chunk
        .is_some_and(|gamma| (gamma.into_value() - 1.0 / 2.2).abs() > 0.01);
    let unusual_primaries = info
        .chrm_chunk
        .is_some_and(|chrm| (chrm.green.0.into_value() - 0.3).abs() > 0.01);
    Metadata {
        icc: info.icc_profile.as_deref().map(Into::into),
        exif: info.exif_metadata.as_deref().map(Into::into),
        orientation: orientation::from_exif(info.exif_metadata.as_deref()),
        density: metric.map(|dims| {
            (
                f64::from(dims.xppu) / INCHES_A_METRE,
                f64::from(dims.yppu) / INCHES_A_METRE,
            )
        }),
        png_chunks: chunks(bytes)
            .filter(|(name, _)| KEPT.contains(&name))
            .map(|(name, data)| (name, data.into()))
            .collect(),
        unusual_colour: info.srgb.is_none() && (unusual_gamma || unusual_primaries),
        premultiplied: false,
    }
}

fn chunks(file: &[u8]) -> impl Iterator<Item = ([u8; 4], &[u8])> {
    let mut rest = file.get(8..).unwrap_or_default();
    std::iter::from_fn(move || {
        let (len, after) = rest.split_first_chunk()?;
        let (name, after) = after.split_first_chunk()?;
        let (data, after) = after.split_at_checked(u32::from_be_bytes(*len) as usize)?;
        rest = after.get(4..)?;
        Some((*name, data))
    })
}

pub fn encode(picture: &Picture) -> Result<Vec<u8>> {
    let metadata = &picture.metadata;
    let mut info = Info::with_size(picture.width as u32, picture.height as u32);
    info.bit_depth = if picture.maxval > 255 {
        BitDepth::Sixteen
    } else {
        BitDepth::Eight
    };
    info.color_type = [
        ColorType::Grayscale,
        ColorType::GrayscaleAlpha,
        ColorType::Rgb,
        ColorType::Rgba,
    ][picture.channels - 1];
    info.icc_profile = metadata.icc.as_deref().map(Into::into);
    info.exif_metadata = metadata.exif.as_deref().map(Into::into);
    if metadata.png_chunks.is_empty() {
        info.pixel_dims = metadata.density.map(|(across, down)| PixelDimensions {
            xppu: (across * INCHES_A_METRE).round() as u32,
            yppu: (down * INCHES_A_METRE).round() as u32,
            unit: Unit::Meter,
        });
    }

    let mut bytes = Vec::new();
    let mut encoder = Encoder::with_info(&mut bytes, info)?;
    encoder.set_compression(png::Compression::Balanced);
    let mut writer = encoder.write_header()?;
    for (name, data) in &metadata.png_chunks {
        writer.write_chunk(png::chunk::ChunkType(*name), data)?;
    }
    writer.write_image_data(&picture.to_bytes())?;
    writer.finish()?;
    Ok(bytes)
}
