//! Measures the blocks of one band: 16 rows of a strip that is at most 16 blocks wide.

use core::num::Wrapping;
use core::ops::{Add, Sub};

use crate::invariant::Assured;
use crate::math::divide;
use crate::row::keep_rolled;
use crate::simd::Simd;

/// Of a block.
pub(super) const SIDE: usize = 16;

/// Samples across a band.
pub(super) const STRIP: usize = BLOCKS * SIDE;

const BLOCKS: usize = 16;

/// For each scale: how far its window reaches, and 2^10 over the mean magnitude that it has on white
/// noise of sigma 1. The finest is the fit layer's `xxyy`, which sees the least of the picture. The
/// others are the quarter layer's `z`, at spacings 2 and 4.
const SCALES: [(usize, u32); 3] = [(2, 214), (2, 642), (4, 642)];

/// A signed type for a window's sum.
pub(super) trait Lane: Copy + Add<Output = Self> + Sub<Output = Self> {
    fn of(sample: u16) -> Self;
    /// `mask` has all its bits set, or none.
    fn magnitude(self, mask: u16) -> u32;
}

impl Lane for Wrapping<i16> {
    #[inline(always)]
    fn of(sample: u16) -> Self {
        Self(sample as i16)
    }

    #[inline(always)]
    fn magnitude(self, mask: u16) -> u32 {
        (self.0.unsigned_abs() & mask).into()
    }
}

impl Lane for i32 {
    #[inline(always)]
    fn of(sample: u16) -> Self {
        sample.into()
    }

    #[inline(always)]
    fn magnitude(self, mask: u16) -> u32 {
        self.unsigned_abs() & mask as i16 as u32
    }
}

pub(super) struct Band {
    /// The last rows, as a ring, and room to read past the end of each.
    samples: [[u16; STRIP + 4]; 5],
    newest: usize,
    rows: usize,
    width: usize,
    sums: [Sums; BLOCKS],
}

#[derive(Clone, Copy)]
struct Sums {
    magnitudes: [u32; 3],
    level: u32,
    /// Samples that equal their neighbours to the right and above.
    still: u16,
    /// Pixels with a channel at either end of its range.
    clipped: u16,
}

/// What one block says of the noise.
pub(super) struct Block {
    /// At each scale, the sigma in 256ths of the white noise that would look the same.
    pub(super) sigmas: [u32; 3],
    pub(super) level: u32,
    pub(super) is_flat: bool,
    pub(super) is_clipped: bool,
}

impl Sums {
    const ZERO: Self = Self {
        magnitudes: [0; 3],
        level: 0,
        still: 0,
        clipped: 0,
    };
}

impl Band {
    pub(super) const EMPTY: Self = Self {
        samples: [[0; _]; _],
        newest: 0,
        rows: 0,
        width: 0,
        sums: [Sums::ZERO; _],
    };

    pub(super) fn clear(&mut self) {
        self.rows = 0;
        self.sums.fill(Sums::ZERO);
    }

    pub(super) fn rows(&self) -> usize {
        self.rows
    }

    /// Stores part of the next row, from the start of a block on.
    pub(super) fn store_gray(&mut self, simd: Simd, x: usize, samples: &[u16], max: u16) {
        let read = samples.iter().map(
            #[inline(always)]
            |&sample| (sample, (sample == 0) | (sample == max)),
        );
        self.store(simd, x, read);
    }

    /// The same from red, green and blue, each of which goes up to its `most`.
    pub(super) fn store_rgb(
        &mut self,
        simd: Simd,
        x: usize,
        [red, green, blue]: [&[u16]; 3],
        most: [u16; 3],
        dropped_bits: u32,
    ) {
        let read = red.iter().zip(green).zip(blue).map(
            #[inline(always)]
            |((&r, &g), &b)| {
                let luma = (u32::from(r) + 2 * u32::from(g) + u32::from(b)) >> (dropped_bits & 3);
                (
                    luma as u16,
                    (r.min(g).min(b) == 0) | (r == most[0]) | (g == most[1]) | (b == most[2]),
                )
            },
        );
        self.store(simd, x, read);
    }

    /// `read` gives each sample, and whether it is clipped.
    #[inline(always)]
    fn store(&mut self, simd: Simd, x: usize, read: impl Iterator<Item = (u16, bool)>) {
        let row = self
            .samples
            .get_mut(self.newest)
            .and_then(|row| row.get_mut(x..))
            .assured();
        let sums = self.sums.get_mut(x / SIDE..).assured();
        simd.vectorize(
            #[inline(always)]
            || {
                let mut clipped = [false; super::PIECE];
                for ((sample, clipped), found) in row.iter_mut().zip(&mut clipped).zip(read) {
                    (*sample, *clipped) = found;
                    keep_rolled();
                }
                for (sums, clipped) in sums.iter_mut().zip(clipped.as_chunks::<SIDE>().0) {
                    sums.clipped += clipped
                        .iter()
                        .map(|&is| {
                            keep_rolled();
                            u16::from(is)
                        })
                        .sum::<u16>();
                }
            },
        );
    }

    /// Adds the row that has just been stored, `width` samples long, to its blocks' sums.
    /// `T` is the type of the arithmetic. 16 bits serve for samples under 2^12.
    pub(super) fn measure<T: Lane>(&mut self, simd: Simd, width: usize) {
        let back = |rows: usize| {
            let slot = self
                .newest
                .checked_sub(rows)
                .unwrap_or(self.newest + 5 - rows);
            self.samples.get(slot).map(|row| &row[..]).assured()
        };
        let (ring, seen, side) = (
            [back(0), back(1), back(2), back(4)],
            self.rows,
            width.min(SIDE),
        );
        // For a window of each reach, the columns where it lies inside the block.
        let masks = [0, 1, 2, 3, 4].map(|reach| {
            const ON_THEN_OFF: &[u16] = [[u16::MAX; SIDE], [0; SIDE]].as_flattened();
            let count = if reach <= seen {
                side.saturating_sub(reach)
            } else {
                0
            };
            ON_THEN_OFF[SIDE - count..]
                .first_chunk()
                .unwrap_or(&[0; SIDE])
        });
        let sums = self.sums.iter_mut().take(width.max(SIDE) / SIDE);
        simd.vectorize(
            #[inline(always)]
            || {
                for (index, sums) in sums.enumerate() {
                    let part =
                        |row: usize| ring[row].get(index * SIDE..)?.first_chunk::<{ SIDE + 4 }>();
                    let (Some(now), Some(one), Some(two), Some(four)) =
                        (part(0), part(1), part(2), part(3))
                    else {
                        return crate::invariant::broken();
                    };
                    let at = |row: &[u16; SIDE + 4], x: usize| T::of(row[x]);
                    let second = |before: T, middle: T, after: T| before + after - middle - middle;
                    let bend = |x| second(at(now, x), at(one, x), at(two, x));
                    let (mut magnitudes, mut level, mut still) = ([0; 3], 0, 0u16);
                    // Every column is computed, and those that do not count are masked, so that this vectorises.
                    for x in 0..SIDE {
                        let fits = |reach: usize| masks[reach][x];
                        let cross = |above, d| {
                            at(now, x + d) - at(now, x) - at(above, x + d) + at(above, x)
                        };
                        magnitudes[0] +=
                            second(bend(x), bend(x + 1), bend(x + 2)).magnitude(fits(2));
                        magnitudes[1] += cross(two, 2).magnitude(fits(2));
                        magnitudes[2] += cross(four, 4).magnitude(fits(4));
                        level += at(now, x).magnitude(fits(0));
                        still += u16::from((now[x] == now[x + 1]) & (now[x] == one[x])) & fits(1);
                        keep_rolled();
                    }
                    for (sum, magnitude) in sums.magnitudes.iter_mut().zip(magnitudes) {
                        *sum += magnitude;
                    }
                    sums.level += level;
                    sums.still += still;
                }
            },
        );
        (self.rows, self.width) = (seen + 1, width);
        self.newest = if self.newest < 4 { self.newest + 1 } else { 0 };
    }

    /// The blocks of the rows so far. A frame under 16 samples wide has one narrower block.
    pub(super) fn blocks(&self) -> impl Iterator<Item = Block> {
        let (rows, side) = (self.rows, self.width.min(SIDE));
        let windows =
            move |reach: usize| (rows.saturating_sub(reach) * side.saturating_sub(reach)) as u32;
        let count = if windows(2) == 0 {
            0
        } else {
            self.width.max(SIDE) / SIDE
        };
        self.sums.iter().take(count).map(move |sums| {
            let mut sigmas = sums.magnitudes;
            for (sigma, (reach, factor)) in sigmas.iter_mut().zip(SCALES) {
                let mean = divide(*sigma << 5, windows(reach).max(1));
                *sigma = (mean >> 7) * factor + (((mean & 127) * factor) >> 7);
            }
            Block {
                sigmas,
                level: divide(sums.level, windows(0)),
                is_flat: 4 * u32::from(sums.still) > windows(1),
                is_clipped: 16 * u32::from(sums.clipped) > windows(0),
            }
        })
    }
}
