//! What a [`Variational`](super::Variational) model is made of, beside its data term.

use fixed::types::U16F16;

/// What counts as rough, and so which filter proposes the moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Regularizer {
    /// [`Measure::TvL1`](crate::curvature::Measure::TvL1), with moves from `tv`.
    TvL1,
    /// [`Measure::TvL2`](crate::curvature::Measure::TvL2), with moves from `tv`.
    TvL2,
    /// The magnitude of [`Measure::Mean`](crate::curvature::Measure::Mean), with moves from `mc`.
    Mean,
    /// The magnitude of [`Measure::Gaussian`](crate::curvature::Measure::Gaussian), with moves from `gc`.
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
