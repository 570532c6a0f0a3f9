//! Seeded noise for images.

use std::f64::consts::TAU;

use fastrand::Rng;

use crate::denoise::{interleave, split};
use crate::grid::Image;

/// Adds Gaussian noise, then rounds and clips to 8 bits, as a sensor would.
pub fn gaussian(image: &Image, sigma: f64, seed: u64) -> Image {
    with_sigma(image, 255, seed, |_| sigma)
}

/// The same on each channel. They share one sequence of random numbers, since those of
/// neighbouring seeds are correlated.
pub fn gaussian_channels(channels: &[Image], sigma: f64, seed: u64) -> Vec<Image> {
    split(
        &gaussian(&interleave(channels), sigma, seed),
        channels.len(),
    )
}

/// The same up to `maxval`, with a sigma that depends on the level.
pub fn with_sigma(image: &Image, maxval: u16, seed: u64, sigma: impl Fn(f64) -> f64) -> Image {
    let mut rng = Rng::with_seed(seed);
    image.map(|pixel| {
        (f64::from(pixel) + sigma(pixel.into()) * normal(&mut rng))
            .round()
            .clamp(0.0, maxval.into()) as u32
    })
}

/// Turns a `share` of the pixels black or white.
pub fn salt_and_pepper(image: &Image, share: f64, seed: u64) -> Image {
    let mut rng = Rng::with_seed(seed);
    image.map(|pixel| {
        if rng.f64() < share {
            255 * u32::from(rng.bool())
        } else {
            pixel
        }
    })
}

/// Makes a `share` of the pixels specks. Three in four are 60 to 255 levels too bright, and the rest are black.
pub fn specks(image: &Image, share: f64, seed: u64) -> Image {
    let mut rng = Rng::with_seed(!seed);
    image.map(|pixel| match (rng.f64() < share, rng.u8(..4)) {
        (false, _) => pixel,
        (true, 0) => 0,
        (true, _) => (pixel + rng.u32(60..=255)).min(255),
    })
}

/// Adds Gaussian noise, and offsets for the columns and for the rows, of these three sigmas. The first seed is
/// the columns'.
pub fn stripes(image: &Image, [noise, columns, rows]: [f64; 3], seeds: [u64; 2]) -> Image {
    let [mut fixed, mut rng] = seeds.map(Rng::with_seed);
    let columns = Vec::from_iter((0..image.width).map(|_| columns * normal(&mut fixed)));
    let rows = Vec::from_iter((0..image.height).map(|_| rows * normal(&mut rng)));
    Image::from_fn(image.width, image.height, |x, y| {
        let level = f64::from(image[(x, y)]) + columns[x] + rows[y] + noise * normal(&mut rng);
        level.round().clamp(0.0, 255.0) as u32
    })
}

fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (TAU * rng.f64()).cos()
}
