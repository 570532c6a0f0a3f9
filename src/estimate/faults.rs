//! Keeps specks and stripes from being measured as noise, where the denoiser will remove them.

use super::lanes::{LANES, Lanes, Row};
use super::places::SIDE;
use super::sums::Group;
use crate::config::Denoise;
use crate::math::divide;
use crate::row::keep_rolled;
use crate::sensor::Stripes;
use crate::simd::Simd;

/// Adds rows to blocks.
pub(super) struct Adder {
    /// A pointer, so that firmware links only what its settings need.
    run: fn(&mut Group, &mut Row, usize, &Self),
    simd: Simd,
    /// Samples across a block.
    side: u8,
    has_colour: bool,
    stripes: Stripes,
}

impl Adder {
    #[inline(always)]
    pub(super) fn new(config: &Denoise, simd: Simd, side: usize, has_colour: bool) -> Self {
        let stripes = config.stripes;
        let run = match (config.specks, stripes.has_columns() || stripes.has_rows()) {
            (false, false) => add,
            (true, false) => without_specks,
            (false, true) => |group: &mut _, row: &mut _, y, adder: &_| {
                add(group, row, y, adder);
                without_stripes(group, adder);
            },
            (true, true) => |group: &mut _, row: &mut _, y, adder: &_| {
                without_specks(group, row, y, adder);
                without_stripes(group, adder);
            },
        };
        Self {
            run,
            simd,
            side: side as u8,
            has_colour,
            stripes,
        }
    }

    /// `y` is the row's number in the blocks.
    #[inline(always)]
    pub(super) fn add(&self, group: &mut Group, row: &mut Row, y: usize) {
        (self.run)(group, row, y, self);
    }
}

#[inline(never)]
fn add(group: &mut Group, row: &mut Row, y: usize, adder: &Adder) {
    adder.simd.vectorize(
        #[inline(always)]
        || group.add(row, y, adder.side.into(), adder.has_colour),
    );
}

/// Stripes have no twist, so they show only in the slopes. Those across stand in for those down, or the
/// other way round. Failing both, the slopes are those that white noise would have.
#[inline(never)]
fn without_stripes(group: &mut Group, adder: &Adder) {
    for windows in &mut group.sums.windows {
        let slopes = match (adder.stripes.has_columns(), adder.stripes.has_rows()) {
            (true, false) => windows.down,
            (false, _) => windows.across,
            (true, true) => windows.twist.map(|twist| twist - twist / 4),
        };
        (windows.across, windows.down) = (slopes, slopes);
    }
}

#[inline(never)]
fn without_specks(group: &mut Group, row: &mut Row, y: usize, adder: &Adder) {
    let side = usize::from(adder.side).min(SIDE);
    adder.simd.vectorize(
        #[inline(always)]
        || {
            let (luma, chroma) = group.above();
            mend(&mut row.luma[..side], (y > 0).then_some(luma));
            for (now, above) in row
                .chroma
                .iter_mut()
                .zip(chroma)
                .filter(|_| adder.has_colour)
            {
                mend(&mut now[..side / 2], (y > 0).then_some(above));
            }
        },
    );
    add(group, row, y, adder);
}

/// The noise is not known yet, so a sample is a speck here if it rises from the one above far more than its
/// neighbours do. It is then made to rise as they do. Stripes play no part in that.
#[cfg_attr(vector, inline(always))]
#[cfg_attr(not(vector), inline(never))]
fn mend(now: &mut [Lanes<u16>], above: Option<&[Lanes<u16>]>) {
    let mut rises = [[0i32; LANES]; SIDE];
    let Some(rises) = rises.get_mut(..now.len()).filter(|rises| rises.len() >= 5) else {
        return;
    };
    for (x, (rise, now)) in rises.iter_mut().zip(&*now).enumerate() {
        let above = above.and_then(|above| above.get(x)).unwrap_or(&[0; LANES]);
        *rise = core::array::from_fn(|lane| i32::from(now[lane]) - i32::from(above[lane]));
        keep_rolled();
    }
    // The mean twist, taken again and again with none counting for more than the last mean, so that specks drop out.
    let (mut usual, share) = (
        [i32::MAX; LANES],
        divide(1 << 10, rises.len() as u32 - 1) as i32,
    );
    for _ in 0..3 {
        let mut sums = [0; LANES];
        for [left, right] in rises.array_windows() {
            for lane in 0..LANES {
                sums[lane] += (right[lane] - left[lane]).abs().min(usual[lane]);
            }
            keep_rolled();
        }
        usual = sums.map(|sum| ((sum >> 1) * share) >> 9);
    }
    for (x, now) in now.iter_mut().enumerate() {
        let first = x.saturating_sub(2).min(rises.len() - 5);
        let (Some([a, b, c, d, e]), Some(rise)) = (
            rises.get(first..).and_then(<[_]>::first_chunk),
            rises.get(x),
        ) else {
            return;
        };
        for lane in 0..LANES {
            let [a, b, c, d, e] = [a[lane], b[lane], c[lane], d[lane], e[lane]];
            let (low, high) = (a.min(b).max(c.min(d)), a.max(b).min(c.max(d)));
            let excess = rise[lane] - e.max(low.min(high)).min(low.max(high));
            let mended = (i32::from(now[lane]) - excess).clamp(0, 0xFFFF) as u16;
            now[lane] = if excess.abs() > 7 * usual[lane] {
                mended
            } else {
                now[lane]
            };
        }
        keep_rolled();
    }
}
