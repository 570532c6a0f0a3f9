//! Where everything lies in a stream's memory.
//!
//! ```text
//! | slack to align | lead | slot | slot | ... | the routine's own rows | output line |
//!
//! a slot:   one row; for a mosaic, an even and an odd line's
//! a row:    | plane | plane | ... |
//! a plane:  | columns, padding |   or   | even columns, padding | odd columns, padding |
//! ```
//!
//! A run's padding starts with its right neighbours, and ends with the next run's left neighbours.

use super::extent::Extent;
use crate::config::Lines;
use crate::format::{Channel, MAX_WIDTH, Plane};
use crate::invariant::Assured;
use crate::row::ALIGN;

/// Positions and lengths count samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    planes: [Plane; 4],
    plane_count: usize,
    /// Room for the first row's left neighbours.
    pub(super) lead: usize,
    pub(super) row_len: usize,
    /// Rows in a slot.
    pub(super) period: usize,
    pub(super) slot_len: usize,
    pub(super) slots: usize,
    /// Where the output line starts.
    pub(super) rows_end: usize,
    pub(super) line_bytes: usize,
}

/// Vector stores may overshoot a run's end, and must stay clear of the next run's left neighbours.
#[inline(always)]
const fn padded(len: usize, extent: Extent) -> usize {
    len.next_multiple_of(ALIGN) + (2 * extent.reach).next_multiple_of(ALIGN)
}

impl Layout {
    /// Never overflows, even for settings that [`Lines::check`] refuses.
    #[inline(always)]
    pub(crate) const fn new(lines: &Lines, extent: Extent) -> Self {
        // Spelt out rather than looped, so that constant settings fold at any optimisation level.
        let (first, end) = plane(lines, extent, 0, 0);
        let (second, end) = plane(lines, extent, 1, end);
        let (third, end) = plane(lines, extent, 2, end);
        let (fourth, row_len) = plane(lines, extent, 3, end);
        let (lead, period) = (padded(0, extent), lines.format.line_period());
        Self {
            planes: [first, second, third, fourth],
            plane_count: lines.format.channels().len(),
            lead,
            row_len,
            period,
            slot_len: row_len * period,
            slots: extent.slots(),
            rows_end: (row_len * period)
                .saturating_mul(extent.slots() + extent.own_rows)
                .saturating_add(lead),
            line_bytes: lines.format.line_bytes(lines.width),
        }
    }

    #[inline(always)]
    pub(crate) fn planes(&self) -> &[Plane] {
        self.planes.get(..self.plane_count).assured()
    }

    /// From a slot to its second row, if the extent was [`shadowed`](Extent::shadowed).
    #[inline(always)]
    pub(super) fn shadow(&self) -> usize {
        self.rows_end - self.lead - self.slots * self.slot_len
    }

    /// The samples in each plane that is filtered, and 0 for the rest.
    #[inline(always)]
    pub(super) const fn widths(&self) -> [usize; 4] {
        const fn of(plane: Plane) -> usize {
            if plane.filtered { plane.width } else { 0 }
        }
        let [a, b, c, d] = self.planes;
        [of(a), of(b), of(c), of(d)]
    }

    #[inline(always)]
    pub(crate) const fn buffer_len(&self) -> usize {
        self.rows_end
            .saturating_add(self.line_bytes.div_ceil(2))
            .saturating_add(ALIGN)
    }
}

/// The plane of channel `index` placed at `offset`, and where it ends.
#[inline(always)]
const fn plane(lines: &Lines, extent: Extent, index: usize, offset: usize) -> (Plane, usize) {
    let channels = lines.format.channels();
    let pixels = if lines.width > MAX_WIDTH {
        0
    } else {
        lines.width
    };
    let (width, extra_bits, filtered) = if index >= channels.len() {
        (0, 0, false)
    } else {
        match channels[index] {
            Channel::Full => (pixels, 0, true),
            Channel::Alpha => (pixels, 0, false),
            Channel::Chroma(shift) => (pixels >> shift, 0, !lines.luma_only),
            Channel::Mosaic(parity) => ((pixels + 1 - parity) / 2, 0, true),
            Channel::Short(bits) => (pixels, bits, true),
        }
    };
    let (odd, len) = if width == 0 {
        (0, 0)
    } else if extent.split {
        let half = padded(width.div_ceil(2), extent);
        (half, 2 * half)
    } else {
        (0, padded(width, extent))
    };
    let fraction_bits = (lines.fraction_bits & 15) + extra_bits;
    let plane = Plane {
        offset,
        width,
        odd,
        max: ((lines.maxval >> extra_bits) as u32) << fraction_bits,
        fraction_bits,
        channel: index as u8,
        filtered: filtered && width > 0,
    };
    (plane, offset + len)
}
