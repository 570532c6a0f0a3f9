//! What training lowers, and the patches that it learns from.

use std::array::from_fn;
use std::ops::Range;

use fastrand::Rng;
use halfwin::solve::Norm;

use super::layer::{Patch, SIDE};

/// A grey image of at least [`SIDE`] pixels each way, in levels from 0 to 255.
pub struct Photo {
    pub width: usize,
    pub levels: Vec<f32>,
}

impl Photo {
    /// At half the size each way, if that still holds a patch.
    pub fn halved(&self) -> Option<Self> {
        let (width, height) = (self.width / 2, self.levels.len() / self.width / 2);
        let mean = |i: usize| {
            let corner = 2 * (i / width * self.width + i % width);
            let square = [0, 1, self.width, self.width + 1].map(|at| self.levels[corner + at]);
            square.iter().sum::<f32>() / 4.0
        };
        (width.min(height) >= SIDE).then(|| Self {
            width,
            levels: (0..width * height).map(mean).collect(),
        })
    }
}

#[derive(Clone, Copy)]
pub enum Objective {
    /// The squared error that is left of Gaussian noise with this sigma.
    Denoise(f32),
    /// Eq. 43 of "Weighted Mean Curvature", with this lambda.
    Energy(Norm, f32),
}

impl Objective {
    /// A patch from anywhere, turned or mirrored at random, and the network's input for it.
    pub fn example(self, photos: &[Photo], rng: &mut Rng) -> (Patch, Patch) {
        // Ranges of `usize` would give 32-bit processors other numbers.
        let mut below = |limit: usize| rng.u64(..limit as u64) as usize;
        let Photo { width, levels } = &photos[below(photos.len())];
        let (left, top, turn) = (
            below(width - SIDE + 1),
            below(levels.len() / width - SIDE + 1),
            below(8),
        );
        let flip = |i: usize, bit: usize| if turn & bit == 0 { i } else { SIDE - 1 - i };
        let clean: Patch = from_fn(|i| {
            let (x, y) = (flip(i % SIDE, 1), flip(i / SIDE, 2));
            let (x, y) = if turn & 4 == 0 { (x, y) } else { (y, x) };
            levels[(top + y) * width + left + x]
        });
        match self {
            Self::Denoise(sigma) => (
                clean,
                clean.map(|level| (level + sigma * normal(rng)).clamp(0.0, 255.0)),
            ),
            Self::Energy(..) => (clean, clean),
        }
    }

    /// The mean loss, leaving out `margin` spoilt pixels round the edge.
    pub fn loss(self, clean: &Patch, output: &Patch, margin: usize) -> f32 {
        // A sum for each column, which the compiler can keep in vectors.
        let (inside, mut sums) = (inside(margin), [0.0; SIDE]);
        for y in inside.clone() {
            let row = |offset| y * SIDE + offset..(y + 1) * SIDE + offset - 1;
            let (clean, here) = (&clean[row(0)], &output[row(0)]);
            for ((sum, level), clean) in sums.iter_mut().zip(here).zip(clean) {
                let residual = level - clean;
                *sum += match self {
                    Self::Denoise(_) => residual * residual,
                    Self::Energy(Norm::L2, _) => 0.5 * residual * residual,
                    Self::Energy(Norm::L1, _) => residual.abs(),
                };
            }
            if let Self::Energy(_, lambda) = self {
                let others = output[row(1)].iter().zip(&output[row(SIDE)]);
                for ((sum, level), (right, below)) in sums.iter_mut().zip(here).zip(others) {
                    *sum += lambda * area(right - level, below - level);
                }
            }
        }
        sums[inside.clone()].iter().sum::<f32>() / inside.len().pow(2) as f32
    }

    /// The slope of that loss, summed over the pixels.
    pub fn slope(self, clean: &Patch, output: &Patch, margin: usize) -> Patch {
        let mut slope = [0.0; SIDE * SIDE];
        for i in inside(margin).flat_map(|y| inside(margin).map(move |x| y * SIDE + x)) {
            let residual = output[i] - clean[i];
            slope[i] += match self {
                Self::Denoise(_) => 2.0 * residual,
                Self::Energy(Norm::L2, _) => residual,
                Self::Energy(Norm::L1, _) => f32::from(residual > 0.0) - f32::from(residual < 0.0),
            };
            if let Self::Energy(_, lambda) = self {
                let (across, down) = (output[i + 1] - output[i], output[i + SIDE] - output[i]);
                let area = area(across, down);
                slope[i + 1] += lambda * across / area;
                slope[i + SIDE] += lambda * down / area;
                slope[i] -= lambda * (across + down) / area;
            }
        }
        slope
    }

    /// The size of a typical move, in grey levels.
    pub fn scale(self) -> f32 {
        match self {
            Self::Denoise(sigma) => sigma,
            Self::Energy(..) => 5.0,
        }
    }

    /// A mean loss, as people quote it.
    pub fn describe(self, loss: f32) -> String {
        match self {
            Self::Denoise(_) => format!("{:.2} dB", 10.0 * (255.0 * 255.0 / loss).log10()),
            Self::Energy(..) => format!("energy {loss:.2} a pixel"),
        }
    }
}

/// The rows or columns that are clear of `margin`, and have a neighbour after them that is too.
fn inside(margin: usize) -> Range<usize> {
    margin..SIDE - margin - 1
}

fn area(across: f32, down: f32) -> f32 {
    (1.0 + across * across + down * down).sqrt()
}

/// Nearly normal: the sum of eight bytes. Unlike a logarithm, that is the same on every platform.
pub fn normal(rng: &mut Rng) -> f32 {
    let sum: u16 = rng.u64(..).to_le_bytes().map(u16::from).iter().sum();
    (f32::from(sum) - 1020.0) / 209.02
}
