//! Area regularisation: Gong and Goksel, "Weighted Mean Curvature", sections V-B and V-C.

use core::fmt;

use fixed::types::{I16F16, I96F32, U16F16};

#[cfg(feature = "std")]
use super::Threads;
use super::operator::Operator;
use super::{Energy, Shape, SolveError, WHITE, check_length, sample};
use crate::row::{candidates::Wmc, chosen};
use crate::simd::Simd;

/// The L1 model's `alpha`: one grey level.
const ALPHA: I16F16 = I16F16::ONE;

/// How the distance from the observed image is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Norm {
    /// `|AU - f|`, which shrugs off outliers. Solved by the primal-dual Eqs. 39 and 42.
    L1,
    /// `(AU - f)^2 / 2`. Solved by the descent of Eq. 34.
    L2,
}

impl Norm {
    /// How many images' worth of scratch memory a solver needs.
    pub const fn scratch_frames(self) -> usize {
        match self {
            Self::L1 => 3,
            Self::L2 => 2,
        }
    }
}

/// Solves `min distance(AU, f) + lambda * area(U)`, on levels from 0 to 255.
///
/// Weighted mean curvature only stands in for the area's gradient, so the energy need not fall,
/// and ends above its minimum.
///
/// ```
/// use halfwin::solve::{Area, Mask, Norm};
/// use halfwin::{I16F16, U16F16};
///
/// let observed = [50, 50, 0, 50].map(I16F16::from_num);
/// let mask = Mask(&[true, true, false, true]);
/// let (mut estimate, mut scratch) = ([I16F16::ZERO; 4], [I16F16::ZERO; 8]);
/// let mut solver = Area::new(Norm::L2, mask, U16F16::ONE, &observed, 2, &mut estimate, &mut scratch)?;
/// assert_eq!(solver.solve(100, I16F16::lit("0.01")), Some(1));
/// assert_eq!(estimate, [50; 4]);
/// # Ok::<(), halfwin::solve::SolveError>(())
/// ```
pub struct Area<'a, A> {
    norm: Norm,
    operator: A,
    lambda: U16F16,
    shape: Shape,
    observed: &'a [I16F16],
    estimate: &'a mut [I16F16],
    residual: &'a mut [I16F16],
    /// The data term's gradient, and then the next estimate.
    gradient: &'a mut [I16F16],
    /// Empty for the L2 model.
    dual: &'a mut [I16F16],
}

impl<'a, A: Operator> Area<'a, A> {
    /// Starts `estimate` from `observed`, whose rows have `width` levels. `scratch` needs
    /// [`Norm::scratch_frames`] times as many.
    pub fn new(
        norm: Norm,
        operator: A,
        lambda: U16F16,
        observed: &'a [I16F16],
        width: usize,
        estimate: &'a mut [I16F16],
        scratch: &'a mut [I16F16],
    ) -> Result<Self, SolveError> {
        let (shape, len) = (Shape::of(observed, width)?, observed.len());
        check_length("estimate", len, estimate.len())?;
        check_length("scratch", len * norm.scratch_frames(), scratch.len())?;
        for (estimate, &level) in estimate.iter_mut().zip(observed) {
            *estimate = I16F16::from_bits(sample(level) as i32);
        }
        operator.start(estimate, width)?;
        scratch.fill(I16F16::ZERO);
        let (residual, rest) = scratch.split_at_mut(len);
        let (gradient, dual) = rest.split_at_mut(len);
        Ok(Self {
            norm,
            operator,
            lambda,
            shape,
            observed,
            estimate,
            residual,
            gradient,
            dual,
        })
    }

    /// Iterates until the mean change is at most `tolerance`. Returns how many iterations that took,
    /// or `None` if `most` were not enough.
    pub fn solve(&mut self, most: usize, tolerance: I16F16) -> Option<usize> {
        (1..=most).find(|_| self.iterate() <= tolerance)
    }

    /// Takes one step. Returns the mean magnitude of the change, in grey levels.
    pub fn iterate(&mut self) -> I16F16 {
        self.step(|gradient, advance| advance(0, gradient))
    }

    /// As [`iterate`](Self::iterate), with the same result. The operator runs on the caller's thread.
    #[cfg(feature = "std")]
    pub fn iterate_on(&mut self, threads: &mut Threads) -> I16F16 {
        let Shape { width, height } = self.shape;
        let (count, crew) = (threads.0.threads().min(height), &mut threads.0);
        let rows = height.div_ceil(count);
        self.step(|gradient, advance| {
            let bands = gradient.chunks_mut(rows * width).zip((0..).step_by(rows));
            crew.share(count, bands, |(band, first)| advance(first, band));
        })
    }

    /// `share` must pass every row of the gradient to its second argument, in bands with their first rows.
    fn step(
        &mut self,
        share: impl FnOnce(&mut [I16F16], &(dyn Fn(usize, &mut [I16F16]) + Sync)),
    ) -> I16F16 {
        self.find_residual();
        for (residual, dual) in self.residual.iter_mut().zip(&mut *self.dual) {
            let next = residual.saturating_add(*dual).clamp(-ALPHA, ALPHA);
            (*residual, *dual) = (2 * next - *dual, next);
        }
        self.operator
            .transpose(self.residual, self.gradient, self.shape.width);

        // The step is 1 / (1 + lambda), or 1 / (lambda + 2 / alpha). Shares have 30 fraction bits.
        let lambda = i64::from(self.lambda.to_bits());
        let total = lambda
            + if self.norm == Norm::L1 {
                2 << 16
            } else {
                1 << 16
            };
        let (smooth, fit) = (
            ((lambda << 30) / (12 * total)) as i32,
            ((1 << 46) / total) as i32,
        );
        let next = move |window: [u32; 9], gradient: &mut I16F16| {
            let pull = i64::from(gradient.to_bits()) * i64::from(fit);
            let change = i64::from(chosen::<Wmc>(window)) * i64::from(smooth) - pull;
            let moved = i64::from(window[4]) + ((change + (1 << 29)) >> 30);
            *gradient = I16F16::from_bits(moved.clamp(0, WHITE.into()) as i32);
        };
        let (shape, estimate) = (self.shape, &*self.estimate);
        share(self.gradient, &|first, band| {
            for (row, y) in band.chunks_exact_mut(shape.width).zip(first..) {
                let rows = [y.saturating_sub(1), y, (y + 1).min(shape.height - 1)];
                let [above, centre, below] =
                    rows.map(|y| estimate[y * shape.width..][..shape.width].array_windows::<3>());
                Simd::best().vectorize(
                    #[inline(always)]
                    || {
                        for (value, ((&[a, b, c], &[d, u, e]), &[f, g, h])) in
                            row[1..].iter_mut().zip(above.zip(centre).zip(below))
                        {
                            next([a, b, c, d, u, e, f, g, h].map(sample), value);
                        }
                    },
                );
                for x in (0..shape.width).step_by((shape.width - 1).max(1)) {
                    next(shape.window(estimate, x, y), &mut row[x]);
                }
            }
        });

        let mut changes = 0;
        for (level, &moved) in self.estimate.iter_mut().zip(&*self.gradient) {
            changes += u64::from(sample(*level).abs_diff(sample(moved)));
            *level = moved;
        }
        I16F16::from_bits((changes / self.estimate.len() as u64) as i32)
    }

    /// The current energy, with the area by forward differences.
    ///
    /// With a [`Mask`](super::Mask), hidden pixels add a constant unless they are observed as zero.
    pub fn energy(&mut self) -> Energy {
        self.find_residual();
        let distances = self
            .residual
            .iter()
            .map(|residual| i128::from(residual.to_bits()));
        let data = distances.map(|r| {
            if self.norm == Norm::L1 {
                r.abs() << 16
            } else {
                r * r / 2
            }
        });
        let areas = self.shape.positions().map(|(x, y)| {
            let [.., u, e, _, g, _] = self.shape.window(self.estimate, x, y).map(i64::from);
            i128::from((((1 << 32) + (e - u).pow(2) + (g - u).pow(2)) as u64).isqrt())
        });
        Energy {
            data: I96F32::from_bits(data.sum()),
            regularity: I96F32::from_bits(areas.sum::<i128>() * i128::from(self.lambda.to_bits())),
        }
    }

    /// The current estimate.
    pub fn estimate(&self) -> &[I16F16] {
        self.estimate
    }

    fn find_residual(&mut self) {
        self.operator
            .apply(self.estimate, self.residual, self.shape.width);
        for (residual, &level) in self.residual.iter_mut().zip(self.observed) {
            *residual = residual.saturating_sub(I16F16::from_bits(sample(level) as i32));
        }
    }
}

impl<A> fmt::Debug for Area<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Area")
            .field("norm", &self.norm)
            .field("lambda", &self.lambda)
            .field("shape", &self.shape)
            .finish_non_exhaustive()
    }
}
