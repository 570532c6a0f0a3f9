//! Patches of a frame, and how much of each is noise.
//!
//! A mosaic's patches hold all four planes. Those share their detail, so there are directions across them
//! with far less of it than any within one plane.

use core::array::from_fn;
use std::vec;
use std::vec::Vec;

use super::directions;
use crate::codec::Codec;
use crate::config::{Denoise, Lines};
use crate::frame::Frame;
use crate::simd::Simd;
use crate::stream::{Extent, Layout};

const SIDE: usize = 6;
const AREA: usize = SIDE * SIDE;

/// A larger frame is sampled.
const MOST: usize = 1 << 14;

/// The directions that are taken for noise.
const FINE: usize = 6;

type Samples = [f32; AREA];

/// One patch, or the mean of some. Both powers equal the variance where there is only white noise.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) level: f64,
    pub(super) fine: f64,
    pub(super) coarse: f64,
    /// The independent values that `fine` rests on.
    pub(super) count: f64,
}

struct Patch {
    /// The mean of each place in a 2x2 cell. Outside a mosaic, all four are the mean of the whole.
    means: [f32; 4],
    /// Less those.
    samples: Samples,
    /// Its colour on a large chessboard.
    half: usize,
}

pub(super) struct Patches {
    patches: Vec<Patch>,
    is_mosaic: bool,
    /// The [`Cell::count`] of one, which is less where they overlap.
    count: f64,
}

/// Of a sample in a patch.
fn place(at: usize) -> usize {
    at / SIDE % 2 * 2 + at % 2
}

fn dot(a: &Samples, b: &Samples) -> f32 {
    let pairs = a.as_chunks::<4>().0.iter().zip(b.as_chunks::<4>().0);
    let sums = pairs.fold([0.0; 4], |sums, (a, b)| {
        from_fn(|lane| sums[lane] + a[lane] * b[lane])
    });
    sums.iter().sum()
}

impl Patch {
    /// `None` if it is flat, or reaches `max`.
    fn new(samples: [u16; AREA], max: u32, is_mosaic: bool, half: usize) -> Option<Self> {
        let mut sums = [0; 4];
        for (at, &sample) in samples.iter().enumerate() {
            sums[place(at)] += u32::from(sample);
        }
        let all: u32 = sums.iter().sum();
        let means = sums.map(|sum| if is_mosaic { 4 * sum } else { all } as f32 / AREA as f32);
        let is_clipped = samples.iter().any(|&sample| u32::from(sample) >= max);
        let samples = from_fn(|at| f32::from(samples[at]) - means[place(at)]);
        (!is_clipped && dot(&samples, &samples) > 0.0).then_some(Self {
            means,
            samples,
            half,
        })
    }
}

impl Patches {
    /// Of every plane that follows the light. `frame` must have been checked.
    pub(super) fn new(config: Denoise, frame: Frame<'_>) -> Self {
        let lines = Lines {
            fraction_bits: 0,
            ..config.lines()
        };
        let (layout, codec) = (
            Layout::new(&lines, Extent::NONE),
            Codec::select::<u16, false>(&lines),
        );
        let (planes, period) = (layout.planes(), lines.format.line_period());
        let channels = planes
            .chunks(period)
            .take(if lines.format.is_rgb() { 3 } else { 1 });
        let pixels = channels.len() * lines.width * frame.height;
        let step = (pixels / MOST).isqrt().next_multiple_of(2).max(2);
        let starts = |len: usize| (0..(len + 1).saturating_sub(SIDE)).step_by(step);
        let (mut rows, mut patches) = (
            [(); SIDE].map(|()| vec![0u32; layout.buffer_len().div_ceil(2)]),
            Vec::new(),
        );
        for top in starts(frame.height) {
            for (row, y) in rows.iter_mut().zip(top..) {
                let line = frame.line(y, config.line_bytes());
                (codec.unpack)(
                    Simd::best(),
                    planes,
                    line,
                    bytemuck::must_cast_slice_mut(row),
                );
            }
            let rows: [&[u16]; SIDE] = rows.each_ref().map(|row| bytemuck::must_cast_slice(row));
            for planes in channels.clone() {
                for left in starts(planes.iter().map(|plane| plane.width).sum()) {
                    let columns: [usize; SIDE] =
                        from_fn(|x| planes[x % period].offset + (left + x) / period);
                    let samples = from_fn(|at| rows[at / SIDE][columns[at % SIDE]]);
                    patches.extend(Patch::new(
                        samples,
                        planes[0].max,
                        period > 1,
                        (top / 32 + left / 32) % 2,
                    ));
                }
            }
        }
        Self {
            patches,
            is_mosaic: period > 1,
            count: (FINE * AREA.min(2 * step * step)) as f64 / AREA as f64,
        }
    }

    /// `line` is the gain and the variance at level zero, as far as they are known.
    pub(super) fn cells(&self, line: Option<(f64, f64)>) -> Vec<Cell> {
        let means = self.patches.iter().flat_map(|patch| patch.means);
        let (least, most) = means.fold((f32::MAX, 0.0), |(least, most), mean| {
            (mean.min(least), mean.max(most))
        });
        let range = most - least + 1.0;
        let (gain, offset) = line.map_or((1.0, range / 50.0 - least), |(gain, offset)| {
            (gain as f32, offset as f32)
        });
        let floor = (gain * least + offset).max(0.0) / 5.0 + gain * range / 500.0;
        // Over these variances' roots, the noise is about the same everywhere.
        let variances = |patch: &Patch| patch.means.map(|mean| (gain * mean + offset).max(floor));
        let evened = Vec::from_iter(self.patches.iter().map(|patch| {
            let scales = variances(patch).map(|variance| 1.0 / variance.sqrt());
            let samples = from_fn(|at| patch.samples[at] * scales[place(at)]);
            (samples, dot(&samples, &samples))
        }));
        let means = if self.is_mosaic { 4 } else { 1 };
        let directions = self.directions(&evened, means);
        let shares = directions.map(|fine| {
            let mut shares = [0.0; 4];
            for (at, weight) in fine
                .iter()
                .flat_map(|direction| direction.iter().enumerate())
            {
                shares[place(at)] += weight * weight / FINE as f32;
            }
            shares
        });
        let cells = self
            .patches
            .iter()
            .zip(&evened)
            .map(|(patch, (samples, power))| {
                // Directions that were found on the same patches would also have dodged some of their noise.
                let (other, variances) = (1 - patch.half, variances(patch));
                let fine: f32 = directions[other]
                    .iter()
                    .map(|direction| dot(direction, samples))
                    .map(|part| part * part)
                    .sum();
                let weights: [f32; 4] = from_fn(|place| shares[other][place] / variances[place]);
                let total: f32 = weights.iter().sum();
                Cell {
                    level: ((0..4)
                        .map(|place| weights[place] * patch.means[place])
                        .sum::<f32>()
                        / total)
                        .into(),
                    fine: (fine / FINE as f32 / total).into(),
                    coarse: ((power - fine) / (AREA - means - FINE) as f32 / total).into(),
                    count: self.count,
                }
            });
        cells.collect()
    }

    /// Those of the least detail, for each half. The calm patches count the most.
    fn directions(&self, evened: &[(Samples, f32)], means: usize) -> [[Samples; FINE]; 2] {
        let mut powers = Vec::from_iter(evened.iter().map(|patch| patch.1));
        powers.sort_by(f32::total_cmp);
        let calm = powers.get(powers.len() / 5).copied().unwrap_or(1.0);
        let mut covariances = [[[0.0; AREA]; AREA]; 2];
        for (patch, (samples, power)) in self.patches.iter().zip(evened) {
            let weight = calm / ((power + calm) * (power + calm));
            for (row, first) in covariances[patch.half].iter_mut().zip(samples) {
                *row = from_fn(|at| row[at] + weight * first * samples[at]);
            }
        }
        covariances.map(|mut covariance| {
            // The means have been taken out, and so must not pass for quiet.
            let much = 1.0 + (0..AREA).map(|at| covariance[at][at]).sum::<f32>() / AREA as f32;
            for (y, row) in covariance.iter_mut().enumerate() {
                *row = from_fn(|x| row[x] + much * f32::from(place(x) % means == place(y) % means));
            }
            let all = directions::ascending(covariance);
            from_fn(|index| all[index])
        })
    }
}
