//! The integer definition, a sample at a time over a whole frame, with nothing clever in it.

use halfwin::{Border, Config, Sweep, Table};

use crate::grid::Image;

/// The centre of `window` after choosing, moving and clamping.
pub fn moved(table: Table<'_>, window: [u32; 9], step: i64, max: u32) -> u32 {
    let candidates = table.candidates.iter().map(|weights| {
        let terms = weights.iter().zip(window);
        terms
            .map(|(&weight, sample)| i64::from(weight) * i64::from(sample))
            .sum::<i64>()
    });
    let least = candidates.clone().min_by_key(|k| k.abs()).unwrap();
    let chosen = if candidates.clone().any(|k| k == -least) {
        0
    } else {
        least
    };
    let denominator = 16 * i64::from(table.divisor);
    let distance = (chosen.abs() * step + denominator / 2) / denominator * chosen.signum();
    (i64::from(window[4]) + distance).clamp(0, max.into()) as u32
}

/// All of `config`'s iterations, on samples in `0..=max`.
pub fn samples(config: &Config, mut image: Image, max: u32) -> Image {
    let step = config.step.to_bits().into();
    for iteration in 0..config.iterations.into() {
        let table = config
            .kernel
            .table(iteration)
            .expect("a kernel with weights");
        let next = |image: &Image, x, y| match config.border {
            Border::Keep if image.on_border(x, y) => image[(x, y)],
            _ => moved(table, image.window(x, y), step, max),
        };
        if config.sweep == Sweep::Simultaneous {
            image = Image::from_fn(image.width, image.height, |x, y| next(&image, x, y));
            continue;
        }
        for color in [(1, 1), (0, 0), (1, 0), (0, 1)] {
            for (x, y) in image.positions().filter(|(x, y)| (y % 2, x % 2) == color) {
                image[(x, y)] = next(&image, x, y);
            }
        }
    }
    image
}

/// Pixels to pixels, for one channel. The configuration's width and byte layout play no part.
pub fn filter(config: &Config, image: &Image) -> Image {
    let bits = config.fraction_bits;
    let max = u32::from(config.max_pixel()) << bits;
    let moved = samples(config, image.map(|pixel| pixel << bits), max);
    moved.map(|sample| (f64::from(sample) / f64::from(1 << bits)).round_ties_even() as u32)
}
