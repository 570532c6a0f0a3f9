//! Every pixel format, written out value by value from its specification.

use fastrand::Rng;
use halfwin::{Config, Endian, Format};

use crate::grid::Image;
use crate::model;

/// Lines to their values, in the order in which they are stored.
fn values(format: Format, lines: &[u8]) -> Vec<u32> {
    let bytes: Vec<u32> = lines.iter().map(|&byte| byte.into()).collect();
    let word = |endian, pair: &[u32]| {
        if endian == Endian::Big {
            pair[0] << 8 | pair[1]
        } else {
            pair[1] << 8 | pair[0]
        }
    };
    match (format, format.endian()) {
        (Format::Rgb565(endian), _) => bytes
            .chunks(2)
            .map(|pair| word(endian, pair))
            .flat_map(|w| [w / 2048, w / 32 % 64, w % 32])
            .collect(),
        (Format::BayerRaw10 | Format::GrayRaw10, _) => bytes
            .chunks(5)
            .flat_map(|group| (0..4).map(|i| group[i] * 4 + (group[4] >> (2 * i)) % 4))
            .collect(),
        (Format::BayerRaw12 | Format::GrayRaw12, _) => bytes
            .chunks(3)
            .flat_map(|group| (0..2).map(|i| group[i] * 16 + (group[2] >> (4 * i)) % 16))
            .collect(),
        (_, Some(endian)) => bytes.chunks(2).map(|pair| word(endian, pair)).collect(),
        _ => bytes,
    }
}

/// A frame's values, a row for each line.
pub fn unpack(config: &Config, frame: &[u8]) -> Image {
    let (values, height) = (
        values(config.format, frame),
        frame.len() / config.line_bytes(),
    );
    Image {
        width: values.len() / height,
        height,
        values,
    }
}

/// A random frame within the configuration's maxval.
pub fn random(config: &Config, height: usize, rng: &mut Rng) -> Vec<u8> {
    let (len, maxval) = (config.line_bytes() * height, config.max_pixel());
    match config.format.endian() {
        Some(Endian::Big) => (0..len / 2)
            .flat_map(|_| rng.u16(..=maxval).to_be_bytes())
            .collect(),
        Some(Endian::Little) => (0..len / 2)
            .flat_map(|_| rng.u16(..=maxval).to_le_bytes())
            .collect(),
        None => (0..len).map(|_| rng.u8(..=maxval.min(255) as u8)).collect(),
    }
}

/// What filtering makes of [`unpack`]ed values, by the naive model.
pub fn expected(config: &Config, values: &Image) -> Image {
    use Format::*;
    // Each plane's first value and spacing, along a line and down the frame, and its settings.
    let along = |first, spacing, config| ((first, spacing), (0, 1), config);
    let (same, untouched) = (*config, config.iterations(0));
    let chroma = if config.luma_only { untouched } else { same };
    let short = |bits: u8| {
        same.maxval((1 << bits) - 1)
            .fraction_bits(config.fraction_bits + 8 - bits)
    };
    let planes = match config.format {
        Gray8 | Gray16(_) | GrayRaw10 | GrayRaw12 => vec![along(0, 1, same)],
        GrayAlpha8 | GrayAlpha16(_) => vec![along(0, 2, same)],
        Rgb8 | Rgb16(_) => (0..3).map(|c| along(c, 3, same)).collect(),
        Rgba8 | Rgba16(_) => (0..3).map(|c| along(c, 4, same)).collect(),
        Rgb565(_) => vec![
            along(0, 3, short(5)),
            along(1, 3, short(6)),
            along(2, 3, short(5)),
        ],
        Yuyv => vec![along(0, 2, same), along(1, 4, chroma), along(3, 4, chroma)],
        Uyvy => vec![along(1, 2, same), along(0, 4, chroma), along(2, 4, chroma)],
        Uv8 | Uv16(_) => vec![along(0, 2, chroma), along(1, 2, chroma)],
        Bayer8 | Bayer16(_) | BayerRaw10 | BayerRaw12 => {
            (0..4).map(|i| ((i % 2, 2), (i / 2, 2), same)).collect()
        }
        other => panic!("no model of {other:?}"),
    };

    let mut result = values.clone();
    for ((left, across), (top, down), config) in planes {
        let place = |x, y| (left + x * across, top + y * down);
        let (width, height) = (
            (values.width - left).div_ceil(across),
            (values.height - top).div_ceil(down),
        );
        let plane = model::filter(
            &config,
            &Image::from_fn(width, height, |x, y| values[place(x, y)]),
        );
        for (x, y) in plane.positions() {
            result[place(x, y)] = plane[(x, y)];
        }
    }
    result
}
