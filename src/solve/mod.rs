//! Variational solvers, which weigh an image's smoothness against its distance from an observed one.
//!
//! - [`Variational`] accepts a filter's moves where they pay, for any [`DataTerm`].
//! - [`Area`] descends along weighted mean curvature, through any linear [`Operator`], so it also
//!   deblurs and inpaints.
//!
//! They need whole frames, which the caller owns: rows of `width` grey levels from 0 to 255, with
//! no padding. A level outside that range counts as the nearest inside. Borders are replicated.

mod area;
mod choices;
mod data;
mod fill;
mod moves;
mod operator;
mod patch;
mod terms;
mod variational;

use core::error::Error;
use core::fmt;

pub use area::{Area, Norm};
pub use choices::{Acceptance, Lambda, Regularizer};
pub use data::{Adaptive, DataTerm, Power, Site};
use fixed::types::I16F16;
pub use fixed::types::I96F32;
pub use operator::{Blur, Identity, Mask, Operator};
pub use variational::Variational;

use crate::invariant::Assured;
use crate::sample::{WHITE, sample};

/// Threads for a solver's `iterate_on`. They stay alive between iterations, and never change the result.
#[cfg(feature = "std")]
pub struct Threads(crate::frame::Crew);

#[cfg(feature = "std")]
impl Threads {
    /// Up to `count` threads, the caller's included.
    pub fn new(count: core::num::NonZeroUsize) -> Self {
        Self(crate::frame::Crew::new(count))
    }
}

#[cfg(feature = "std")]
impl fmt::Debug for Threads {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Threads").field(&self.0.threads()).finish()
    }
}

/// The two parts of a model's energy, summed over the image.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Energy {
    /// The distance from the observed image.
    pub data: I96F32,
    /// The regulariser, times lambda.
    pub regularity: I96F32,
}

impl Energy {
    /// What the solver lowers.
    pub fn total(self) -> I96F32 {
        self.data.saturating_add(self.regularity)
    }
}

/// Why a solver could not be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum SolveError {
    /// The observed image is empty, or not a whole number of rows.
    Shape {
        /// The width given.
        width: usize,
        /// The values given.
        len: usize,
    },
    /// Another buffer is not the size that the observed image calls for.
    Length {
        /// Which.
        buffer: &'static str,
        /// Values needed.
        needed: usize,
        /// Values given.
        found: usize,
    },
    /// A blur's sigma is not over 0 and at most 5.
    Sigma,
    /// A mask hides every pixel.
    NothingKnown,
}

impl fmt::Display for SolveError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Shape { width, len } => write!(f, "{len} values do not make rows of {width}"),
            Self::Length {
                buffer,
                needed,
                found,
            } => write!(f, "the {buffer} has {found} values, and needs {needed}"),
            Self::Sigma => f.write_str("a blur's sigma must be over 0 and at most 5"),
            Self::NothingKnown => f.write_str("the mask hides every pixel"),
        }
    }
}

impl Error for SolveError {}

fn check_length(buffer: &'static str, needed: usize, found: usize) -> Result<(), SolveError> {
    if found == needed {
        Ok(())
    } else {
        Err(SolveError::Length {
            buffer,
            needed,
            found,
        })
    }
}

/// The size of every image in a solver.
#[derive(Clone, Copy, Debug)]
struct Shape {
    width: usize,
    height: usize,
}

impl Shape {
    fn of(observed: &[I16F16], width: usize) -> Result<Self, SolveError> {
        let len = observed.len();
        match len.checked_div(width) {
            Some(height @ 1..) if height * width == len => Ok(Self { width, height }),
            _ => Err(SolveError::Shape { width, len }),
        }
    }

    fn positions(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.height).flat_map(move |y| (0..self.width).map(move |x| (x, y)))
    }

    /// The samples around `(x, y)`.
    #[inline(always)]
    fn window(self, image: &[I16F16], x: usize, y: usize) -> [u32; 9] {
        let (left, right) = (x.saturating_sub(1), (x + 1).min(self.width - 1));
        let (above, below) = (y.saturating_sub(1), (y + 1).min(self.height - 1));
        let at = |x, y| {
            image
                .get(y * self.width + x)
                .map(|&level| sample(level))
                .assured()
        };
        [
            at(left, above),
            at(x, above),
            at(right, above),
            at(left, y),
            at(x, y),
            at(right, y),
            at(left, below),
            at(x, below),
            at(right, below),
        ]
    }
}
