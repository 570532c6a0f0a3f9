//! Where everything lies in a stream's memory.
//!
//! ```text
//! | slack to align | lead | slot | slot | ... | output line |
//!
//! a slot:   one row; for a mosaic, an even and an odd line's
//! a row:    | plane | plane | ... |
//! a plane:  | columns, padding |   or   | even columns, padding | odd columns, padding |
//! ```
//!
//! A run's padding starts with its right neighbour, and ends with the next run's left neighbour.

use crate::config::Config;
use crate::format::{Channel, Plane};
use crate::kernel::Sweep;
use crate::row::ALIGN;

/// Positions and lengths count samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    planes: [Plane; 4],
    plane_count: usize,
    pub(super) row_len: usize,
    /// Rows in a slot.
    pub(super) period: usize,
    pub(super) slots: usize,
    pub(super) line_bytes: usize,
}

/// Vector stores may overshoot a run's end, and must stay clear of the next run's left neighbour.
const fn padded(len: usize) -> usize {
    len.next_multiple_of(ALIGN) + ALIGN
}

impl Layout {
    /// Room for the first row's left neighbour.
    pub(super) const LEAD: usize = ALIGN;

    /// Never overflows, even for settings that [`Config::check`] refuses.
    #[inline(always)]
    pub(crate) const fn new(config: &Config) -> Self {
        let channels = config.format.channels();
        // Spelt out rather than looped, so that constant settings fold at any optimisation level.
        let (first, end) = plane(config, 0, 0);
        let (second, end) = plane(config, 1, end);
        let (third, end) = plane(config, 2, end);
        let (fourth, row_len) = plane(config, 3, end);
        Self {
            planes: [first, second, third, fourth],
            plane_count: channels.len(),
            row_len,
            period: config.format.line_period(),
            slots: match config.sweep {
                Sweep::Simultaneous => 2 * config.passes() + 1,
                Sweep::FourColor => config.passes() + 2,
            },
            line_bytes: config.line_bytes(),
        }
    }

    #[inline(always)]
    pub(super) fn planes(&self) -> &[Plane] {
        self.planes.get(..self.plane_count).unwrap_or_default()
    }

    /// Where the output line starts.
    #[inline(always)]
    pub(super) const fn rows_end(&self) -> usize {
        (self.row_len * self.period)
            .saturating_mul(self.slots)
            .saturating_add(Self::LEAD)
    }

    #[inline(always)]
    pub(crate) const fn buffer_len(&self) -> usize {
        self.rows_end()
            .saturating_add(self.line_bytes.div_ceil(2))
            .saturating_add(ALIGN)
    }
}

/// The plane of channel `index` placed at `offset`, and where it ends.
#[inline(always)]
const fn plane(config: &Config, index: usize, offset: usize) -> (Plane, usize) {
    let channels = config.format.channels();
    let pixels = if config.width > Config::MAX_WIDTH {
        0
    } else {
        config.width
    };
    let (width, extra_bits, filtered) = if index >= channels.len() {
        (0, 0, false)
    } else {
        match channels[index] {
            Channel::Full => (pixels, 0, true),
            Channel::Alpha => (pixels, 0, false),
            Channel::Chroma(shift) => (pixels >> shift, 0, !config.luma_only),
            Channel::Mosaic(parity) => ((pixels + 1 - parity) / 2, 0, true),
            Channel::Short(bits) => (pixels, bits, true),
        }
    };
    let (odd, len) = match config.sweep {
        _ if width == 0 => (0, 0),
        Sweep::Simultaneous => (0, padded(width)),
        Sweep::FourColor => (padded(width.div_ceil(2)), 2 * padded(width.div_ceil(2))),
    };
    let fraction_bits = (config.fraction_bits & 15) + extra_bits;
    let plane = Plane {
        offset,
        width,
        odd,
        max: ((config.max_pixel() >> extra_bits) as u32) << fraction_bits,
        fraction_bits,
        filtered: filtered && width > 0,
    };
    (plane, offset + len)
}
