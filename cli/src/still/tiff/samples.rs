//! A page's samples, from its strips or tiles.

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};

use super::directory::Directories;
use super::page::{Colour, Page, Shape, tag};
use crate::limits;
use crate::still::jpeg;
use crate::still::split::Splitter;

const JPEG: usize = 7;

/// Above what LZW and Deflate reach.
pub const BEST_RATIO: usize = 4096;

/// The page's values, channels interleaved. YCbCr comes out as RGB.
pub fn read(file: &Directories<'_>, page: &Page, shape: Shape) -> Result<Vec<u16>> {
    let Shape {
        width,
        height,
        channels,
        ..
    } = shape;
    let (size, offsets, lens) = match page
        .number(tag::TILE_WIDTH)
        .zip(page.number(tag::TILE_HEIGHT))
    {
        Some(size) if page.find(tag::TILE_OFFSETS).is_some() => {
            (size, tag::TILE_OFFSETS, tag::TILE_BYTES)
        }
        Some(size) => (size, tag::STRIP_OFFSETS, tag::STRIP_BYTES),
        None => (
            (
                width,
                page.number(tag::ROWS_PER_STRIP)
                    .unwrap_or(height)
                    .min(height),
            ),
            tag::STRIP_OFFSETS,
            tag::STRIP_BYTES,
        ),
    };
    limits::check_held(size.0, size.1).context("its strips or tiles have an impossible size")?;
    let planes = if page.number(tag::PLANAR) == Some(2) {
        channels
    } else {
        1
    };
    let (offsets, lens, across) = (
        page.numbers(offsets),
        page.numbers(lens),
        width.div_ceil(size.0),
    );
    let in_plane = across * height.div_ceil(size.1);
    ensure!(
        offsets.len() >= in_plane * planes,
        "the picture is incomplete: some strips or tiles are missing"
    );

    let (mut values, per_pixel) = (vec![0; width * height * channels], channels / planes);
    for (index, &offset) in offsets.iter().enumerate().take(in_plane * planes) {
        let (plane, left, top) = (
            index / in_plane,
            index % in_plane % across * size.0,
            index % in_plane / across * size.1,
        );
        let part = Shape {
            width: size.0,
            height: size.1.min(height - top),
            channels: per_pixel,
            ..shape
        };
        // A length that is missing or too long is common, and harmless if the samples are all there.
        let rest = (file.file.len() as u64).saturating_sub(offset);
        let stored = file.slice(offset, lens.get(index).map_or(rest, |&len| len.min(rest)))?;
        let samples = decode(page, part, stored)?;
        for (y, row) in (top..height).zip(samples.chunks(size.0 * per_pixel)) {
            let target = &mut values[(y * width + left) * channels..(y + 1) * width * channels];
            if planes == 1 {
                target
                    .iter_mut()
                    .zip(row)
                    .for_each(|(to, from)| *to = *from);
            } else {
                target
                    .iter_mut()
                    .skip(plane)
                    .step_by(channels)
                    .zip(row)
                    .for_each(|(to, from)| *to = *from);
            }
        }
    }
    if shape.colour == Colour::YCbCr && (page.number(tag::COMPRESSION) != Some(JPEG) || planes > 1)
    {
        super::ycbcr::to_rgb(page, &mut values);
    }
    Ok(values)
}

/// The samples of one strip or tile, of which `shape` has the size.
fn decode(page: &Page, shape: Shape, stored: &[u8]) -> Result<Vec<u16>> {
    let Shape {
        width,
        height,
        channels,
        bits,
        ..
    } = shape;
    let (compression, predictor) = (
        page.number(tag::COMPRESSION).unwrap_or(1),
        page.number(tag::PREDICTOR).unwrap_or(1),
    );
    let reversed: Vec<_>;
    let stored = if page.number(tag::FILL_ORDER) == Some(2) && compression != JPEG {
        reversed = stored.iter().map(|byte| byte.reverse_bits()).collect();
        &reversed
    } else {
        stored
    };
    if compression == JPEG {
        return from_jpeg(page, shape, stored);
    }
    if shape.colour == Colour::YCbCr && page.numbers(tag::SUBSAMPLING) != [1, 1] {
        ensure!(
            channels == 3 && predictor == 1,
            "subsampled YCbCr is not supported in planes or with a predictor"
        );
        return super::ycbcr::upsample(page, shape, |len| expand(compression, shape, stored, len));
    }
    let row_bytes = (width * channels * bits).div_ceil(8);
    let bytes = expand(compression, shape, stored, row_bytes * height)?;
    let mut samples = unpack(&bytes, shape, page.style.big_endian);
    // A predictor is part of these compressions alone.
    match (predictor, compression) {
        (1, _) | (_, 1 | 4 | 32773) => {}
        (2, _) if matches!(bits, 8 | 16) => {
            for row in samples.chunks_mut(width * channels) {
                for x in channels..row.len() {
                    row[x] = row[x].wrapping_add(row[x - channels]) & (u16::MAX >> (16 - bits));
                }
            }
        }
        _ => bail!("predictor {predictor} at {bits} bits a sample is not supported"),
    }
    Ok(samples)
}

/// Whole rows of plain samples, as numbers.
pub fn unpack(
    bytes: &[u8],
    Shape {
        width,
        channels,
        bits,
        ..
    }: Shape,
    big_endian: bool,
) -> Vec<u16> {
    let word = if big_endian {
        u16::from_be_bytes
    } else {
        u16::from_le_bytes
    };
    let packed = |row: &[u8], i: usize| {
        (i * bits..(i + 1) * bits).fold(0, |sum, bit| {
            sum << 1 | u16::from(row[bit / 8] >> (7 - bit % 8) & 1)
        })
    };
    match bits {
        8 => bytes.iter().map(|&byte| byte.into()).collect(),
        16 => bytes.as_chunks().0.iter().map(|&pair| word(pair)).collect(),
        _ => bytes
            .chunks((width * channels * bits).div_ceil(8))
            .flat_map(|row| (0..width * channels).map(move |i| packed(row, i)))
            .collect(),
    }
}

/// The first `len` bytes that `stored` expands to. What follows those is not looked at, since
/// writers differ in how they end.
fn expand(compression: usize, shape: Shape, mut stored: &[u8], len: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match compression {
        1 => bytes.extend(stored.iter().take(len)),
        4 if shape.bits * shape.channels == 1 => {
            let (width, height) = (u16::try_from(shape.width), u16::try_from(shape.height));
            let (Ok(width), Ok(height)) = (width, height) else {
                bail!("fax coding is supported up to 65535 pixels a side")
            };
            let next = stored
                .iter()
                .map(|&byte| Ok::<_, std::convert::Infallible>(byte));
            let mut decoder = fax::decoder::Group4Decoder::new(next, width)?;
            for _ in 0..height {
                if !matches!(
                    decoder.advance(),
                    Ok(fax::decoder::DecodeStatus::Incomplete)
                ) {
                    break;
                }
                let bits: Vec<_> = fax::decoder::pels(decoder.transition(), width)
                    .map(|pel| u8::from(pel == fax::Color::Black))
                    .collect();
                bytes.extend(bits.chunks(8).map(|some| {
                    some.iter()
                        .zip((0..8).rev())
                        .map(|(bit, place)| bit << place)
                        .sum::<u8>()
                }));
            }
        }
        5 => {
            limits::check_plausible(len, stored.len() + 1, BEST_RATIO)?;
            ensure!(
                !matches!(stored, [0, second, ..] if second & 1 == 1),
                "the LZW of TIFF 5 is not supported"
            );
            let (mut decoder, mut filled) = (
                weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8),
                0,
            );
            bytes.resize(len, 0);
            while filled < len {
                let step = decoder.decode_bytes(stored, &mut bytes[filled..]);
                (stored, filled) = (&stored[step.consumed_in..], filled + step.consumed_out);
                if step.status.is_err() || step.consumed_in + step.consumed_out == 0 {
                    break;
                }
            }
            bytes.truncate(filled);
        }
        8 | 32946 => {
            // One byte more takes the decoder on to the checksum.
            let mut decoder = flate2::read::ZlibDecoder::new(stored).take(len as u64 + 1);
            decoder
                .read_to_end(&mut bytes)
                .context("its Deflate data is damaged")?;
        }
        32773 => {
            while let ([code, rest @ ..], true) = (stored, bytes.len() < len) {
                let (taken, copies) = match code {
                    0..128 => (usize::from(*code) + 1, 1),
                    128 => (0, 0),
                    _ => (1, 257 - usize::from(*code)),
                };
                let (run, rest) = rest.split_at(taken.min(rest.len()));
                (0..copies).for_each(|_| bytes.extend(run));
                stored = rest;
            }
        }
        other => {
            let name = match other {
                2..=4 => "this fax coding".into(),
                6 => "old-style JPEG".into(),
                34712 | 33003 | 33005 => "JPEG 2000".into(),
                34925 => "LZMA".into(),
                50000 => "Zstandard".into(),
                50001 => "WebP".into(),
                _ => format!("compression {other}"),
            };
            bail!("{name} is not supported; convert it with `tiffcp -c zip`")
        }
    }
    ensure!(
        bytes.len() >= len,
        "the picture is incomplete: a strip or tile is cut short or damaged"
    );
    bytes.truncate(len);
    Ok(bytes)
}

fn from_jpeg(page: &Page, shape: Shape, stored: &[u8]) -> Result<Vec<u16>> {
    ensure!(shape.bits == 8, "JPEG is supported only at 8 bits a sample");
    // The tables are a JPEG of their own, so its end and the strip's start are dropped.
    let tables = page
        .find(tag::JPEG_TABLES)
        .and_then(|tag| tag.bytes.strip_suffix(&[0xFF, 0xD9]));
    let whole = [
        tables.unwrap_or(&[0xFF, 0xD8]),
        stored.get(2..).unwrap_or_default(),
    ]
    .concat();
    // The splitter takes out any padding between segments.
    let whole = Splitter::default()
        .jpeg(&mut &whole[..])?
        .context("a JPEG strip or tile is empty")?;
    let decoded = jpeg::decompress(&whole.bytes, shape.colour == Colour::YCbCr)?;
    if let Some(doubt) = decoded.doubt {
        bail!(doubt);
    }
    ensure!(
        (decoded.width, decoded.channels) == (shape.width, shape.channels)
            && decoded.height >= shape.height,
        "a JPEG strip or tile is not the size that the tags give"
    );
    Ok(decoded.bytes.into_iter().map(u16::from).collect())
}
