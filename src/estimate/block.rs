//! What is kept of one block: logarithms, a byte each.

use super::octaves::{OCTAVE, log};
use super::sums::{SCALES, Sums};
use crate::math::divide;
use crate::row::keep_rolled;

/// The places in a [`Block`]. Those before `TWISTED` are mean magnitudes on a scale of 16 bits.
pub(super) mod at {
    pub const GRAIN: usize = 0;
    /// Three scales, from the finest.
    pub const TWIST: usize = 1;
    /// The lesser and then the greater of the finest slopes across and down.
    pub const SLOPE: usize = 4;
    /// The sum of both, at the middle scale.
    pub const WIDE_SLOPE: usize = 6;
    /// Two scales.
    pub const PEAK: usize = 7;
    /// Two scales.
    pub const PATTERN: usize = 9;
    /// Three scales.
    pub const CHROMA: usize = 11;
    /// The share of the finest windows that have any twist.
    pub const TWISTED: usize = 14;
    /// The share of the pixels that are clipped.
    pub const CLIPPED: usize = 15;
}

#[derive(Clone, Copy)]
pub(super) struct Block {
    logs: [u8; 16],
    /// The mean, on a scale of 16 bits.
    pub(super) level: u16,
}

/// The size of some blocks, and of one level, for turning their sums into means.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub(super) rows: usize,
    pub(super) side: usize,
    /// Bits from a pixel's scale up to 16.
    pub(super) shift: u32,
}

impl Size {
    /// The windows of 2x2, at a scale.
    pub(super) fn windows(self, scale: usize) -> u32 {
        ((self.rows >> scale).saturating_sub(1) * (self.side >> scale).saturating_sub(1)) as u32
    }

    /// The mean of `count` magnitudes. A sixteenth of a level is added, so that nothing is also a number.
    #[cfg_attr(not(vector), inline(never))]
    pub(super) fn mean(self, sum: u32, count: u32) -> u8 {
        packed(log(16 * sum + (count << (self.shift & 15))) - log(count))
    }
}

/// A byte holds eighths of an octave.
fn packed(log: i32) -> u8 {
    ((log + 16) >> 5) as u8
}

/// Of a byte from [`Size::mean`].
pub(super) fn unpacked(byte: u8) -> i32 {
    (i32::from(byte) << 5) - 4 * OCTAVE
}

/// A share, in 32nds of an octave under the whole.
pub(super) fn share(part: u32, whole: u32) -> u8 {
    ((log(whole + 1) - log(part + 1)) >> 3).min(255) as u8
}

/// The logarithm of a byte from [`share`].
pub(super) fn unshared(byte: u8) -> i32 {
    -(i32::from(byte) << 3)
}

impl Block {
    pub(super) const EMPTY: Self = Self {
        logs: [0; _],
        level: 0,
    };

    /// For a `size` of at least 3 either way.
    pub(super) fn new(sums: &Sums, lane: usize, size: Size) -> Self {
        let lane = lane % sums.level.len();
        let [fine, middle] = &sums.windows;
        let Size { rows, side, .. } = size;
        let (pixels, windows) = ((rows * side) as u32, [size.windows(0), size.windows(1)]);
        let chroma = Size {
            side: side / 2,
            ..size
        };
        let [across, down] = [fine.across[lane], fine.down[lane]];
        let means = [
            (sums.grain[lane], ((rows - 2) * (side - 2)) as u32),
            (fine.twist[lane], windows[0]),
            (middle.twist[lane], windows[1]),
            (sums.coarse[lane], size.windows(2)),
            (across.min(down), windows[0]),
            (across.max(down), windows[0]),
            (middle.across[lane] + middle.down[lane], windows[1]),
            (fine.peak[lane], 1),
            (middle.peak[lane], 1),
            (fine.pattern[lane].unsigned_abs(), windows[0]),
            (middle.pattern[lane].unsigned_abs(), windows[1]),
            (sums.chroma[0][lane], 2 * chroma.windows(0)),
            (sums.chroma[1][lane], 2 * chroma.windows(1)),
            (sums.chroma[SCALES - 1][lane], 2 * chroma.windows(2)),
        ];
        let (mut logs, mut finer) = ([0u8; 16], 0u8);
        for (byte, (sum, count)) in logs.iter_mut().zip(means) {
            // A block too small for a scale gets what white noise would give: half of the one before.
            *byte = if count == 0 {
                finer.saturating_sub(8)
            } else {
                size.mean(sum, count)
            };
            finer = *byte;
            keep_rolled();
        }
        logs[at::TWISTED] = share(fine.twisted[lane], windows[0]);
        logs[at::CLIPPED] = share(sums.clipped[lane], pixels);
        Self {
            logs,
            level: divide(sums.level[lane], pixels) as u16,
        }
    }

    /// The logarithm at one of the places in [`at`].
    #[inline(always)]
    pub(super) fn get(&self, place: usize) -> i32 {
        let byte = self.logs[place % self.logs.len()];
        if place < at::TWISTED {
            unpacked(byte)
        } else {
            unshared(byte)
        }
    }
}
