//! TIFF: grey or RGB, with or without alpha, at 1 to 16 bits, with any number of pages.

use std::io::{Cursor, Seek, Write};

use anyhow::{Context, Result, bail, ensure};
use tiff::ColorType;
use tiff::decoder::ifd::Value;
use tiff::decoder::{ChunkType, Decoder, Limits};
use tiff::encoder::{DirectoryEncoder, Rational, TiffEncoder, TiffKindStandard, colortype};
use tiff::tags::{SampleFormat, Tag, Type};

use super::{Metadata, Picture};
use crate::limits;

/// Above what LZW and Deflate reach.
const BEST_RATIO: usize = 4096;
const DNG_VERSION: Tag = Tag::Unknown(50706);

type Reader<'a> = Decoder<Cursor<&'a [u8]>>;

pub fn decode(bytes: &[u8]) -> Result<Vec<Picture>> {
    // Sizes are checked against the file's below, so one large strip need not be refused.
    let mut limits = Limits::default();
    limits.intermediate_buffer_size = limits.intermediate_buffer_size.max(bytes.len());
    let mut reader = Decoder::new(Cursor::new(bytes))?.with_limits(limits);
    ensure!(
        reader.find_tag(DNG_VERSION)?.is_none(),
        "DNG is not supported; extract its mosaic and use --raw"
    );
    let (mut pages, mut promised) = (Vec::new(), 0usize);
    loop {
        let (width, height) = reader.dimensions()?;
        limits::check_held(width as usize, height as usize)?;
        let (channels, bits) = shape(&mut reader)?;
        promised = promised.saturating_add(reader.image_buffer_layout()?.complete_len);
        limits::check_plausible(promised, bytes.len(), BEST_RATIO)?;
        pages.push(Picture {
            width: width as usize,
            height: height as usize,
            channels,
            maxval: u16::MAX >> (16 - bits),
            values: values(&mut reader, channels, bits)?,
            metadata: metadata(&mut reader)?,
        });
        if !reader.more_images() {
            return Ok(pages);
        }
        reader.next_image()?;
    }
}

fn extra_samples(reader: &mut Reader<'_>) -> Result<Vec<u16>> {
    Ok(reader
        .find_tag_unsigned_vec(Tag::ExtraSamples)?
        .unwrap_or_default())
}

/// A tag whose default is 1.
fn number(reader: &mut Reader<'_>, tag: Tag) -> Result<u16> {
    Ok(reader.find_tag_unsigned(tag)?.unwrap_or(1))
}

/// Channels, and bits in each.
fn shape(reader: &mut Reader<'_>) -> Result<(usize, usize)> {
    let (channels, bits) = match reader.colortype()? {
        ColorType::Gray(bits) => (1, bits),
        ColorType::GrayA(bits) => (2, bits),
        ColorType::Multiband {
            bit_depth,
            num_samples: 2,
        } if matches!(extra_samples(reader)?[..], [1 | 2]) => (2, bit_depth),
        ColorType::RGB(bits) => (3, bits),
        ColorType::RGBA(bits) => (4, bits),
        other => bail!("the colour type {other:?} is not supported; convert it to grey or RGB"),
    };
    let stored = usize::from(number(reader, Tag::SamplesPerPixel)?);
    ensure!(
        stored == channels,
        "extra channels other than alpha are not supported"
    );
    let format = reader.image_buffer_layout()?.sample_format;
    ensure!(
        format == SampleFormat::Uint,
        "signed and floating-point samples are not supported"
    );
    ensure!(
        (1..=16).contains(&bits),
        "{bits} bits a sample are not supported; the most is 16"
    );
    ensure!(
        number(reader, Tag::FillOrder)? == 1,
        "reversed bit order (FillOrder 2) is not supported"
    );
    Ok((channels, bits.into()))
}

fn values(reader: &mut Reader<'_>, channels: usize, bits: usize) -> Result<Vec<u16>> {
    let (width, height) = reader
        .dimensions()
        .map(|(width, height)| (width as usize, height as usize))?;
    let layout = reader.image_buffer_layout()?;
    let bytes = if (9..16).contains(&bits) {
        plain_strips(reader, layout.complete_len)
            .with_context(|| format!("it has {bits} bits a sample"))?
    } else {
        let mut bytes = vec![0; layout.complete_len];
        reader.read_image_bytes(&mut bytes)?;
        bytes
    };

    let per_plane = channels / layout.planes.clamp(1, channels);
    let row_bytes = (width * per_plane * bits).div_ceil(8);
    ensure!(
        bytes.len() == row_bytes * height * layout.planes,
        "its planes have an unexpected size"
    );

    let mut values = vec![0; width * height * channels];
    for (index, row) in bytes.chunks(row_bytes).enumerate() {
        let (plane, y) = (index / height, index % height);
        let targets = values[y * width * channels..][..width * channels].iter_mut();
        for (i, value) in targets
            .skip(plane)
            .step_by(channels / per_plane)
            .enumerate()
        {
            *value = match bits {
                8 => row[i].into(),
                16 => u16::from_ne_bytes([row[2 * i], row[2 * i + 1]]),
                _ => (i * bits..(i + 1) * bits).fold(0, |sum, bit| {
                    sum << 1 | u16::from(row[bit / 8] >> (7 - bit % 8) & 1)
                }),
            };
        }
    }
    Ok(values)
}

/// The first `len` bytes of the strips, for the depths that the crate does not decode.
fn plain_strips(reader: &mut Reader<'_>, len: usize) -> Result<Vec<u8>> {
    let plain = number(reader, Tag::Compression)? == 1
        && number(reader, Tag::PhotometricInterpretation)? != 0
        && reader.get_chunk_type() == ChunkType::Strip;
    ensure!(
        plain,
        "that is supported only in uncompressed strips, with zero as black"
    );
    let file = *reader.inner().get_ref();
    let mut bytes = Vec::new();
    for (strip, offset) in (0..).zip(reader.get_tag_u64_vec(Tag::StripOffsets)?) {
        let size = reader
            .image_chunk_buffer_layout(strip)?
            .len
            .min(len - bytes.len());
        let data = file
            .get(offset as usize..)
            .and_then(|rest| rest.get(..size));
        bytes.extend(data.context("a strip lies past the end of the file")?);
    }
    Ok(bytes)
}

fn metadata(reader: &mut Reader<'_>) -> Result<Metadata> {
    let per_inch = match reader
        .find_tag_unsigned(Tag::ResolutionUnit)?
        .unwrap_or(2u16)
    {
        2 => Some(1.0),
        3 => Some(2.54),
        _ => None,
    };
    let mut resolution = |tag| match reader.find_tag(tag) {
        Ok(Some(Value::Rational(above, below @ 1..))) => {
            Some(per_inch? * f64::from(above) / f64::from(below))
        }
        _ => None,
    };
    Ok(Metadata {
        density: resolution(Tag::XResolution).zip(resolution(Tag::YResolution)),
        icc: reader
            .find_tag(Tag::IccProfile)?
            .map(Value::into_u8_vec)
            .transpose()?,
        orientation: number(reader, Tag::Orientation)?,
        premultiplied: extra_samples(reader)? == [1],
        ..Metadata::default()
    })
}

/// Uncompressed, one strip a page. Each maxval is one less than a power of two.
pub fn encode(pages: &[Picture]) -> Result<Vec<u8>> {
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file)?;
    for page in pages {
        let mut directory = encoder.image_directory()?;
        write_page(&mut directory, page)?;
        directory.finish()?;
    }
    Ok(file.into_inner())
}

/// A float for each colour channel of each pixel of `shape`.
pub fn encode_floats(shape: &Picture, values: &[f32]) -> Result<Vec<u8>> {
    let (mut file, width, height) = (
        Cursor::new(Vec::new()),
        shape.width as u32,
        shape.height as u32,
    );
    let mut encoder = TiffEncoder::new(&mut file)?;
    match shape.colours() {
        1 => encoder.write_image::<colortype::Gray32Float>(width, height, values),
        _ => encoder.write_image::<colortype::RGB32Float>(width, height, values),
    }?;
    Ok(file.into_inner())
}

fn write_page<W: Write + Seek>(
    directory: &mut DirectoryEncoder<'_, W, TiffKindStandard>,
    page: &Picture,
) -> Result<()> {
    let bits = page.maxval.count_ones() as usize;
    let mut strip = match bits {
        8 => page.to_bytes(),
        16 => bytemuck::cast_slice(&page.values).to_vec(),
        _ => page
            .values
            .chunks(page.width * page.channels)
            .flat_map(|row| pack(row, bits))
            .collect(),
    };
    let len = strip.len();
    // What follows must start on an even offset.
    strip.resize(len.next_multiple_of(2), 0);
    let offset = directory.write_data(&strip[..])?;
    let small = |value: u64| u32::try_from(value).context("TIFF cannot hold more than 4 GiB");

    directory.write_tag(Tag::ImageWidth, page.width as u32)?;
    directory.write_tag(Tag::ImageLength, page.height as u32)?;
    directory.write_tag(Tag::BitsPerSample, &vec![bits as u16; page.channels][..])?;
    directory.write_tag(Tag::Compression, 1u16)?;
    directory.write_tag(
        Tag::PhotometricInterpretation,
        if page.colours() == 1 { 1u16 } else { 2 },
    )?;
    directory.write_tag(Tag::SamplesPerPixel, page.channels as u16)?;
    directory.write_tag(Tag::RowsPerStrip, page.height as u32)?;
    directory.write_tag(Tag::StripOffsets, small(offset)?)?;
    directory.write_tag(Tag::StripByteCounts, small(len as u64)?)?;

    let metadata = &page.metadata;
    let (across, down) = metadata.density.unwrap_or((1.0, 1.0));
    let rational = |value: f64| Rational {
        n: (value * 100.0).round() as u32,
        d: 100,
    };
    directory.write_tag(Tag::XResolution, rational(across))?;
    directory.write_tag(Tag::YResolution, rational(down))?;
    directory.write_tag(
        Tag::ResolutionUnit,
        if metadata.density.is_some() { 2u16 } else { 1 },
    )?;
    if page.has_alpha() {
        directory.write_tag(
            Tag::ExtraSamples,
            if metadata.premultiplied { 1u16 } else { 2 },
        )?;
    }
    if metadata.orientation > 1 {
        directory.write_tag(Tag::Orientation, metadata.orientation)?;
    }
    if let Some(icc) = &metadata.icc {
        let entry = directory.write_entry_bytes(Type::UNDEFINED, icc)?;
        directory.extend_from(&[(Tag::IccProfile, entry)].into_iter().collect());
    }
    Ok(())
}

/// A row's values, `bits` each, the highest bit first.
fn pack(row: &[u16], bits: usize) -> Vec<u8> {
    let mut bytes = vec![0; (row.len() * bits).div_ceil(8)];
    for bit in 0..row.len() * bits {
        bytes[bit / 8] |= ((row[bit / bits] >> (bits - 1 - bit % bits) & 1) as u8) << (7 - bit % 8);
    }
    bytes
}
