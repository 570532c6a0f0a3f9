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
        let normal = (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (TAU * rng.f64()).cos();
        (f64::from(pixel) + sigma(pixel.into()) * normal)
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
