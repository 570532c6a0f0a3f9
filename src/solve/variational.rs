//! Algorithm 7 of Gong and Sbalzarini, "Curvature Filters Efficiently Reduce Certain Variational Energies".

use core::fmt;

use fixed::types::I16F16;

#[cfg(feature = "std")]
use super::Threads;
use super::choices::{Acceptance, Lambda, Regularizer};
use super::data::DataTerm;
use super::moves::Moves;
use super::terms::{Model, Roughness};
use super::{Energy, Shape, SolveError, check_length, sample};

/// The parities of row and column, in the four-color order.
const COLORS: [(usize, usize); 4] = [(1, 1), (0, 0), (1, 0), (0, 1)];

/// Lowers `sum(data + lambda * regulariser)`, on intensities from 0 to 1.
///
/// The method is approximate. Each pixel is offered one move, so it comes to rest above the minimum.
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
    model: Model<'a, D>,
    estimate: &'a mut [I16F16],
    last: Moves,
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
        Ok(Self {
            model: Model {
                roughness: Roughness::new(regularizer),
                data,
                lambda,
                acceptance: Acceptance::Exact,
                shape,
                observed,
            },
            estimate,
            last: Moves::default(),
        })
    }

    /// Replaces the exact test.
    #[must_use]
    pub fn acceptance(mut self, acceptance: Acceptance) -> Self {
        self.model.acceptance = acceptance;
        self
    }

    /// Offers every pixel a move, in the four-color order. Returns how many moved; none is the end.
    pub fn iterate(&mut self) -> usize {
        let rows = 0..self.model.shape.height;
        self.last = Moves::default();
        for color in COLORS {
            self.last += self.model.offer(color, rows.clone(), self.estimate, 0);
        }
        self.last.count
    }

    /// The mean magnitude of the last iteration's change, in grey levels, rounded up.
    ///
    /// Some pixels go on moving for hundreds of iterations, so stop once this is small.
    pub fn change(&self) -> I16F16 {
        I16F16::from_bits(self.last.distance.div_ceil(self.estimate.len() as u64) as i32)
    }

    /// The current energy.
    pub fn energy(&self) -> Energy {
        self.model.energy(self.estimate)
    }

    /// The current estimate.
    pub fn estimate(&self) -> &[I16F16] {
        self.estimate
    }
}

#[cfg(feature = "std")]
impl<D: DataTerm + Sync> Variational<'_, D> {
    /// As [`iterate`](Self::iterate), with the same result, on up to four threads.
    pub fn iterate_on(&mut self, threads: &mut Threads) -> usize {
        // The four colors go down the image together, a block of rows at each step. A move reads two
        // rows either way, so each color keeps four rows clear of the one ahead.
        const BLOCK: usize = 16;
        const LAG: usize = BLOCK + 4;
        let (model, Shape { width, height }) = (&self.model, self.model.shape);
        let mut moves = [Moves::default(); COLORS.len()];
        for end in (BLOCK..height + BLOCK + 3 * LAG).step_by(BLOCK) {
            let mut above = &mut *self.estimate;
            let blocks = COLORS.into_iter().zip(&mut moves).enumerate();
            let blocks = blocks.filter_map(|(index, (color, moves))| {
                let end = end.saturating_sub(index * LAG);
                let rows = end.saturating_sub(BLOCK)..end.min(height);
                let first = rows.clone().next()?.saturating_sub(2);
                let levels = above.split_off_mut(first * width..)?;
                Some((color, rows, levels, first, moves))
            });
            threads.0.share(
                COLORS.len(),
                blocks,
                |(color, rows, levels, first, moves)| {
                    *moves += model.offer(color, rows, levels, first);
                },
            );
        }
        self.last = Moves::default();
        moves.into_iter().for_each(|moves| self.last += moves);
        self.last.count
    }
}

impl<D> fmt::Debug for Variational<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Variational")
            .field("regularizer", &self.model.roughness.regularizer)
            .field("acceptance", &self.model.acceptance)
            .field("shape", &self.model.shape)
            .finish_non_exhaustive()
    }
}
