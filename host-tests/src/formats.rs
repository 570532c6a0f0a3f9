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
        (Format::BayerRaw14 | Format::GrayRaw14, _) => bytes
            .chunks(7)
            .flat_map(|b| {
                [
                    b[0] * 64 + b[4] % 64,
                    b[1] * 64 + b[5] % 16 * 4 + b[4] / 64,
                    b[2] * 64 + b[6] % 4 * 16 + b[5] / 16,
                    b[3] * 64 + b[6] / 4,
                ]
            })
            .collect(),
        (_, Some(endian)) => bytes.chunks(2).map(|pair| word(endian, pair)).collect(),
        _ => bytes,
    }
}

/// A frame's values, a row for each line.
pub fn unpack(config: &Config, frame: &[u8]) -> Image {
    unpack_lines(config.format, config.width, frame)
}

/// The same, for lines of `width` pixels in `format`.
pub fn unpack_lines(format: Format, width: usize, frame: &[u8]) -> Image {
    let (values, height) = (
        values(format, frame),
        frame.len() / format.line_bytes(width),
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

/// Where one plane lies among a frame's [`unpack`]ed values.
#[derive(Clone, Copy)]
pub struct Place {
    /// Its first value and its spacing, along a line and down the frame.
    along: (usize, usize),
    down: (usize, usize),
    /// Whether it is U or V.
    pub is_chroma: bool,
    /// How many bits it has fewer than 8.
    pub short_by: u8,
}

impl Place {
    /// The plane's values.
    pub fn take(&self, values: &Image) -> Image {
        let count = |len: usize, (first, spacing): (usize, usize)| (len - first).div_ceil(spacing);
        let (width, height) = (
            count(values.width, self.along),
            count(values.height, self.down),
        );
        Image::from_fn(width, height, |x, y| values[self.at(x, y)])
    }

    /// The inverse of [`take`](Self::take).
    pub fn put(&self, plane: &Image, values: &mut Image) {
        for (x, y) in plane.positions() {
            values[self.at(x, y)] = plane[(x, y)];
        }
    }

    fn at(&self, x: usize, y: usize) -> (usize, usize) {
        (
            self.along.0 + x * self.along.1,
            self.down.0 + y * self.down.1,
        )
    }
}

/// A format's planes, alpha aside.
pub fn planes(format: Format) -> Vec<Place> {
    use Format::*;
    let plain = |first, spacing| Place {
        along: (first, spacing),
        down: (0, 1),
        is_chroma: false,
        short_by: 0,
    };
    let chroma = |first, spacing| Place {
        is_chroma: true,
        ..plain(first, spacing)
    };
    let short = |first, short_by| Place {
        short_by,
        ..plain(first, 3)
    };
    match format {
        Gray8 | Gray16(_) | GrayRaw10 | GrayRaw12 | GrayRaw14 => vec![plain(0, 1)],
        GrayAlpha8 | GrayAlpha16(_) => vec![plain(0, 2)],
        Rgb8 | Rgb16(_) => (0..3).map(|c| plain(c, 3)).collect(),
        Rgba8 | Rgba16(_) => (0..3).map(|c| plain(c, 4)).collect(),
        Rgb565(_) => vec![short(0, 3), short(1, 2), short(2, 3)],
        Yuyv => vec![plain(0, 2), chroma(1, 4), chroma(3, 4)],
        Uyvy => vec![plain(1, 2), chroma(0, 4), chroma(2, 4)],
        Uv8 | Uv16(_) => vec![chroma(0, 2), chroma(1, 2)],
        Bayer8 | Bayer16(_) | BayerRaw10 | BayerRaw12 | BayerRaw14 => (0..4)
            .map(|i| Place {
                down: (i / 2, 2),
                ..plain(i % 2, 2)
            })
            .collect(),
        other => panic!("no model of {other:?}"),
    }
}

/// What filtering makes of [`unpack`]ed values, by the naive model.
pub fn expected(config: &Config, values: &Image) -> Image {
    let mut result = values.clone();
    for place in planes(config.format) {
        if !(place.is_chroma && config.luma_only) {
            let config = config
                .maxval(config.max_pixel() >> place.short_by)
                .fraction_bits(config.fraction_bits + place.short_by);
            place.put(&model::filter(&config, &place.take(values)), &mut result);
        }
    }
    result
}
