//! Adds up what the rows of some blocks show, at three scales. Each scale is the last one halved.
//!
//! ```text
//! A B     the twist of a window is |A + D - B - C|. A plane has none, nor has an upright or
//! C D     level edge. White noise gives it a mean of 1.6 sigmas.
//! ```

use core::slice;

use super::lanes::{LANES, Lanes, Row};
use super::places::SIDE;
use crate::invariant::{Assured, broken};
use crate::row::keep_rolled;

pub(super) const SCALES: usize = 3;

type Run = [Lanes<u16>];

/// What the windows of one scale add up to.
#[derive(Clone, Copy)]
pub(super) struct Windows {
    pub(super) twist: Lanes<u32>,
    /// The greatest twist.
    pub(super) peak: Lanes<u32>,
    /// The twists with their signs, flipped like a chessboard. Only a repeating pattern makes this large.
    pub(super) pattern: Lanes<i32>,
    /// Differences of neighbours.
    pub(super) across: Lanes<u32>,
    pub(super) down: Lanes<u32>,
    /// Windows with any twist.
    pub(super) twisted: Lanes<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Sums {
    /// Luma's two finer scales.
    pub(super) windows: [Windows; 2],
    /// The twist of luma's coarsest scale.
    pub(super) coarse: Lanes<u32>,
    /// The fit layers' `xxyy` term, which sees the least of the picture.
    pub(super) grain: Lanes<u32>,
    /// The twists of both chromas.
    pub(super) chroma: [Lanes<u32>; SCALES],
    pub(super) level: Lanes<u32>,
    pub(super) clipped: Lanes<u32>,
}

/// `LANES` blocks, while their rows arrive.
#[derive(Clone, Copy)]
pub(super) struct Group {
    pub(super) sums: Sums,
    /// The last row of each scale, one after the other.
    luma: [Lanes<u16>; SIDE * 7 / 4],
    chroma: [[Lanes<u16>; SIDE * 7 / 8]; 2],
    /// Luma's last row but one.
    older: [Lanes<u16>; SIDE],
}

impl Sums {
    pub(super) const ZERO: Self = Self {
        windows: [Windows {
            twist: [0; _],
            peak: [0; _],
            pattern: [0; _],
            across: [0; _],
            down: [0; _],
            twisted: [0; _],
        }; _],
        coarse: [0; _],
        grain: [0; _],
        chroma: [[0; _]; _],
        level: [0; _],
        clipped: [0; _],
    };
}

impl Group {
    pub(super) const EMPTY: Self = Self {
        sums: Sums::ZERO,
        luma: [[0; _]; _],
        chroma: [[[0; _]; _]; _],
        older: [[0; _]; _],
    };

    /// Takes row `y` of blocks that are `side` samples wide, and spoils `row`.
    #[inline(always)]
    pub(super) fn add(&mut self, row: &mut Row, y: usize, side: usize, has_colour: bool) {
        let (sums, side) = (&mut self.sums, side.min(SIDE));
        let (mut level, mut grain) = (sums.level, [0; LANES]);
        let (mut bend, mut slope) = ([0; LANES], [0; LANES]);
        for x in 0..side {
            let (now, above) = (row.luma[x], self.luma[x]);
            let (down, up) = (difference(&now, &above), difference(&above, &self.older[x]));
            // A branch here would keep the compiler from making vectors.
            let counts = if x >= 2 { u32::MAX } else { 0 };
            for lane in 0..LANES {
                let new_bend = down[lane] - up[lane];
                let new_slope = new_bend - bend[lane];
                grain[lane] += (new_slope - slope[lane]).unsigned_abs() & counts;
                (bend[lane], slope[lane]) = (new_bend, new_slope);
                level[lane] += u32::from(now[lane]);
            }
            self.older[x] = above;
            keep_rolled();
        }
        sums.level = level;
        for (lane, grain) in grain.into_iter().enumerate() {
            sums.grain[lane] += if y >= 2 { grain } else { 0 };
            sums.clipped[lane] += u32::from(row.clipped[lane]);
        }
        let coarse = slice::from_mut(&mut sums.coarse);
        descend(
            &mut row.luma[..side],
            &mut self.luma,
            y,
            &mut sums.windows,
            coarse,
        );
        if has_colour {
            for (now, kept) in row.chroma.iter_mut().zip(&mut self.chroma) {
                descend(&mut now[..side / 2], kept, y, &mut [], &mut sums.chroma);
            }
        }
    }

    /// The last row of luma, and of each chroma.
    pub(super) fn above(&self) -> (&Run, [&Run; 2]) {
        (&self.luma, self.chroma.each_ref().map(|rows| &rows[..]))
    }

    /// The newest row of luma's middle scale. Each odd row of the block makes one.
    pub(super) fn halved(&self, side: usize) -> &Run {
        let side = side.min(SIDE);
        &self.luma[side..][..side / 2]
    }
}

/// Adds row `y` to the finest scale, and to each coarser one that it completes a row of. The scales'
/// sums are `windows` and then `twists`. `kept` holds their last rows, one after the other.
#[cfg_attr(vector, inline(always))]
#[cfg_attr(not(vector), inline(never))]
pub(super) fn descend(
    mut now: &mut Run,
    mut kept: &mut Run,
    mut y: usize,
    windows: &mut [Windows],
    twists: &mut [Lanes<u32>],
) {
    for scale in 0..windows.len() + twists.len() {
        let Some((above, later)) = kept.split_at_mut_checked(now.len()) else {
            return broken();
        };
        if y > 0 {
            if let Some(windows) = windows.get_mut(scale) {
                windows.add(now, above, y);
            } else if let Some(twists) = twists.get_mut(scale - windows.len()) {
                add_twists(twists, now, above);
            }
        }
        if y.is_multiple_of(2) {
            for (above, now) in above.iter_mut().zip(now) {
                *above = *now;
                keep_rolled();
            }
            return;
        }
        now = halve(now, above);
        (kept, y) = (later, y / 2);
        keep_rolled();
    }
}

/// Moves `now` into `above`, and returns the means of their 2x2 cells, in the first half of `now`.
#[inline(always)]
fn halve<'a>(now: &'a mut Run, above: &mut Run) -> &'a mut Run {
    let (len, mut left) = (now.len().min(above.len()), [0; LANES]);
    for x in 0..len {
        let (top, bottom) = (above[x], now[x]);
        above[x] = bottom;
        for lane in 0..LANES {
            let column = u32::from(top[lane]) + u32::from(bottom[lane]);
            // The odd column's store, which has both columns, is the one that stays.
            now[x / 2][lane] = ((left[lane] + column) >> 2) as u16;
            left[lane] = column;
        }
        keep_rolled();
    }
    now.get_mut(..len / 2).assured()
}

#[inline(always)]
fn difference(first: &Lanes<u16>, second: &Lanes<u16>) -> Lanes<i32> {
    core::array::from_fn(|lane| i32::from(first[lane]) - i32::from(second[lane]))
}

#[inline(always)]
fn add_twists(total: &mut Lanes<u32>, now: &Run, above: &Run) {
    let mut downs = now
        .iter()
        .zip(above)
        .map(|(now, above)| difference(now, above));
    let (Some(mut left), mut sum) = (downs.next(), *total) else {
        return;
    };
    for down in downs {
        for lane in 0..LANES {
            sum[lane] += down[lane].abs_diff(left[lane]);
        }
        left = down;
        keep_rolled();
    }
    *total = sum;
}

impl Windows {
    #[inline(always)]
    fn add(&mut self, now: &Run, above: &Run, y: usize) {
        let ([first, now @ ..], [top, above @ ..]) = (now, above) else {
            return;
        };
        let (mut sums, mut pattern) = (*self, [0; LANES]);
        let (mut left, mut left_down) = (first, difference(first, top));
        for (now, above) in now.iter().zip(above) {
            let (down, across) = (difference(now, above), difference(now, left));
            for lane in 0..LANES {
                let signed = down[lane] - left_down[lane];
                let twist = signed.unsigned_abs();
                sums.twist[lane] += twist;
                sums.peak[lane] = sums.peak[lane].max(twist);
                sums.twisted[lane] += u32::from(twist > 0);
                sums.across[lane] += across[lane].unsigned_abs();
                sums.down[lane] += down[lane].unsigned_abs();
                pattern[lane] = signed - pattern[lane];
            }
            (left, left_down) = (now, down);
            keep_rolled();
        }
        for (sum, row) in sums.pattern.iter_mut().zip(pattern) {
            *sum += if y.is_multiple_of(2) { row } else { -row };
        }
        *self = sums;
    }
}
