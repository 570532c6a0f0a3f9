//! One plane, blended with the frames before it.

use halfwin::temporal::{ALONE, FULL_SCALE, MOST_TRUST, QUIET, REACH, STIRRED};

use super::strength::{Strength, bit_length};
use crate::grid::Grid;

/// A sample, its mean, and the trust in that.
pub type Cell = [i64; 3];

/// Every offset of a window that reaches this far across and down.
fn window([across, down]: [usize; 2]) -> impl Iterator<Item = (isize, isize)> {
    let (across, down) = (across as isize, down as isize);
    (-down..=down).flat_map(move |dy| (-across..=across).map(move |dx| (dx, dy)))
}

/// A difference in 128ths of the full scale.
fn scaled(strength: Strength, extra: i64, [sample, mean, _]: Cell) -> i64 {
    let (difference, sigmas) = ((sample << extra) - mean, i64::from(FULL_SCALE));
    let size = match strength.curve {
        Some(curve) => {
            let size = difference.abs() << 7 >> (extra + curve.exponent);
            (128 * size.min(32767) / (sigmas / 2 * curve.root(mean >> extra))).min(127)
        }
        None => {
            let full = ((sigmas * strength.sigma) << extra >> 4).max(1);
            let leading = |value: i64| value << 15 >> bit_length(full);
            (leading(difference.abs().min(full)) * ((1 << 23) / leading(full))) >> 16
        }
    };
    size * difference.signum()
}

/// The new cells, for a plane that has a past and some noise. Its means have `extra` bits more than its samples.
pub fn blend(strength: Strength, extra: i64, cells: &Grid<Cell>) -> Grid<Cell> {
    let scaled = cells.map(|cell| scaled(strength, extra, cell));
    let signs = Grid::from_fn(cells.width, cells.height, |x, y| {
        scaled.window(x, y).iter().sum::<i64>().abs() / 4 + scaled[(x, y)].abs()
    });
    let most = Vec::from_iter(signs.values.chunks(cells.width).map(|row| {
        let (width, stirred) = (
            row.len(),
            row.iter()
                .filter(|&&sign| sign > i64::from(STIRRED))
                .count(),
        );
        ((48 * width as i64 - 64 * stirred as i64) / width as i64).clamp(0, MOST_TRUST.into())
    }));
    Grid::from_fn(cells.width, cells.height, |x, y| {
        let [sample, mean, old] = cells[(x, y)];
        let around: i64 = window(REACH).map(|(dx, dy)| signs.near(x, y, dx, dy)).sum();
        let change = around + 32 * (signs[(x, y)] - i64::from(ALONE)).max(0);
        let doubt = (change - i64::from(QUIET[0]) - i64::from(QUIET[1]) * old).max(0);
        let calm = (255 - doubt / 4).max(0);
        let grown = (8 + old / 4).max(old + 1).min(most[y]);
        let trust = (calm * calm * grown + (1 << 15)) >> 16;
        let difference = (sample << extra) - mean;
        let moved = difference.abs() * trust / 16;
        [
            sample - ((moved + (1 << extra) / 2) >> extra) * difference.signum(),
            (sample << extra) - moved * difference.signum(),
            trust,
        ]
    })
}
