//! YCbCr that is not inside JPEG, as ffmpeg writes it.

use anyhow::{Result, bail};

use super::page::{Page, Shape, tag};

/// Full samples from blocks of luma that share their chroma. `expand` supplies that many bytes.
pub fn upsample(
    page: &Page,
    shape: Shape,
    expand: impl FnOnce(usize) -> Result<Vec<u8>>,
) -> Result<Vec<u16>> {
    let (wide, tall) = match page.numbers(tag::SUBSAMPLING)[..] {
        [] => (2, 2),
        [wide @ (1 | 2 | 4), tall @ (1 | 2 | 4)] => (wide as usize, tall as usize),
        _ => bail!("its chroma subsampling is not 1, 2 or 4 each way"),
    };
    let (across, size) = (shape.width.div_ceil(wide), wide * tall + 2);
    let bytes = expand(across * shape.height.div_ceil(tall) * size)?;
    let pixel = |x: usize, y: usize| {
        let block = &bytes[(y / tall * across + x / wide) * size..][..size];
        [
            block[y % tall * wide + x % wide],
            block[size - 2],
            block[size - 1],
        ]
        .map(u16::from)
    };
    Ok((0..shape.height)
        .flat_map(|y| (0..shape.width).flat_map(move |x| pixel(x, y)))
        .collect())
}

/// By section 21 of the TIFF 6.0 specification.
pub fn to_rgb(page: &Page, values: &mut [u16]) {
    let [red, green, blue] = page
        .fractions(tag::LUMA_WEIGHTS)
        .try_into()
        .unwrap_or([0.299, 0.587, 0.114]);
    let ends = page
        .fractions(tag::BLACK_AND_WHITE)
        .try_into()
        .unwrap_or([0.0, 255.0, 128.0, 255.0, 128.0, 255.0]);
    for pixel in values.as_chunks_mut::<3>().0 {
        let level = |c: usize, range: f64| {
            (f64::from(pixel[c]) - ends[2 * c]) * range / (ends[2 * c + 1] - ends[2 * c])
        };
        let y = level(0, 255.0);
        let (r, b) = (
            y + level(2, 127.0) * (2.0 - 2.0 * red),
            y + level(1, 127.0) * (2.0 - 2.0 * blue),
        );
        *pixel = [r, (y - red * r - blue * b) / green, b].map(|level| (level.round() as u8).into());
    }
}
