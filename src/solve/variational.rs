//! Algorithm 7 of Gong and Sbalzarini, "Curvature Filters Efficiently Reduce Certain Variational Energies".

use core::fmt;

use fixed::types::{I16F16, I96F32, U16F16};

use super::data::{DataTerm, Site};
use super::{Energy, Shape, SolveError, WHITE, check_length, sample};
use crate::curvature::{Measure, Unit, White, fixed};
use crate::invariant::Assured;
use crate::row::{candidates, projected};

/// What counts as rough, and so which filter proposes the moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Regularizer {
    /// [`Measure::TvL1`], with moves from `tv`.
    TvL1,
    /// [`Measure::TvL2`], with moves from `tv`.
    TvL2,
    /// The magnitude of [`Measure::Mean`], with moves from `mc`.
    Mean,
    /// The magnitude of [`Measure::Gaussian`], with moves from `gc`.
    Gaussian,
}

/// The weight of the regulariser.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lambda<'a> {
    /// The same everywhere.
    Constant(U16F16),
    /// One for each pixel.
    Image(&'a [U16F16]),
}

/// How a move is judged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Acceptance {
    /// By every term that it changes, its neighbours' too. The total energy never rises.
    #[default]
    Exact,
    /// By the pixel's own terms, as in the paper. That is faster, and the total can rise.
    Pointwise,
}

/// Lowers `sum(data + lambda * regulariser)`, on intensities from 0 to 1.
///
/// ```
/// use halfwin::solve::{Lambda, Power, Regularizer, Variational};
/// use halfwin::{I16F16, U16F16};
///
/// let observed = [9, 9, 9, 9, 200, 9, 9, 9, 9].map(I16F16::from_num);
/// let mut estimate = [I16F16::ZERO; 9];
/// let lambda = Lambda::Constant(U16F16::ONE);
/// let mut solver = Variational::new(Regularizer::TvL1, Power(2.0), lambda, &observed, 3, &mut estimate)?;
/// let before = solver.energy().total();
/// while solver.iterate() > 0 {}
/// assert!(solver.energy().total() < before);
/// assert_eq!(estimate, [9; 9]);
/// # Ok::<(), halfwin::solve::SolveError>(())
/// ```
pub struct Variational<'a, D> {
    regularizer: Regularizer,
    unit: Unit,
    data: D,
    lambda: Lambda<'a>,
    acceptance: Acceptance,
    shape: Shape,
    observed: &'a [I16F16],
    estimate: &'a mut [I16F16],
}

impl<'a, D: DataTerm> Variational<'a, D> {
    /// Starts `estimate` as a copy of `observed`, whose rows have `width` levels.
    pub fn new(
        regularizer: Regularizer,
        data: D,
        lambda: Lambda<'a>,
        observed: &'a [I16F16],
        width: usize,
        estimate: &'a mut [I16F16],
    ) -> Result<Self, SolveError> {
        let shape = Shape::of(observed, width)?;
        check_length("estimate", observed.len(), estimate.len())?;
        if let Lambda::Image(image) = lambda {
            check_length("lambda image", observed.len(), image.len())?;
        }
        for (estimate, &level) in estimate.iter_mut().zip(observed) {
            *estimate = I16F16::from_bits(sample(level) as i32);
        }
        let measure = if regularizer == Regularizer::TvL2 {
            Measure::TvL2
        } else {
            Measure::TvL1
        };
        let unit = Unit::new(measure, White::One, WHITE);
        Ok(Self {
            regularizer,
            unit,
            data,
            lambda,
            acceptance: Acceptance::Exact,
            shape,
            observed,
            estimate,
        })
    }

    /// Replaces the exact test.
    #[must_use]
    pub fn acceptance(self, acceptance: Acceptance) -> Self {
        Self { acceptance, ..self }
    }

    /// Offers every pixel a move, in the four-color order. Returns how many moved; none is the end.
    pub fn iterate(&mut self) -> usize {
        let mut moved = 0;
        for (row, column) in [(1, 1), (0, 0), (1, 0), (0, 1)] {
            for y in (row..self.shape.height).step_by(2) {
                for x in (column..self.shape.width).step_by(2) {
                    moved += usize::from(self.offer(x, y));
                }
            }
        }
        moved
    }

    /// The current energy.
    pub fn energy(&self) -> Energy {
        let add = |(data, regularity), (x, y)| {
            let window = self.shape.window(self.estimate, x, y);
            (
                data + self.data_at(window, x, y),
                regularity + self.regularity_at(window, x, y),
            )
        };
        let (data, regularity) = self.shape.positions().fold((0, 0), add);
        Energy {
            data: I96F32::from_bits(data),
            regularity: I96F32::from_bits(regularity),
        }
    }

    /// The current estimate.
    pub fn estimate(&self) -> &[I16F16] {
        self.estimate
    }

    fn offer(&mut self, x: usize, y: usize) -> bool {
        let window = self.shape.window(self.estimate, x, y);
        let proposal = match self.regularizer {
            Regularizer::TvL1 | Regularizer::TvL2 => projected::<candidates::Tv>(window, WHITE),
            Regularizer::Mean => projected::<candidates::Mc>(window, WHITE),
            Regularizer::Gaussian => projected::<candidates::Gc>(window, WHITE),
        };
        if proposal == window[4] {
            return false;
        }
        let before = self.around(x, y);
        self.set(x, y, proposal);
        // A tie is refused, or moves too small for the terms to show would drift on for ever.
        let accepted = self.around(x, y) < before;
        if !accepted {
            self.set(x, y, window[4]);
        }
        accepted
    }

    fn set(&mut self, x: usize, y: usize, sample: u32) {
        if let Some(level) = self.estimate.get_mut(y * self.shape.width + x) {
            *level = I16F16::from_bits(sample as i32);
        }
    }

    /// The terms by which a move at `(x, y)` is judged.
    fn around(&self, x: usize, y: usize) -> i128 {
        let reach = usize::from(self.acceptance == Acceptance::Exact);
        // Forward differences reach a pixel only from the left and from above.
        let is_tv = matches!(self.regularizer, Regularizer::TvL1 | Regularizer::TvL2);
        let mut sum = 0;
        for j in y.saturating_sub(reach)..self.shape.height.min(y + reach + 1) {
            for i in x.saturating_sub(reach)..self.shape.width.min(x + reach + 1) {
                let rough = !is_tv || (i <= x && j == y) || (i == x && j <= y);
                let far = D::READS_NEIGHBOURS || (i, j) == (x, y);
                if rough || far {
                    let window = self.shape.window(self.estimate, i, j);
                    sum += if rough {
                        self.regularity_at(window, i, j)
                    } else {
                        0
                    };
                    sum += if far { self.data_at(window, i, j) } else { 0 };
                }
            }
        }
        sum
    }

    /// In units of 2^-32.
    #[inline(always)]
    fn data_at(&self, window: [u32; 9], x: usize, y: usize) -> i128 {
        let intensity = |sample: u32| sample as f32 / WHITE as f32;
        let observed = self
            .observed
            .get(y * self.shape.width + x)
            .map(|&level| sample(level))
            .assured();
        let site = Site {
            window: window.map(intensity),
            observed: intensity(observed),
            x,
            y,
        };
        fixed(self.data.cost(&site)).to_bits().into()
    }

    /// In units of 2^-32.
    #[inline(always)]
    fn regularity_at(&self, window: [u32; 9], x: usize, y: usize) -> i128 {
        let value = match self.regularizer {
            Regularizer::TvL1 => Measure::TvL1.at(window, self.unit),
            Regularizer::TvL2 => Measure::TvL2.at(window, self.unit),
            Regularizer::Mean => Measure::Mean.at(window, self.unit),
            Regularizer::Gaussian => Measure::Gaussian.at(window, self.unit),
        };
        let lambda = match self.lambda {
            Lambda::Constant(lambda) => lambda,
            Lambda::Image(image) => image.get(y * self.shape.width + x).copied().assured(),
        };
        (i128::from(value.to_bits().unsigned_abs()) * i128::from(lambda.to_bits())) >> 16
    }
}

impl<D> fmt::Debug for Variational<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Variational")
            .field("regularizer", &self.regularizer)
            .field("acceptance", &self.acceptance)
            .field("shape", &self.shape)
            .finish_non_exhaustive()
    }
}
