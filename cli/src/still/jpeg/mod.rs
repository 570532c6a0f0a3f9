//! JPEG, written at quality 95 with full-resolution colour.

mod library;
mod pixels;

use anyhow::{Result, ensure};
use jpeg_encoder::{Encoder, PixelDensity, PixelDensityUnit, SamplingFactor};

pub use library::{Damage, decompress};

use super::split::Jpeg;
use crate::picture::{Density, Extra, Metadata, Picture, orientation};
use pixels::Pixels;

const QUALITY: u8 = 95;

/// The most bytes of EXIF that a segment holds.
pub const EXIF_BYTES: usize = 65_527;

const APP0: u8 = 0xE0;

/// Also says why the picture is in doubt, if it is.
pub fn decode(jpeg: &Jpeg) -> Result<(Picture, Option<&'static str>)> {
    check_scans(jpeg)?;
    let decoded = decompress(&jpeg.bytes, true)?;
    let mut picture = Picture::from_bytes(
        decoded.width,
        decoded.height,
        decoded.channels,
        255,
        &decoded.bytes,
    );
    picture.metadata = metadata(jpeg);
    Ok((picture, decoded.doubt))
}

/// libjpeg sees nothing wrong with a file that stops between two scans. A progressive file that ends
/// properly needs only each block's mean, and may leave out bands or their low bits.
fn check_scans(jpeg: &Jpeg) -> Result<()> {
    let is_frame = |marker| matches!(marker, 0xC0..=0xC2 | 0xC9 | 0xCA);
    let Some((marker, frame)) = jpeg.segments().find(|&(marker, _)| is_frame(marker)) else {
        return Ok(());
    };
    let is_progressive = matches!(marker, 0xC2 | 0xCA);
    for component in frame.iter().skip(6).step_by(3) {
        // A bit for each coefficient whose last bit some scan has given.
        let mut known = 0u64;
        for (_, scan) in jpeg.segments().filter(|&(marker, _)| marker == 0xDA) {
            if let [_, components @ .., first, last, bits] = scan
                && components.iter().step_by(2).any(|id| id == component)
            {
                known |= match (is_progressive, bits & 15) {
                    (false, _) => u64::MAX,
                    _ if jpeg.has_end && *first == 0 => u64::MAX,
                    (true, 0) => (u64::MAX << (first & 63)) & (u64::MAX >> (63 - (last & 63))),
                    _ => 0,
                };
            }
        }
        ensure!(
            known == u64::MAX,
            "the picture is incomplete: some of its scans are missing"
        );
    }
    Ok(())
}

fn metadata(jpeg: &Jpeg) -> Metadata {
    let (mut metadata, mut profile) = (Metadata::default(), Vec::new());
    for (marker, data) in jpeg
        .segments()
        .filter(|(marker, _)| matches!(marker, APP0..=0xEF | 0xFE))
    {
        let mut keep =
            |name: Option<&str>| metadata.extras.push(Extra::new(name, marker.into(), data));
        match (marker, data) {
            (APP0, &[b'J', b'F', b'I', b'F', 0, _, _, unit, x1, x0, y1, y0, ..]) => {
                let count = |bytes| f64::from(u16::from_be_bytes(bytes));
                let inches = [None, Some(1.0), Some(1.0 / 2.54)]
                    .get(usize::from(unit))
                    .copied()
                    .flatten();
                metadata.density = Density::new(count([x1, x0]), count([y1, y0]), inches);
                // Only the unit and the two counts, since a thumbnail may follow.
                metadata
                    .extras
                    .push(Extra::new(None, marker.into(), &data[7..12]));
            }
            // These say how the pixels were coded, which is about to change.
            (APP0, _) | (0xEE, [b'A', b'd', b'o', b'b', b'e', ..]) => {}
            (0xE1, [b'E', b'x', b'i', b'f', 0, _, exif @ ..]) if metadata.exif.is_none() => {
                metadata.exif = Some(exif.into())
            }
            (0xE2, _) if let Some([index, _, part @ ..]) = data.strip_prefix(b"ICC_PROFILE\0") => {
                profile.push((*index, part))
            }
            (0xE2, [b'M', b'P', b'F', 0, ..]) => {}
            (0xEB, [b'J', b'P', ..]) => metadata.lost.push("the content credentials".into()),
            (0xE1, [b'h', b't', b't', b'p', ..]) => keep(Some("XMP")),
            (0xED, _) => keep(Some("IPTC")),
            // Encoders sign their work in a comment.
            (0xFE, _) if data.starts_with(b"Lavc") || data.starts_with(b"CREATOR: gd") => {
                keep(None)
            }
            (0xFE, _) => keep(Some("the comment")),
            _ => keep(Some(&format!("the APP{} segment", marker - APP0))),
        }
    }
    if jpeg.has_attachments() {
        metadata
            .lost
            .push("the pictures or video attached after the main picture".into());
    }
    profile.sort_by_key(|&(index, _)| index);
    metadata.icc = (!profile.is_empty()).then(|| {
        profile
            .iter()
            .flat_map(|(_, part)| *part)
            .copied()
            .collect()
    });
    metadata.orientation = orientation::from_exif(metadata.exif.as_deref());
    metadata
}

pub fn encode(picture: &Picture) -> Result<Vec<u8>> {
    let (metadata, mut bytes) = (&picture.metadata, Vec::new());
    let mut encoder = Encoder::new(&mut bytes, QUALITY);
    encoder.set_sampling_factor(SamplingFactor::R_4_4_4);
    let stored = metadata
        .extras
        .iter()
        .find(|extra| extra.id == u32::from(APP0));
    let density = match stored.map(|extra| &extra.bytes[..]) {
        Some(&[unit, x1, x0, y1, y0]) => Some(([[x1, x0], [y1, y0]].map(u16::from_be_bytes), unit)),
        _ => metadata
            .density
            .map(|density| density.whole(1.0, u16::MAX.into()))
            .map(|(counts, has_unit)| (counts.map(|count| count as u16), has_unit.into())),
    };
    if let Some((counts, unit)) = density {
        let unit = match unit {
            1 => PixelDensityUnit::Inches,
            2 => PixelDensityUnit::Centimeters,
            _ => PixelDensityUnit::PixelAspectRatio,
        };
        encoder.set_density(PixelDensity {
            density: counts.into(),
            unit,
        });
    }
    if let Some(exif) = &metadata.exif {
        encoder.add_exif_metadata(exif)?;
    }
    if let Some(icc) = &metadata.icc {
        encoder.add_icc_profile(icc)?;
    }
    encoder.encode_image(Pixels {
        bytes: picture.to_bytes(),
        width: picture.width.try_into()?,
        height: picture.height.try_into()?,
        is_grey: picture.channels == 1,
    })?;

    // The encoder has no call for comments, so all the extras go in by hand, after its own segments.
    let mut at = 2;
    while let Some(&[0xFF, APP0..=0xEF, high, low]) = bytes.get(at..at + 4) {
        at += 2 + usize::from(u16::from_be_bytes([high, low]));
    }
    let extras = metadata
        .extras
        .iter()
        .filter(|extra| extra.id != u32::from(APP0));
    let segment = |extra: &Extra| {
        [
            &[0xFF, extra.id as u8],
            &(extra.bytes.len() as u16 + 2).to_be_bytes(),
            &extra.bytes[..],
        ]
        .concat()
    };
    bytes.splice(at..at, extras.flat_map(segment));
    Ok(bytes)
}
