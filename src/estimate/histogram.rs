//! Counts values on a logarithmic scale, eight bins to an octave.

use crate::math::divide;
use crate::row::keep_rolled;

/// Values from 2^`LOWEST` up have bins of their own. The first bin stands for zero.
const LOWEST: u32 = 4;
const BINS: usize = 160;

pub(super) struct Histogram([u16; BINS], u32);

impl Histogram {
    pub(super) const EMPTY: Self = Self([0; BINS], 0);

    /// The most values that it holds.
    pub(super) const CAPACITY: u32 = u16::MAX as u32;

    pub(super) fn clear(&mut self) {
        self.0.fill(0);
        self.1 = 0;
    }

    pub(super) fn count(&self) -> u32 {
        self.1
    }

    pub(super) fn add(&mut self, value: u32) {
        let value = value.max(1 << LOWEST);
        let octave = (value | 1).ilog2();
        let bin = 8 * (octave - LOWEST) + (value >> (octave - 3) & 7);
        self.0[(bin as usize).min(BINS - 1)] += 1;
        self.1 += 1;
    }

    /// Adds all the values of `other`, for which there must be room.
    #[cfg(feature = "std")]
    pub(super) fn merge(&mut self, other: &Self) {
        self.0
            .iter_mut()
            .zip(other.0)
            .for_each(|(count, more)| *count += more);
        self.1 += other.1;
    }

    /// Makes room, and keeps the shape.
    pub(super) fn halve(&mut self) {
        self.1 = 0;
        for count in &mut self.0 {
            *count /= 2;
            self.1 += u32::from(*count);
            keep_rolled();
        }
    }

    /// The value below which this many sixteenths of the values lie, or 0 if there is none.
    pub(super) fn quantile(&self, sixteenths: u32) -> u32 {
        let mut wanted = self.1 * sixteenths;
        for (bin, &count) in (0u32..).zip(&self.0) {
            let count = 16 * u32::from(count);
            if wanted < count && bin == 0 {
                break;
            }
            if wanted < count {
                // Values are taken to be spread evenly over their bin.
                let within = 16 * (8 + bin % 8) + divide(16 * wanted, count);
                return within << (bin / 8 + LOWEST) >> 7;
            }
            wanted -= count;
            keep_rolled();
        }
        0
    }
}
