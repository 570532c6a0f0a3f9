//! PNG. Palettes, transparency keys and depths under 8 bits are expanded.

use std::io::Cursor;

use anyhow::{Context, Result, ensure};
use png::{
    BitDepth, ColorType, Decoder, Encoder, Info, Limits, PixelDimensions, Transformations, Unit,
};

use crate::limits;
use crate::picture::{Density, Extra, Metadata, Picture, orientation};

/// Deflate's best.
const BEST_RATIO: usize = 1032;
pub const INCHES_A_METRE: f64 = 1.0 / 0.0254;

pub fn decode(bytes: &[u8]) -> Result<Picture> {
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
    drop(pixels);
    picture.metadata = metadata(reader.info(), bytes);
    Ok(picture)
}

fn metadata(info: &Info<'_>, bytes: &[u8]) -> Metadata {
    let unusual_gamma = info
        .gama_chunk
        .is_some_and(|gamma| (gamma.into_value() - 1.0 / 2.2).abs() > 0.01);
    let unusual_primaries = info
        .chrm_chunk
        .is_some_and(|chrm| (chrm.green.0.into_value() - 0.3).abs() > 0.01);
    let is_unusual =
        info.srgb.is_none() && info.icc_profile.is_none() && (unusual_gamma || unusual_primaries);
    let is_expanded = info.color_type == ColorType::Indexed || (info.bit_depth as u8) < 8;
    let mut metadata = Metadata {
        icc: info.icc_profile.as_deref().map(Into::into),
        exif: info.exif_metadata.as_deref().map(Into::into),
        orientation: orientation::from_exif(info.exif_metadata.as_deref()),
        density: info.pixel_dims.and_then(|dims| {
            Density::new(
                dims.xppu.into(),
                dims.yppu.into(),
                (dims.unit == Unit::Meter).then_some(INCHES_A_METRE),
            )
        }),
        ..Metadata::default()
    };
    for (id, data) in chunks(bytes) {
        let other = format!("the {} chunk", id.escape_ascii());
        let name = match &id {
            // These are written afresh, or describe the pixels as they were.
            b"IHDR" | b"PLTE" | b"IDAT" | b"IEND" | b"tRNS" | b"iCCP" | b"eXIf" | b"tIME"
            | b"hIST" | b"sBIT" | b"sPLT" | b"iDOT" => continue,
            b"bKGD" if is_expanded => continue,
            b"gAMA" | b"cHRM" if is_unusual => Some("the gamma or primaries, so colours may shift"),
            b"gAMA" | b"cHRM" | b"sRGB" | b"pHYs" | b"bKGD" => None,
            // ffmpeg marks ordinary pictures as sRGB or as unspecified.
            b"cICP" if matches!(data, [1 | 2, 1 | 2 | 13, ..]) => None,
            b"cICP" | b"mDCV" | b"cLLI" => Some("the colour space, so colours may shift"),
            b"iTXt" if data.starts_with(b"XML:com.adobe.xmp") => Some("XMP"),
            b"tEXt" | b"zTXt" | b"iTXt" => Some("the text"),
            b"oFFs" | b"pCAL" | b"sCAL" | b"sTER" => Some(&other[..]),
            // By the specification, a last letter in lower case says that a chunk survives editing.
            [.., last] if last.is_ascii_lowercase() => Some(&other[..]),
            _ => {
                metadata.lost.push(other);
                continue;
            }
        };
        metadata
            .extras
            .push(Extra::new(name, u32::from_be_bytes(id), data));
    }
    metadata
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
    if metadata
        .extras
        .iter()
        .all(|extra| extra.id.to_be_bytes() != *b"pHYs")
    {
        info.pixel_dims = metadata.density.map(|density| {
            let ([xppu, yppu], has_unit) = density.whole(INCHES_A_METRE, i32::MAX as u32);
            PixelDimensions {
                xppu,
                yppu,
                unit: if has_unit {
                    Unit::Meter
                } else {
                    Unit::Unspecified
                },
            }
        });
    }

    let mut bytes = Vec::new();
    let mut encoder = Encoder::with_info(&mut bytes, info)?;
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    for extra in &metadata.extras {
        writer.write_chunk(png::chunk::ChunkType(extra.id.to_be_bytes()), &extra.bytes)?;
    }
    writer.write_image_data(&picture.to_bytes())?;
    writer.finish()?;
    Ok(bytes)
}
