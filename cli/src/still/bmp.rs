//! BMP without compression: palettes, 16 bits with any masks, 24 bits, and 32 with or without alpha.

use anyhow::{Context, Result, bail, ensure};

use super::png::INCHES_A_METRE;
use crate::limits;
use crate::picture::{Density, Picture};

/// Where the information header starts.
const INFO: usize = 14;

pub fn decode(bytes: &[u8]) -> Result<Picture> {
    let word = |at: usize| {
        let found = bytes
            .get(at..)
            .and_then(<[u8]>::first_chunk)
            .context("its header is cut short")?;
        anyhow::Ok(u32::from_le_bytes(*found))
    };
    let (start, info_len) = (word(10)? as usize, word(INFO)? as usize);
    ensure!(
        matches!(info_len, 40 | 52 | 56 | 108 | 124),
        "OS/2's kinds of BMP are not supported"
    );
    let (width, signed_height, bits) = (
        word(18)? as usize,
        word(22)? as i32,
        (word(26)? >> 16) as usize,
    );
    let height = signed_height.unsigned_abs() as usize;
    limits::check_held(width, height)?;
    let masks = match (word(30)?, bits) {
        (0, 1 | 2 | 4 | 8) => [0; 4],
        (0, 16) => [0x7C00, 0x3E0, 0x1F, 0],
        (0, 24 | 32) => [0xFF_0000, 0xFF00, 0xFF, 0],
        (kind @ (3 | 6), 16 | 32) => {
            let alpha = if info_len >= 56 || kind == 6 {
                word(66)?
            } else {
                0
            };
            [word(54)?, word(58)?, word(62)?, alpha]
        }
        (1 | 2, _) => bail!("run-length compression is not supported; convert it to PNG"),
        (kind, _) => bail!("compression {kind} at {bits} bits a pixel is not supported"),
    };
    let is_run = |mask: u32| {
        (mask >> (mask.trailing_zeros() % 32))
            .wrapping_add(1)
            .is_power_of_two()
            && mask.count_ones() <= 8
    };
    ensure!(
        masks.into_iter().all(is_run),
        "its channel masks are not runs of up to 8 bits"
    );

    let (used, stride) = ((width * bits).div_ceil(8), (width * bits).div_ceil(32) * 4);
    // Some writers leave the padding off the last row.
    let rows = bytes
        .get(start..)
        .filter(|rows| rows.len() >= stride * (height - 1) + used);
    let rows =
        rows.context("the picture is incomplete: the file is shorter than its header says")?;
    let colours = match word(46)? as usize {
        _ if bits > 8 => 0,
        0 => 1 << bits,
        count => count.min(1 << bits),
    };
    let palette: &[[u8; 4]] = bytes
        .get(INFO + info_len..start.min(INFO + info_len + 4 * colours))
        .unwrap_or_default()
        .as_chunks()
        .0;
    let is_gray = bits <= 8 && palette.iter().all(|[b, g, r, _]| b == g && g == r);
    let channels = if is_gray {
        1
    } else {
        3 + usize::from(masks[3] != 0)
    };

    let mut values = Vec::with_capacity(width * height * channels);
    for y in 0..height {
        let row = &rows[stride * if signed_height < 0 { y } else { height - 1 - y }..][..used];
        for x in 0..width {
            let pixel = if bits <= 8 {
                let index =
                    usize::from(row[x * bits / 8] >> (8 - bits - x * bits % 8)) % (1 << bits);
                let &[b, g, r, _] = palette
                    .get(index)
                    .with_context(|| format!("colour {index} is not in its palette"))?;
                [r, g, b, 0].map(u16::from)
            } else {
                let stored = row[x * bits / 8..][..bits / 8]
                    .iter()
                    .rfold(0, |word, &byte| word << 8 | u32::from(byte));
                masks.map(|mask| widen(stored, mask))
            };
            values.extend(&pixel[..channels]);
        }
    }
    let mut picture = Picture {
        width,
        height,
        channels,
        maxval: 255,
        values,
        ..Picture::default()
    };
    picture.metadata.density =
        Density::new(word(38)?.into(), word(42)?.into(), Some(INCHES_A_METRE));
    if info_len == 124 && matches!(&word(70)?.to_be_bytes(), b"MBED" | b"LINK") {
        picture
            .metadata
            .lost
            .push("the ICC profile, so colours may shift".into());
    }
    Ok(picture)
}

/// The bits of `stored` under `mask`, on a scale of 255.
fn widen(stored: u32, mask: u32) -> u16 {
    let shift = mask.trailing_zeros() % 32;
    let (value, most) = ((stored & mask) >> shift, (mask >> shift).max(1));
    ((255 * value + most / 2) / most) as u16
}

/// Grey gets a palette, and alpha the longer header that can name its mask.
pub fn encode(picture: &Picture) -> Result<Vec<u8>> {
    let (size, mut tail): (usize, Vec<u32>) = match picture.channels {
        1 => (1, (0..256).map(|level| level * 0x01_0101).collect()),
        3 => (3, Vec::new()),
        _ => (
            4,
            vec![
                0xFF_0000,
                0xFF00,
                0xFF,
                0xFF00_0000,
                u32::from_be_bytes(*b"sRGB"),
            ],
        ),
    };
    let info_len = if size == 4 { 108 } else { 40 };
    tail.resize(tail.len().max((info_len - 40) / 4), 0);
    let (stride, start) = (
        (picture.width * size).next_multiple_of(4),
        INFO + 40 + 4 * tail.len(),
    );
    let len = u32::try_from(start + stride * picture.height)
        .context("BMP cannot hold more than 4 GiB")?;
    let density = picture
        .metadata
        .density
        .map(|density| density.whole(INCHES_A_METRE, i32::MAX as u32));
    let [across, down] = density
        .filter(|&(_, has_unit)| has_unit)
        .map_or([0; 2], |(counts, _)| counts);
    let (start, planes_and_bits, compression) = (
        start as u32,
        1 | (8 * size as u32) << 16,
        if size == 4 { 3 } else { 0 },
    );
    let shape = [
        picture.width as u32,
        picture.height as u32,
        planes_and_bits,
        compression,
    ];
    let words = [
        &[len, 0, start, info_len as u32],
        &shape,
        &[len - start, across, down, 0, 0][..],
        &tail,
    ]
    .concat();

    let mut bytes = b"BM".to_vec();
    bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    let order: &[usize] =
        [&[0][..], &[0, 0, 0, 1], &[2, 1, 0], &[2, 1, 0, 3]][picture.channels - 1];
    for row in picture
        .values
        .chunks(picture.width * picture.channels)
        .rev()
    {
        bytes.extend(
            row.chunks(picture.channels)
                .flat_map(|pixel| order.iter().map(|&c| pixel[c] as u8)),
        );
        bytes.resize(bytes.len() + stride - picture.width * size, 0);
    }
    Ok(bytes)
}
