//! JPEG, written at quality 95 with full-resolution colour.

use anyhow::{Context, Result, bail};
use jpeg_encoder::{ColorType, Encoder, PixelDensity, PixelDensityUnit, SamplingFactor};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::{Picture, orientation};
use crate::limits;

const QUALITY: u8 = 95;

/// Every block of 8x8 pixels takes at least a bit.
const BEST_RATIO: usize = 64 * 8;

pub fn decode(bytes: &[u8]) -> Result<Vec<Picture>> {
    // Outside strict mode, a truncated file would come out part grey.
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(65535)
        .set_max_height(65535);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers()?;
    let info = decoder.info().context("it has no frame header")?;
    let (width, height) = (info.width.into(), info.height.into());
    limits::check_held(width, height)?;
    limits::check_plausible(width * height, bytes.len(), BEST_RATIO)?;
    let (channels, space) = match info.components {
        1 => (1, ColorSpace::Luma),
        3 => (3, ColorSpace::RGB),
        _ => bail!("CMYK is not supported; convert it to RGB"),
    };
    decoder.set_options(options.jpeg_set_out_colorspace(space));

    let mut picture = Picture::from_bytes(width, height, channels, 255, &decoder.decode()?);
    let metadata = &mut picture.metadata;
    metadata.icc = decoder.icc_profile();
    metadata.exif = decoder.exif().cloned();
    metadata.orientation = orientation::from_exif(metadata.exif.as_deref());
    metadata.density = density(bytes);
    Ok(vec![picture])
}

/// From the JFIF segment, which comes first if it is there at all.
fn density(bytes: &[u8]) -> Option<(f64, f64)> {
    let &[
        b'J',
        b'F',
        b'I',
        b'F',
        0,
        _,
        _,
        unit @ (1 | 2),
        x1,
        x0,
        y1,
        y0,
    ] = bytes.get(6..18)?
    else {
        return None;
    };
    let per_inch =
        |count| f64::from(u16::from_be_bytes(count)) * if unit == 2 { 2.54 } else { 1.0 };
    Some((per_inch([x1, x0]), per_inch([y1, y0])))
}

pub fn encode(picture: &Picture) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, QUALITY);
    encoder.set_sampling_factor(SamplingFactor::R_4_4_4);
    if let Some((across, down)) = picture.metadata.density {
        let density = (across.round() as u16, down.round() as u16);
        encoder.set_density(PixelDensity {
            density,
            unit: PixelDensityUnit::Inches,
        });
    }
    if let Some(exif) = &picture.metadata.exif {
        encoder.add_exif_metadata(exif)?;
    }
    if let Some(icc) = &picture.metadata.icc {
        encoder.add_icc_profile(icc)?;
    }
    let colour = if picture.channels == 1 {
        ColorType::Luma
    } else {
        ColorType::Rgb
    };
    encoder.encode(
        &picture.to_bytes(),
        picture.width.try_into()?,
        picture.height.try_into()?,
        colour,
    )?;
    Ok(bytes)
}
