//! The terms of a filtering model's energy, for a run of windows at a time.
//!
//! Terms are whole numbers of 2^-32, so their sums are exact.

use core::ops::Range;

use fixed::types::{I16F16, I96F32};

use super::data::{DataTerm, Site};
use super::patch::{LANES, Patch, Windows};
use super::{Acceptance, Energy, Lambda, Regularizer, Shape, WHITE, sample};
use crate::curvature::{Measure, Unit, White};
use crate::invariant::Assured;
use crate::row::{candidates, projected};
use crate::simd::Simd;

/// Where a run's windows are centred: in row `y`, at every second column.
#[derive(Clone)]
pub(super) struct Run {
    /// The lanes that lie inside the image.
    pub(super) lanes: Range<usize>,
    /// The column of the first of those.
    pub(super) x: usize,
    pub(super) y: usize,
}

#[inline(always)]
fn window([a, b, c, d, u, e, f, g, h]: Windows<'_>, lane: usize) -> [u32; 9] {
    let at = lane % LANES;
    [
        a[at], b[at], c[at], d[at], u[at], e[at], f[at], g[at], h[at],
    ]
}

#[derive(Clone, Copy)]
pub(super) struct Roughness {
    pub(super) regularizer: Regularizer,
    unit: Unit,
    simd: Simd,
}

impl Roughness {
    pub(super) fn new(regularizer: Regularizer) -> Self {
        let measure = if regularizer == Regularizer::TvL2 {
            Measure::TvL2
        } else {
            Measure::TvL1
        };
        Self {
            regularizer,
            unit: Unit::new(measure, White::One, WHITE),
            simd: Simd::best(),
        }
    }

    /// Where the kernel would move each window's centre.
    pub(super) fn propose(self, windows: Windows<'_>) -> [u32; LANES] {
        match self.regularizer {
            Regularizer::TvL1 | Regularizer::TvL2 => self.each(
                windows,
                #[inline(always)]
                |window, _| projected::<candidates::Tv>(window, WHITE),
            ),
            Regularizer::Mean => self.each(
                windows,
                #[inline(always)]
                |window, _| projected::<candidates::Mc>(window, WHITE),
            ),
            Regularizer::Gaussian => self.each(
                windows,
                #[inline(always)]
                |window, _| projected::<candidates::Gc>(window, WHITE),
            ),
        }
    }

    /// Each window's term, given the bits of its lambda.
    pub(super) fn terms(self, windows: Windows<'_>, lambdas: &[u32; LANES]) -> [u64; LANES] {
        match self.regularizer {
            Regularizer::TvL1 => self.weigh::<{ Measure::TvL1 as usize }>(windows, lambdas),
            Regularizer::TvL2 => self.weigh::<{ Measure::TvL2 as usize }>(windows, lambdas),
            Regularizer::Mean => self.weigh::<{ Measure::Mean as usize }>(windows, lambdas),
            Regularizer::Gaussian => self.weigh::<{ Measure::Gaussian as usize }>(windows, lambdas),
        }
    }

    fn weigh<const MEASURE: usize>(
        self,
        windows: Windows<'_>,
        lambdas: &[u32; LANES],
    ) -> [u64; LANES] {
        self.each(
            windows,
            #[inline(always)]
            |window, lane| {
                let value = const { Measure::ALL[MEASURE] }
                    .at(window, self.unit)
                    .to_bits()
                    .unsigned_abs();
                // The value is under 2^40, so it is multiplied in two parts that fit 64 bits.
                let times = |part: u64| u64::from(part as u32).wrapping_mul(lambdas[lane].into());
                times(value >> 16).wrapping_add(times(value & 0xFFFF) >> 16)
            },
        )
    }

    /// A loop that vectorises.
    #[inline(always)]
    fn each<T: Copy + Default>(
        self,
        windows: Windows<'_>,
        result: impl Fn([u32; 9], usize) -> T,
    ) -> [T; LANES] {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let mut results = [T::default(); LANES];
                for (lane, place) in results.iter_mut().enumerate() {
                    *place = result(window(windows, lane), lane);
                }
                results
            },
        )
    }
}

/// All of a solver that its iterations only read.
pub(super) struct Model<'a, D> {
    pub(super) roughness: Roughness,
    pub(super) data: D,
    pub(super) lambda: Lambda<'a>,
    pub(super) acceptance: Acceptance,
    pub(super) shape: Shape,
    pub(super) observed: &'a [I16F16],
}

impl<D: DataTerm> Model<'_, D> {
    /// The bits of each window's lambda, or zero outside the image.
    #[inline(always)]
    pub(super) fn lambdas(&self, run: &Run) -> [u32; LANES] {
        let mut all = [0; LANES];
        let inside = all.get_mut(run.lanes.clone()).assured();
        match self.lambda {
            Lambda::Constant(lambda) => inside.fill(lambda.to_bits()),
            Lambda::Image(image) => {
                let lambdas = image
                    .get(run.y * self.shape.width + run.x..)
                    .assured()
                    .iter()
                    .step_by(2);
                inside
                    .iter_mut()
                    .zip(lambdas)
                    .for_each(|(place, lambda)| *place = lambda.to_bits());
            }
        }
        all
    }

    /// Each window's data term, or zero outside the image.
    #[inline(always)]
    pub(super) fn distances(&self, run: &Run, windows: Windows<'_>) -> [i64; LANES] {
        let intensity = |sample: u32| sample as i32 as f32 / WHITE as f32;
        let levels = self
            .observed
            .get(run.y * self.shape.width + run.x..)
            .assured();
        let (mut costs, lanes) = ([0.0; LANES], run.lanes.start..run.lanes.end.min(LANES));
        let mut observed = [0; LANES];
        for (lane, &level) in lanes.clone().zip(levels.iter().step_by(2)) {
            observed[lane] = sample(level);
        }
        for lane in lanes {
            let mut site = Site {
                window: [0.0; 9],
                observed: intensity(observed[lane]),
                x: run
                    .x
                    .wrapping_add(lane.wrapping_sub(run.lanes.start).wrapping_mul(2)),
                y: run.y,
            };
            for (place, samples) in site.window.iter_mut().zip(windows) {
                *place = intensity(samples[lane]);
            }
            costs[lane] = self.data.cost(&site) * (1u64 << 32) as f32;
        }
        let mut terms = [0; LANES];
        for (term, cost) in terms.iter_mut().zip(costs) {
            // The cast saturates, and turns NaN into zero.
            *term = cost as i64;
        }
        terms
    }

    pub(super) fn energy(&self, estimate: &[I16F16]) -> Energy {
        let (mut data, mut regularity) = (0, 0);
        for (y, parity) in (0..self.shape.height).flat_map(|y| [(y, 0), (y, 1)]) {
            for x in (parity..self.shape.width).step_by(2 * LANES) {
                let patch = Patch::<3>::read(self.shape, estimate, 0, x, y);
                let run = Run {
                    lanes: 0..(self.shape.width - x).div_ceil(2).min(LANES),
                    x,
                    y,
                };
                let windows = patch.centres(1);
                data += self
                    .distances(&run, windows)
                    .into_iter()
                    .map(i128::from)
                    .sum::<i128>();
                regularity += self
                    .roughness
                    .terms(windows, &self.lambdas(&run))
                    .into_iter()
                    .map(i128::from)
                    .sum::<i128>();
            }
        }
        Energy {
            data: I96F32::from_bits(data),
            regularity: I96F32::from_bits(regularity),
        }
    }
}
