//! What the engine runs.

use super::arrival::Arrival;
use super::extent::Extent;
use super::rows::Rows;

/// Work on the rows of a stream, together with its settings.
pub(crate) trait Routine {
    /// Runs before a frame's first row, which is when settings may change.
    #[inline(always)]
    fn start_frame(&mut self) {}

    /// Does all that the arrival of a row makes possible.
    fn run(&mut self, arrival: Arrival<'_>, rows: &mut Rows<'_>);
}

/// A routine, and what it needs.
pub(crate) struct Plan<R> {
    pub(crate) extent: Extent,
    pub(crate) routine: R,
}
