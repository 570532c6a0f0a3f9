//! Fits shot noise to a frame: the line along which variance grows with level.
//!
//! Each cell of 8x8 samples gives a level, the power of its finest terms, and the power of its coarser
//! ones. The two are independent on white noise, so choosing the cells with the least of the second
//! finds flat ones without favouring quiet noise.

use std::vec;
use std::vec::Vec;

use fixed::types::{U16F16, U28F4};

use crate::codec::Codec;
use crate::config::{Denoise, Lines};
use crate::frame::Frame;
use crate::noise::ShotNoise;
use crate::simd::Simd;
use crate::stream::{Extent, Layout};

const SIDE: usize = 8;

/// A larger frame is sampled.
const MOST_CELLS: usize = 1 << 14;

/// Cells are grouped by the root of their level.
const BINS: usize = 24;

/// Polynomials of degree 0 to 3 over four samples, which are orthogonal, and their squared lengths.
const TERMS: [[f64; 4]; 4] = [
    [1.0, 1.0, 1.0, 1.0],
    [-3.0, -1.0, 1.0, 3.0],
    [1.0, -1.0, -1.0, 1.0],
    [-1.0, 3.0, -3.0, 1.0],
];
const LENGTHS: [f64; 4] = [4.0, 20.0, 4.0, 20.0];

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
        let points = points(cells(config, frame));
        let (gain, offset) = line(&points)?;
        let darkest = points.first()?;
        let black = match black {
            // The darkest cells then lie at black, or as far above it as read noise of half their variance allows.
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

/// One cell, or the mean of `count`. Both powers equal the variance where there is only white noise.
#[derive(Clone, Copy, Default)]
struct Cell {
    level: f64,
    fine: f64,
    coarse: f64,
    count: f64,
}

impl Cell {
    /// `None` if it is flat, or reaches `max`.
    fn new(rows: [&[u16]; SIDE], max: u32) -> Option<Self> {
        let mut cell = Self {
            count: 1.0,
            ..Self::default()
        };
        if rows
            .iter()
            .any(|row| row.iter().any(|&sample| u32::from(sample) >= max))
        {
            return None;
        }
        for (top, left) in [(0, 0), (0, 4), (4, 0), (4, 4)] {
            let dot =
                |term: [f64; 4], values: [f64; 4]| (0..4).map(|i| term[i] * values[i]).sum::<f64>();
            let tile =
                [0, 1, 2, 3].map(|y| [0, 1, 2, 3].map(|x| f64::from(rows[top + y][left + x])));
            for across in 0..4 {
                let column = tile.map(|row| dot(TERMS[across], row));
                for down in 0..4 {
                    let term = dot(TERMS[down], column);
                    let power = term * term / (LENGTHS[across] * LENGTHS[down]);
                    match across + down {
                        0 => cell.level += term / 64.0,
                        2 | 3 => cell.coarse += power / 28.0,
                        5 | 6 => cell.fine += power / 12.0,
                        _ => {}
                    }
                }
            }
        }
        (cell.fine > 0.0).then_some(cell)
    }
}

/// The cells of every plane that follows the light.
fn cells(config: Denoise, frame: Frame<'_>) -> Vec<Cell> {
    let lines = Lines {
        fraction_bits: 0,
        ..config.lines()
    };
    let (layout, codec) = (
        Layout::new(&lines, Extent::NONE),
        Codec::select::<u16, false>(&lines),
    );
    let period = lines.format.line_period();
    let planes = &layout.planes()[..if lines.format.is_rgb() { 3 } else { period }];
    let bands = frame.height / (SIDE * period);
    let in_band = period * planes.iter().map(|plane| plane.width / SIDE).sum::<usize>();
    let mut rows = [(); SIDE].map(|()| vec![0u32; layout.buffer_len().div_ceil(2)]);
    let mut cells = Vec::new();
    for band in (0..bands).step_by((bands * in_band).div_ceil(MOST_CELLS).max(1)) {
        for parity in 0..period {
            for (y, row) in rows.iter_mut().enumerate() {
                let line = frame.line((band * SIDE + y) * period + parity, config.line_bytes());
                (codec.unpack)(
                    Simd::best(),
                    layout.planes(),
                    line,
                    bytemuck::must_cast_slice_mut(row),
                );
            }
            let rows: [&[u16]; SIDE] = rows.each_ref().map(|row| bytemuck::must_cast_slice(row));
            for plane in planes {
                let lefts = (0..plane.width / SIDE).map(|cell| plane.offset + cell * SIDE);
                cells.extend(
                    lefts.filter_map(|left| {
                        Cell::new(rows.map(|row| &row[left..][..SIDE]), plane.max)
                    }),
                );
            }
        }
    }
    cells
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
        .filter(|cells| cells.len() >= 6);
    bins.map(|cells| {
        let flattest = &cells[..cells.len() / 3];
        let count = flattest.len() as f64;
        let mean = |of: fn(&Cell) -> f64| flattest.iter().map(of).sum::<f64>() / count;
        Cell {
            level: mean(|cell| cell.level),
            fine: mean(|cell| cell.fine),
            coarse: mean(|cell| cell.coarse),
            count,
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
            1.0 / (expected * expected * (1.0 / (6.0 * point.count) + detail * detail))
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
