//! Runs the library on a [`Grid`].

use halfwin::curvature::{I32F32, Map, MapConfig, Measure, White};
use halfwin::{Config, I16F16, Kernel, Memory, Stream, U24F8};

use crate::cases::with_maxval;
use crate::grid::{Grid, Image};

/// `config` with the width of `image`, and the grey format that its maxval needs.
pub fn fitted(config: &Config, image: &Image) -> Config {
    with_maxval(config.width(image.width), config.max_pixel())
}

/// The image's lines in the grey format of a [`fitted`] configuration.
pub fn to_bytes(config: &Config, image: &Image) -> Vec<u8> {
    let size = config.format.line_bytes(1);
    image
        .values
        .iter()
        .flat_map(|value| value.to_le_bytes().into_iter().take(size))
        .collect()
}

/// The inverse of [`to_bytes`].
pub fn from_bytes(config: &Config, bytes: &[u8]) -> Image {
    let pixels = bytes.chunks(config.format.line_bytes(1));
    let value = |pixel: &[u8]| {
        pixel
            .iter()
            .rfold(0, |value, &byte| value << 8 | u32::from(byte))
    };
    Image {
        width: config.width,
        height: bytes.len() / config.line_bytes(),
        values: pixels.map(value).collect(),
    }
}

/// Pushes a frame's lines and flushes.
pub fn stream_lines<M: Memory>(stream: &mut Stream<M>, line_bytes: usize, frame: &[u8]) -> Vec<u8> {
    let mut output = Vec::new();
    for line in frame.chunks(line_bytes) {
        output.extend(stream.push(line).unwrap().unwrap_or_default());
    }
    while let Some(line) = stream.flush() {
        output.extend(line);
    }
    output
}

/// Filters a frame of any format through a new stream.
pub fn filter_bytes(config: &Config, frame: &[u8]) -> Vec<u8> {
    stream_lines(
        &mut Stream::on_heap(*config).unwrap(),
        config.line_bytes(),
        frame,
    )
}

/// Pixels to pixels, for one channel.
pub fn filter(config: &Config, image: &Image) -> Image {
    let config = fitted(config, image);
    from_bytes(&config, &filter_bytes(&config, &to_bytes(&config, image)))
}

/// Pixels to samples, before the final rounding.
pub fn samples(config: &Config, image: &Image) -> Image {
    let config = fitted(config, image);
    let mut rows = vec![0u32; config.buffer_len()];
    let mut stream = Stream::new(config, &mut rows).unwrap();
    let mut values = Vec::new();
    for line in to_bytes(&config, image).chunks(config.line_bytes()) {
        stream.push(line).unwrap();
        values.extend(stream.samples(0));
    }
    while stream.flush().is_some() {
        values.extend(stream.samples(0));
    }
    Image { values, ..*image }
}

/// 8-bit pixels, as the solvers take them.
pub fn levels(image: &Image) -> Vec<I16F16> {
    image.map(I16F16::from_num).values
}

/// A curvature map, and its energy.
pub fn map(measure: Measure, white: White, maxval: u16, image: &Image) -> (Grid<f64>, f64) {
    let lines = with_maxval(Config::new(Kernel::Wmc, image.width), maxval);
    let config = MapConfig::new(measure, image.width)
        .format(lines.format)
        .maxval(maxval)
        .white(white);
    let (mut rows, mut line) = (
        vec![U24F8::MAX; config.buffer_len()],
        vec![I32F32::MAX; image.width],
    );
    let (mut map, mut values) = (Map::new(config, &mut rows, &mut line).unwrap(), Vec::new());
    for line in to_bytes(&lines, image).chunks(lines.line_bytes()) {
        values.extend(map.push(line).unwrap().unwrap_or_default());
    }
    values.extend(map.flush().unwrap());
    (
        Grid::<I32F32> {
            values,
            width: image.width,
            height: image.height,
        }
        .map(I32F32::to_num),
        map.energy().to_num(),
    )
}
