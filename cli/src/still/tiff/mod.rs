//! TIFF and BigTIFF: any number of pages, in grey, with a palette, in RGB or in YCbCr, at 1 to 16 bits.
//!
//! The structure is read here, since keeping a file's tags needs them as they are stored. Each
//! compression is a crate's work.

mod directory;
mod page;
mod pages;
mod samples;
mod tags;
mod write;
mod ycbcr;

use anyhow::{Context, Result, ensure};

pub use pages::fold;
pub use tags::adopt_exif;
pub use write::{encode, float_header};

use crate::container::CAMERA_RAW;
use crate::limits;
use crate::picture::{Metadata, PageKind, Picture};
use directory::Directories;
use page::{Colour, Page, Shape, tag};

pub fn decode(bytes: &[u8]) -> Result<Vec<Picture>> {
    ensure!(
        bytes.get(8..10) != Some(b"CR") || bytes.get(4..8) != Some(&[16, 0, 0, 0]),
        CAMERA_RAW
    );
    let mut file = Directories::new(bytes)?;
    let (mut pictures, mut promised) = (Vec::new(), 0usize);
    ensure!(file.has_next(), "it has no pages");
    while file.has_next() {
        let mut damaged = Vec::new();
        let page = Page {
            tags: file.read(&mut damaged)?,
            style: file.style,
        };
        if let Some(id) = damaged
            .iter()
            .find(|id| matches!(id, 256..=262 | 273 | 277..=279 | 284 | 317..=325 | 338 | 339))
        {
            anyhow::bail!("the picture is incomplete: tag {id} cannot be read");
        }
        let shape = page.shape()?;
        promised = promised.saturating_add(plain_len(shape));
        limits::check_plausible(promised, bytes.len(), samples::BEST_RATIO)?;
        let metadata = tags::metadata(&page, shape, &damaged);
        pictures.push(picture(
            &page,
            shape,
            samples::read(&file, &page, shape)?,
            metadata,
        )?);
        if pictures.len() == 1 && !file.has_next() {
            let rest = imagej_slices(&file, &page, shape, &pictures[0].metadata)?;
            pictures.extend(rest);
        }
    }
    Ok(pictures)
}

/// Bytes in a page without compression.
fn plain_len(shape: Shape) -> usize {
    (shape.width * shape.channels * shape.bits).div_ceil(8) * shape.height
}

fn picture(
    page: &Page,
    shape: Shape,
    mut values: Vec<u16>,
    mut metadata: Metadata,
) -> Result<Picture> {
    let (mut channels, mut maxval) = (shape.channels, u16::MAX >> (16 - shape.bits));
    if shape.signed {
        values
            .iter_mut()
            .for_each(|value| *value ^= 1 << (shape.bits - 1));
    }
    if shape.colour == Colour::Palette {
        let (table, len) = (page.numbers(tag::COLOUR_MAP), 1 << shape.bits);
        ensure!(
            table.len() == 3 * len,
            "its colour table has the wrong length"
        );
        // A microscope's table shows measured values through a ramp, and those values are filtered.
        // In any other, neighbouring numbers are unrelated colours.
        let travel = |ramp: &[u64]| {
            ramp.windows(2)
                .map(|pair| pair[0].abs_diff(pair[1]))
                .sum::<u64>()
        };
        let jump = |ramp: &[u64]| {
            ramp[1..len - 1]
                .windows(2)
                .map(|pair| pair[0].abs_diff(pair[1]))
                .max()
                .unwrap_or(0)
        };
        if shape.bits < 8
            || table
                .chunks(len)
                .any(|ramp| travel(ramp) > 4 << 16 || jump(ramp) > 1 << 13)
        {
            // Some writers forget to scale the table to 16 bits.
            let shift = if table.iter().all(|&level| level < 256) {
                0
            } else {
                8
            };
            let level =
                |c: usize, index: u16| (table[c * len + usize::from(index)] >> shift) as u16 & 255;
            values = values
                .iter()
                .flat_map(|&index| [0, 1, 2].map(|c| level(c, index)))
                .collect();
            (channels, maxval, metadata.signed, metadata.no_data) = (3, 255, false, None);
            metadata.extras.retain(|extra| extra.id != tag::COLOUR_MAP);
            // It was an index, which means nothing in RGB.
            let stale = metadata
                .extras
                .extract_if(.., |extra| extra.id == tag::NO_DATA);
            metadata.lost.extend(stale.filter_map(|extra| extra.name));
        }
    }
    let mut picture = Picture {
        width: shape.width,
        height: shape.height,
        channels,
        maxval,
        values,
        bands: Vec::new(),
        metadata,
    };
    split_bands(&mut picture, &page.extra_kinds(shape));
    Ok(picture)
}

/// Leaves grey or RGB, and alpha if that comes next. Each channel after those becomes a band.
fn split_bands(picture: &mut Picture, extra_kinds: &[u64]) {
    let kinds = match extra_kinds {
        [1 | 2, rest @ ..] => rest,
        all => all,
    };
    if kinds.is_empty() {
        return;
    }
    let kept = picture.channels - kinds.len();
    let band = |(channel, &kind): (usize, &u64)| Picture {
        channels: 1,
        values: picture.channel(channel).collect(),
        bands: Vec::new(),
        metadata: Metadata {
            kind: if matches!(kind, 1 | 2) {
                PageKind::Mask
            } else {
                PageKind::Picture
            },
            premultiplied: kind == 1,
            signed: picture.metadata.signed,
            no_data: picture.metadata.no_data,
            ..Metadata::default()
        },
        ..*picture
    };
    picture.bands = (kept..).zip(kinds).map(band).collect();
    let pixels = picture.values.chunks(picture.channels);
    (picture.values, picture.channels) = (
        pixels.flat_map(|pixel| &pixel[..kept]).copied().collect(),
        kept,
    );
}

/// Past 4 GiB, ImageJ writes one directory, and says in its description how many pages follow the first.
fn imagej_slices(
    file: &Directories<'_>,
    page: &Page,
    shape: Shape,
    first: &Metadata,
) -> Result<Vec<Picture>> {
    let description = page
        .find(tag::DESCRIPTION)
        .map(|tag| String::from_utf8_lossy(&tag.bytes));
    let lines = description
        .iter()
        .filter(|text| text.starts_with("ImageJ="))
        .flat_map(|text| text.split(['\n', '\0']));
    let count = lines
        .filter_map(|line| line.strip_prefix("images=")?.parse::<u64>().ok())
        .next_back()
        .unwrap_or(1);
    let (start, len) = (
        page.numbers(tag::STRIP_OFFSETS).first().copied(),
        plain_len(shape) as u64,
    );
    let Some(start) = start.filter(|_| page.number(tag::COMPRESSION).unwrap_or(1) == 1) else {
        return Ok(Vec::new());
    };
    let mut metadata = first.clone();
    metadata.extras.retain(|extra| {
        matches!(
            extra.id,
            tag::X_RESOLUTION | tag::Y_RESOLUTION | tag::RESOLUTION_UNIT | tag::COLOUR_MAP
        )
    });
    let slice = |index: u64| {
        let bytes = file
            .slice(start + index * len, len)
            .with_context(|| format!("ImageJ's description promises {count} slices"))?;
        picture(
            page,
            shape,
            samples::unpack(bytes, shape, page.style.big_endian),
            metadata.clone(),
        )
    };
    (1..count).map(slice).collect()
}
