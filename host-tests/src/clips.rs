//! Short grey videos, made from the shipped photos, and their scores.

use halfwin::{Denoise, Preset, Temporal};

use crate::denoise::{Job, cases};
use crate::grid::Image;
use crate::{noise, photos};

/// Frames, of which the first `settling` are not scored.
#[derive(Clone)]
#[allow(missing_docs)]
pub struct Clip {
    pub frames: Vec<Image>,
    pub settling: usize,
}

impl Clip {
    /// A still photo of 352x288, which a textured disc crosses at 5 pixels a frame. Frames 20 to 39 count.
    ///
    /// It has no deep shadows, where noise is clipped and no mean could be true.
    pub fn watch() -> Self {
        let [ground, disc] = ["photos/chelsea.png", "photos/coffee.png"].map(photos::shipped);
        let frame = |time: usize| {
            Image::from_fn(352, 288, |x, y| {
                if x.abs_diff(70 + 5 * time).pow(2) + y.abs_diff(144).pow(2) <= 40 * 40 {
                    disc[(230 + x - 5 * time, 100 + y)]
                } else {
                    ground[(50 + x, y)]
                }
            })
        };
        Self {
            frames: (0..40).map(frame).collect(),
            settling: 20,
        }
    }

    /// A photo at half its size, which moves by this many half pixels a frame.
    pub fn pan(width: usize, height: usize, count: usize, [across, down]: [usize; 2]) -> Self {
        let photo = photos::shipped("photos/astronaut.png");
        let frame = |time: usize| {
            Image::from_fn(width, height, |x, y| {
                let at = |dx, dy| {
                    photo[(
                        (2 * x + dx + across * time) % 512,
                        (2 * y + dy + down * time) % 512,
                    )]
                };
                (at(0, 0) + at(1, 0) + at(0, 1) + at(1, 1) + 2) / 4
            })
        };
        Self {
            frames: (0..count).map(frame).collect(),
            settling: 5,
        }
    }

    /// Three squares of 8x8, this far over a ground of 100, which jump their own width in each frame.
    pub fn squares(contrast: u32) -> Self {
        let frame = |time| {
            Image::from_fn(288, 128, |x, y| {
                100 + contrast * u32::from(in_square(x, y, time))
            })
        };
        Self {
            frames: (0..30).map(frame).collect(),
            settling: 10,
        }
    }

    /// For a result of [`squares`](Self::squares): the share of the contrast that is kept, and the share that is
    /// left where a square has just been.
    pub fn ghosts(&self, result: &[Image], contrast: u32) -> [f64; 2] {
        [0, 1].map(|back| {
            let levels = Vec::from_iter(result.iter().enumerate().skip(self.settling).flat_map(
                |(time, frame)| {
                    let places = frame
                        .positions()
                        .filter(move |&(x, y)| in_square(x, y, time - back));
                    places.map(|at| f64::from(frame[at]) - 100.0)
                },
            ));
            levels.iter().sum::<f64>() / levels.len() as f64 / f64::from(contrast)
        })
    }

    /// With Gaussian noise that is new in each frame.
    pub fn noisy(&self, sigma: f64) -> Vec<Image> {
        noise::gaussian_channels(&self.frames, sigma, 1)
    }

    /// The mean PSNR of a result.
    pub fn score(&self, result: &[Image]) -> f64 {
        let pairs = result.iter().zip(&self.frames).skip(self.settling);
        pairs
            .map(|(found, truth)| found.psnr(truth, 255.0))
            .sum::<f64>()
            / (result.len() - self.settling) as f64
    }
}

fn in_square(x: usize, y: usize, time: usize) -> bool {
    (20 + 8 * time..28 + 8 * time).contains(&x)
        && [16, 52, 90].iter().any(|top| (*top..top + 8).contains(&y))
}

/// 8-bit grey frames, by the library, told the sigma.
pub fn denoised(preset: Preset, temporal: Temporal, sigma: f64, frames: &[Image]) -> Vec<Image> {
    let job = Job {
        config: Denoise::new(preset, frames[0].width).temporal(temporal),
        ..cases::plain(preset, sigma)
    };
    let bytes = job.filter_video(&Vec::from_iter(frames.iter().map(Image::to_u8)));
    let image = |bytes: &Vec<u8>| Image {
        values: bytes.iter().map(|&byte| byte.into()).collect(),
        ..frames[0]
    };
    bytes.iter().map(image).collect()
}
