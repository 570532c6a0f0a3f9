//! What the engine runs.

use super::arrival::Arrival;
use super::extent::Extent;
use super::rows::Rows;
use crate::codec::CopyFn;
use crate::invariant::Assured;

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

    /// Runs after that, with the frame.
    #[inline(always)]
    fn preview(&mut self, _frame: Preview<'_>) {}

    /// Says which lines of each frame from now on are not thrown away.
    #[cfg(feature = "std")]
    fn own_lines(&mut self, _lines: core::ops::Range<usize>) {}

    /// Does all that the arrival of a row makes possible.
    fn run(&mut self, arrival: Arrival<'_>, rows: &mut Rows<'_>);
}

/// A routine, and what it needs.
pub(crate) struct Plan<R> {
    pub(crate) extent: Extent,
    pub(crate) routine: R,
}

/// A whole frame, whose lines a routine may look at in any order while its slots are free.
pub(crate) struct Preview<'a> {
    /// That of the first line.
    pub(super) arrival: Arrival<'a>,
    pub(super) rows: Rows<'a>,
    pub(super) unpack: CopyFn,
    pub(super) lines: &'a dyn Fn(usize) -> &'a [u8],
    pub(super) height: usize,
}

impl Preview<'_> {
    pub(super) fn height(&self) -> usize {
        self.height
    }

    /// The lines in a slot.
    pub(super) fn period(&self) -> usize {
        self.arrival.layout.period
    }

    /// Makes a line the newest row. Past the frame's end, that row holds any samples.
    pub(super) fn unpack(&mut self, line: usize) -> (Arrival<'_>, Rows<'_>) {
        let (mut arrival, layout) = (self.arrival.clone(), self.arrival.layout);
        arrival.origin += (line & (layout.period - 1)) * layout.row_len;
        if line < self.height {
            let start = self.rows.to_bytes(arrival.behind(0));
            let row = self.rows.bytes.get_mut(start..).assured();
            (self.unpack)(arrival.simd, layout.planes(), (self.lines)(line), row);
        }
        let rows = Rows {
            bytes: self.rows.bytes,
            shift: self.rows.shift,
        };
        (arrival, rows)
    }
}
