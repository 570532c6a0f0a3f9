//! Fills the holes in an image with the smoothest surface that meets their edges.
//!
//! That surface has the least sum of squared differences between neighbours. Sweeps over single pixels
//! would take a number that grows with a hole's area. So whole tents of pixels are raised or lowered at
//! once, from the widest to the narrowest, each by the amount that lowers the sum most. This is multigrid
//! on one grid, which needs no memory of its own.

use core::ops::Range;

use fixed::types::I16F16;

use super::{Shape, WHITE, sample};
use crate::simd::Simd;

/// A tent's height along each axis. No tent reaches further than this.
const PEAK: usize = 1 << 12;

/// The work is done once no tent moves by this much: 1/32 of a level.
const SETTLED: u64 = 1 << 11;

/// Each round leaves about half of the error, so this is only a guard.
const MOST_ROUNDS: usize = 200;

/// Every pixel of `levels` that is not `known` holds a first guess.
pub(super) fn fill(levels: &mut [I16F16], known: &[bool], shape: Shape) {
    let (widest, simd) = (
        shape.width.max(shape.height).next_power_of_two().min(PEAK),
        Simd::best(),
    );
    for round in 0..MOST_ROUNDS {
        let mut largest = 0;
        for reach in (2..=widest.ilog2()).rev().map(|bits| 1 << bits) {
            // The tents stand elsewhere in each round, so that no known pixel is always in their way.
            let places =
                |len: usize| ((round * reach * 5 / 8 % reach).min(len - 1)..len).step_by(reach);
            for y in places(shape.height) {
                for x in places(shape.width).filter(|x| !known[y * shape.width + x]) {
                    let tent = Tent {
                        x,
                        y,
                        reach,
                        known,
                        shape,
                    };
                    largest = largest.max(simd.vectorize(
                        #[inline(always)]
                        || tent.settle(levels),
                    ));
                }
            }
        }
        // Single pixels do the work of the narrowest tents, and mend the creases that the others leave.
        for _ in 0..4 {
            largest = largest.max(sweep(levels, known, shape));
        }
        if largest < SETTLED {
            break;
        }
    }
}

/// Moves each hidden pixel to the mean of its neighbours, and half as far again. Returns the longest move.
fn sweep(levels: &mut [I16F16], known: &[bool], shape: Shape) -> u64 {
    let mut largest = 0;
    for (y, row) in known.chunks(shape.width).enumerate() {
        for (x, _) in row.iter().enumerate().filter(|(_, known)| !**known) {
            let [_, b, _, d, u, e, _, g, _] =
                shape.window(levels, x, y).map(|sample| sample as i32);
            let change = (b + d + e + g - 4 * u) * 3 / 8;
            levels[y * shape.width + x] = I16F16::from_bits((u + change).clamp(0, WHITE as i32));
            largest = change.unsigned_abs().max(largest);
        }
    }
    largest.into()
}

/// Heights that fall from `PEAK^2` at a pixel to zero at `reach` from it. Known pixels have none.
struct Tent<'a> {
    x: usize,
    y: usize,
    reach: usize,
    known: &'a [bool],
    shape: Shape,
}

impl Tent<'_> {
    /// The places that have a height, along one axis, and one more either way.
    fn span(&self, centre: usize, len: usize) -> Range<usize> {
        centre.saturating_sub(self.reach)..len.min(centre + self.reach + 1)
    }

    /// The heights along part of a row.
    #[inline(always)]
    fn heights(&self, columns: Range<usize>, y: usize) -> impl Iterator<Item = i32> {
        let (reach, shift) = (self.reach as i32, (PEAK / self.reach).ilog2());
        let along = move |offset: i32| reach.wrapping_sub(offset.wrapping_abs()) << shift;
        let (down, first) = (
            along(y.abs_diff(self.y) as i32),
            columns.start.wrapping_sub(self.x) as i32,
        );
        let known = self.known[y * self.shape.width..][columns]
            .iter()
            .enumerate();
        known.map(move |(index, &known)| {
            along(first.wrapping_add(index as i32)).wrapping_mul(down) * i32::from(!known)
        })
    }

    /// Moves the tent to its best height. Returns how far that was, in samples.
    #[inline(always)]
    fn settle(&self, levels: &mut [I16F16]) -> u64 {
        let Shape { width, height } = self.shape;
        let (columns, rows) = (self.span(self.x, width), self.span(self.y, height));
        // The sum is a parabola in the tent's height. These are its slope and its bend.
        let (mut slope, mut bend) = (0i128, 0i128);
        for y in rows.clone() {
            let right = (columns.start + 1..columns.end, y);
            for (other_columns, other_y) in [right, (columns.clone(), (y + 1).min(rows.end - 1))] {
                let here = self
                    .heights(columns.clone(), y)
                    .zip(&levels[y * width..][columns.clone()]);
                let there = self
                    .heights(other_columns.clone(), other_y)
                    .zip(&levels[other_y * width..][other_columns]);
                // Each product is under 2^48, and a row has at most 2^14 of them.
                let (mut row_slope, mut row_bend) = (0i64, 0i64);
                for ((here, &from), (there, &to)) in here.zip(there) {
                    let step = i64::from(there.wrapping_sub(here));
                    let rise = i64::from(sample(to).wrapping_sub(sample(from)) as i32);
                    (row_slope, row_bend) = (
                        row_slope.wrapping_add(step * rise),
                        row_bend.wrapping_add(step * step),
                    );
                }
                (slope, bend) = (slope + i128::from(row_slope), bend + i128::from(row_bend));
            }
        }
        let rise = (-slope << (2 * PEAK.ilog2()))
            .checked_div(bend)
            .unwrap_or(0);
        let rise = rise.clamp(-i128::from(WHITE), WHITE.into()) as i32;
        for y in rows {
            for (level, height) in levels[y * width..][columns.clone()]
                .iter_mut()
                .zip(self.heights(columns.clone(), y))
            {
                let change = (i64::from(rise) * i64::from(height) + (PEAK * PEAK / 2) as i64)
                    >> (2 * PEAK.ilog2());
                *level = I16F16::from_bits(
                    (sample(*level) as i32)
                        .wrapping_add(change as i32)
                        .clamp(0, WHITE as i32),
                );
            }
        }
        rise.unsigned_abs().into()
    }
}
