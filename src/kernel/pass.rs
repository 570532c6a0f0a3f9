//! One pass of a kernel, as the schedule describes it to the row code.

use fixed::types::U16F16;

use super::bank::Bank;
use crate::format::Plane;
use crate::simd::Simd;

/// Runs a pass over a stream's memory.
pub(crate) type PassFn = fn(Simd, &mut [u8], &Pass<'_>);

/// What a kernel's code is told of it at run time.
#[derive(Clone, Copy)]
pub(crate) enum Numbers {
    /// Nothing, since the code has them built in.
    BuiltIn,
    Bank(&'static Bank),
    /// The scale, and the time step.
    Flow([U16F16; 2]),
}

/// One pass over a run of samples. Positions count samples from the start of a stream's memory.
///
/// The simultaneous sweep overwrites the row above, which nothing needs afterwards. The four-color
/// sweep keeps even and odd columns in separate runs, and overwrites the run it moves.
#[derive(Clone, Copy)]
pub(crate) struct Pass<'a> {
    pub(crate) numbers: &'a Numbers,
    /// Counted from 0.
    pub(crate) iteration: usize,
    /// The three planes that a flow moves together, or none. `rows` then are those of the first.
    pub(crate) coupled: &'a [Plane],
    /// Where the run starts in the row above, the row itself and the row below.
    pub(crate) rows: [usize; 3],
    /// From a sample to its left neighbour, when columns are split. The right one follows that.
    pub(crate) left: isize,
    /// Samples in the run. Up to a vector more are computed, into the row's padding.
    pub(crate) len: usize,
    /// The largest sample.
    pub(crate) max: u32,
    /// In sixteenths.
    pub(crate) step: u32,
}
