//! What the engine runs.

use super::arrival::Arrival;
use super::extent::Extent;
use super::rows::Rows;

/// Work on the rows of a stream, together with its settings.
pub(crate) trait Routine {
    /// Runs before a frame's first row, which is when settings may change.
    #[inline(always)]
    fn start_frame(&mut self) {}

    /// Whether a frame may have this many lines.
    #[inline(always)]
    fn holds(&mut self, _lines: usize) -> bool {
        true
    }

    /// Runs before a frame whose height is known.
    #[inline(always)]
    fn expect(&mut self, _lines: usize) {}

    /// Does all that the arrival of a row makes possible.
    fn run(&mut self, arrival: Arrival<'_>, rows: &mut Rows<'_>);
}

/// A routine, and what it needs.
pub(crate) struct Plan<R> {
    pub(crate) extent: Extent,
    pub(crate) routine: R,
}
