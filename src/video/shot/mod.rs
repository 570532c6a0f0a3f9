//! Fits shot noise to a frame: the line along which variance grows with level.
//!
//! Each patch of 6x6 samples gives a level, its power along the few directions in which this picture has
//! the least detail, and its power along the rest. The two are independent on white noise, so choosing
//! the patches with the least of the second finds flat ones without favouring quiet noise.

mod directions;
mod patches;

use std::vec::Vec;

use fixed::types::{U16F16, U28F4};

use crate::config::Denoise;
use crate::frame::Frame;
use crate::noise::ShotNoise;
use patches::{Cell, Patches};

/// Patches are grouped by the root of their level.
const BINS: usize = 24;

/// A sensor's noise, as flags would give it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Fit {
    pub(super) shot: ShotNoise,
    pub(super) read: U28F4,
}

impl Fit {
    /// `None` where the frame does not show variance growing with level. The black level is `black`,
    /// unless that is 0 and the line meets zero above it. `frame` must have been checked.
    pub(super) fn new(config: Denoise, frame: Frame<'_>, black: u16) -> Option<Self> {
        let patches = Patches::new(config, frame);
        // The directions depend on how the variance grows, so they are found again from a first fit.
        let rough = line(&points(patches.cells(None)))?;
        let points = points(patches.cells(Some(rough)));
        let (gain, offset) = line(&points)?;
        let darkest = points.first()?;
        // Fine texture grows with the light too. Some levels must have patches that show little else than noise.
        let plain = points
            .iter()
            .filter(|point| point.coarse <= 1.65 * point.fine);
        if 4 * plain.count() <= points.len() {
            return None;
        }
        let black = match black {
            // The darkest patches then lie at black, or as far above it as read noise of half their variance allows.
            0 if offset < 0.0 => (darkest.level - darkest.fine / (2.0 * gain))
                .max(-offset / gain)
                .round(),
            given => given.into(),
        };
        let maxval = f64::from(config.max_pixel());
        Some(Self {
            shot: ShotNoise::new(rounded(gain.min(maxval)), black.min(maxval - 1.0) as u16),
            read: U28F4::from_num((offset + gain * black).max(0.0).sqrt().min(maxval)),
        })
    }

    /// Whether the two give sigmas within about 10%, a little and well above black.
    pub(super) fn is_near(self, other: Self, maxval: u16) -> bool {
        let black = self.shot.black.max(other.shot.black);
        let variance = |fit: Self, share: f64| {
            let light =
                f64::from(black - fit.shot.black) + share * f64::from(maxval.saturating_sub(black));
            fit.shot.gain.to_num::<f64>() * light + fit.read.to_num::<f64>().powi(2)
        };
        [0.05, 0.5]
            .iter()
            .all(|&share| (0.8..1.25).contains(&(variance(self, share) / variance(other, share))))
    }
}

/// To three figures, so that it prints well.
fn rounded(gain: f64) -> U16F16 {
    let scales = [1e4, 1e3, 1e2, 1e1].into_iter();
    let scale = scales.fold(1.0, |best: f64, scale| {
        if gain * scale < 1e3 {
            best.max(scale)
        } else {
            best
        }
    });
    U16F16::saturating_from_num((gain * scale).round() / scale)
}

/// For each range of levels with enough cells, from the darkest: the mean of its flattest third.
fn points(mut cells: Vec<Cell>) -> Vec<Cell> {
    let levels = || cells.iter().map(|cell| cell.level);
    let (least, most) = (
        levels().fold(f64::MAX, f64::min),
        levels().fold(0.0, f64::max),
    );
    let bin =
        |cell: &Cell| (((cell.level - least) / (most - least + 1.0)).sqrt() * BINS as f64) as usize;
    cells.sort_by(|a, b| bin(a).cmp(&bin(b)).then(a.coarse.total_cmp(&b.coarse)));
    let bins = cells
        .chunk_by(|a, b| bin(a) == bin(b))
        .filter(|cells| cells.iter().map(|cell| cell.count).sum::<f64>() >= 40.0);
    bins.map(|cells| {
        let flattest = &cells[..cells.len() / 3];
        let count = flattest.len() as f64;
        let mean = |of: fn(&Cell) -> f64| flattest.iter().map(of).sum::<f64>() / count;
        Cell {
            level: mean(|cell| cell.level),
            fine: mean(|cell| cell.fine),
            coarse: mean(|cell| cell.coarse),
            count: flattest.iter().map(|cell| cell.count).sum(),
        }
    })
    .collect()
}

/// The gain and the variance at level zero, by weighted least squares, if the gain is clearly above zero.
fn line(points: &[Cell]) -> Option<(f64, f64)> {
    let mut fitted: Option<(f64, f64)> = None;
    for _ in 0..4 {
        let weight = |point: &Cell| {
            // Weighing by its own variance would favour the points that chance made low.
            let expected = fitted.map_or(0.0, |(gain, offset)| gain * point.level + offset);
            let expected = expected.max(point.fine * if fitted.is_some() { 0.7 } else { 1.0 });
            // A share of the detail among the coarser terms reaches the finest too.
            let detail = 0.02 + 0.3 * (point.coarse / expected - 0.8).max(0.0);
            1.0 / (expected * expected * (2.0 / point.count + detail * detail))
        };
        let sum = |of: &dyn Fn(&Cell) -> f64| {
            points
                .iter()
                .map(|point| weight(point) * of(point))
                .sum::<f64>()
        };
        let total = sum(&|_| 1.0);
        let (level, variance) = (
            sum(&|point| point.level) / total,
            sum(&|point| point.fine) / total,
        );
        let spread = sum(&|point| (point.level - level).powi(2));
        let gain = sum(&|point| (point.level - level) * point.fine) / spread;
        // The gain's standard error is one over the root of the spread.
        if points.len() < 3 || gain * spread.sqrt() < 4.0 {
            return None;
        }
        fitted = Some((gain, variance - gain * level));
    }
    fitted
}
