//! One layer over one plane, a window at a time, in integers that cannot overflow.

use halfwin::layer::{Fit, Layer};
use halfwin::temporal::EASING;

use super::{Strength, bit_length};
use crate::grid::Grid;

impl Strength {
    /// A threshold of `eighths` of sigma, in grains of `2^grain`, for a window whose mean is `level`.
    fn threshold(self, eighths: i64, grain: i64, level: i64) -> i64 {
        let Some(curve) = self.curve else {
            return (eighths * self.sigma) >> (7 + grain);
        };
        (eighths * curve.root(level)) << curve.exponent >> (11 + grain)
    }
}

/// A threshold, for a window whose trust is this many quarters.
fn eased(threshold: i64, quarters: i64) -> i64 {
    threshold - threshold * (quarters * i64::from(EASING) / 4) / 256
}

/// The samples after `layer`, of a plane of samples and their trust.
pub fn run(layer: Layer, strength: Strength, plane: &Grid<[i64; 2]>) -> Grid<i64> {
    if plane.values.is_empty() {
        return plane.map(|[sample, _]| sample);
    }
    match layer {
        Layer::Quarter(quarter) => {
            let d = usize::from(quarter.spacing);
            apply(
                plane,
                strength,
                [(0, 0), (0, d), (d, 0), (d, d)],
                16,
                |[a, b, c, d], trust| {
                    let (x, y, z) = (b + d - a - c, c + d - a - b, a + d - b - c);
                    let threshold =
                        strength.threshold(quarter.threshold.into(), 0, (a + b + c + d) / 4);
                    let size = (x.abs() + y.abs()).max(z.abs());
                    let limit = (eased(threshold.min(strength.ceiling) / 2, trust.iter().sum())
                        - size / 2)
                        .max(0)
                        / 2;
                    let [x, y, z] = [x, y, z].map(|term| term.clamp(-limit, limit));
                    [z - x - y, x - y - z, y - x - z, x + y + z]
                },
            )
        }
        Layer::Fit(fit) => {
            let taps = std::array::from_fn(|i| fit.tap(i / 3, i % 3));
            apply(plane, strength, taps, 256, |window, trust| {
                fit_shares(fit, strength, window, trust[4])
            })
        }
        other => panic!("no model of {other:?}"),
    }
}

fn fit_shares(fit: &Fit, strength: Strength, window: [i64; 9], trust: i64) -> [i64; 9] {
    let weight = |(down, across): (usize, usize), i: usize| {
        i64::from(Fit::BASIS[down][i / 3] * Fit::BASIS[across][i % 3])
    };
    let term = |orders| (0..9).map(|i| weight(orders, i) * window[i]).sum::<i64>();
    let grain = strength
        .curve
        .map_or(bit_length(strength.sigma / 256), |curve| curve.exponent)
        .min(7);
    let (terms, mut shares) = (Fit::ORDERS.map(term), [0; 9]);
    let half = strength.curve.map_or(0, |_| (1 << grain) / 2);
    let sizes = terms.map(|term| (term.abs() + half) >> grain);
    let limit = |eighths: u16| {
        eased(
            strength.threshold(eighths.into(), grain, term((0, 0)) / 16),
            4 * trust,
        )
    };
    let strong = limit(Fit::STRONG);
    let excess = (sizes.iter().max().unwrap() - strong).max(0);
    for (k, (settings, orders)) in fit.terms.iter().zip(Fit::ORDERS).enumerate() {
        let threshold = limit(settings.threshold);
        let context = |sign: i8| -> i64 {
            let pairs = settings.context.iter().zip(sizes);
            pairs
                .map(|(weight, size)| i64::from((sign * weight).max(0)) * size / 8)
                .sum()
        };
        let limit = (threshold - context(1) + context(-1).min(threshold)).clamp(0, threshold);
        let limit = (limit - excess).max(0);
        let amount =
            (sizes[k].min(limit) >> u8::from(settings.halved) << grain) * terms[k].signum();
        for (i, share) in shares.iter_mut().enumerate() {
            *share += [1, 2, 1][orders.0] * [1, 2, 1][orders.1] * weight(orders, i) * amount;
        }
    }
    shares
}

/// Takes from each sample the sum of its shares over `divisor`. `taps` are rows and columns.
fn apply<const N: usize>(
    plane: &Grid<[i64; 2]>,
    strength: Strength,
    taps: [(usize, usize); N],
    divisor: i64,
    shares: impl Fn([i64; N], [i64; N]) -> [i64; N],
) -> Grid<i64> {
    let span = taps.iter().map(|tap| tap.0).max().unwrap();
    // Every window that holds a sample of the plane, from `span` left of it and above it.
    let windows = Grid::from_fn(plane.width + span, plane.height + span, |x, y| {
        let offset = |by: usize| by as isize - span as isize;
        let cells = taps.map(|(row, column)| plane.near(x, y, offset(column), offset(row)));
        shares(cells.map(|cell| cell[0]), cells.map(|cell| cell[1]))
    });
    Grid::from_fn(plane.width, plane.height, |x, y| {
        let share = |(i, (row, column)): (usize, &(usize, usize))| {
            windows[(x + span - column, y + span - row)][i]
        };
        let total: i64 = taps.iter().enumerate().map(share).sum();
        (plane[(x, y)][0] - (total.abs() + divisor / 2) / divisor * total.signum())
            .clamp(0, strength.max)
    })
}
