//! Where each block of a plane was, and its means read from there.

use halfwin::temporal::{BLOCK, RANGE, WEIGHTS};

use super::strength::{Strength, bit_length};
use crate::grid::Grid;

/// Across and down, in eighths of a sample.
pub type Vector = [i64; 2];

struct Plane<'a> {
    /// On the means' scale.
    samples: Grid<i64>,
    means: &'a Grid<i64>,
    max: i64,
    shift: i64,
    variance: i64,
}

/// The moved means, and the new vectors.
pub fn follow(
    strength: Strength,
    extra: i64,
    samples: &Grid<i64>,
    means: &Grid<i64>,
    old: &Grid<Vector>,
) -> (Grid<i64>, Grid<Vector>) {
    let sigma = strength
        .curve
        .map_or(strength.sigma, |curve| curve.middle());
    let sigma = (sigma << extra >> 4).max(1);
    let shift = (bit_length(sigma) - 4).max(0);
    let plane = Plane {
        samples: samples.map(|sample| sample << extra),
        means,
        max: strength.max << extra,
        shift,
        variance: (sigma >> shift).pow(2),
    };
    let mut new = old.clone();
    for (x, y) in old.positions() {
        let left = if x == 0 { old[(x, y)] } else { new[(x - 1, y)] };
        let others = [(0, 0), (0, -1), (0, 1), (1, 0)].map(|(dx, dy)| old.near(x, y, dx, dy));
        new[(x, y)] = plane.search([x, y].map(|at| (at * BLOCK) as i64), left, others);
    }
    let half = BLOCK / 2;
    let chosen = Grid::from_fn(2 * new.width, 2 * new.height, |x, y| {
        let error = |vector| {
            let places = (0..half * half).map(|index| {
                [x * half + index % half, y * half + index / half].map(|at| at as i64)
            });
            places
                .map(|place| {
                    plane
                        .reduced(at(&plane.samples, place) - plane.mean(place, vector))
                        .pow(2)
                })
                .sum::<i64>()
        };
        let vector = new[(x / 2, y / 2)];
        if error([0, 0]) + 6 * plane.variance < error(vector) {
            [0, 0]
        } else {
            vector
        }
    });
    let moved = Grid::from_fn(samples.width, samples.height, |x, y| {
        plane.mean([x as i64, y as i64], chosen[(x / half, y / half)])
    });
    (moved, new)
}

fn at(grid: &Grid<i64>, [x, y]: [i64; 2]) -> i64 {
    grid.near(0, 0, x as isize, y as isize)
}

fn median(vectors: [Vector; 3]) -> Vector {
    [0, 1].map(|axis| {
        let mut parts = vectors.map(|vector| vector[axis]);
        parts.sort();
        parts[1]
    })
}

fn limited(vector: Vector) -> Vector {
    [0, 1].map(|axis| vector[axis].clamp((-RANGE[axis]).into(), RANGE[axis].into()))
}

fn whole(vector: Vector) -> Vector {
    vector.map(|part| (part + 4).div_euclid(8))
}

fn block([left, top]: [i64; 2]) -> impl Iterator<Item = [i64; 2]> {
    let side = BLOCK as i64;
    (0..side * side).map(move |index| [left + index % side, top + index / side])
}

impl Plane<'_> {
    fn mean(&self, [x, y]: [i64; 2], vector: Vector) -> i64 {
        let filter = |part: i64, value: &dyn Fn(i64) -> i64| {
            let weights = WEIGHTS[part.rem_euclid(8) as usize].into_iter().zip(-2..);
            let products =
                weights.map(|(weight, tap)| i64::from(weight) * value(part.div_euclid(8) + tap));
            (products.sum::<i64>() + 128) >> 8
        };
        filter(vector[0], &|dx| {
            filter(vector[1], &|dy| at(self.means, [x + dx, y + dy]))
        })
        .clamp(0, self.max)
    }

    fn reduced(&self, difference: i64) -> i64 {
        (difference >> self.shift).clamp(-1023, 1023)
    }

    fn search(
        &self,
        corner: [i64; 2],
        left: Vector,
        [same, above, below, right]: [Vector; 4],
    ) -> Vector {
        let expected = median([left, same, median([above, below, right])]);
        let cost = |vector: &Vector| {
            let ([dx, dy], usual) = (whole(*vector), whole(expected));
            let error = |[x, y]: [i64; 2]| {
                self.reduced(at(&self.samples, [x, y]) - at(self.means, [x + dx, y + dy]))
                    .pow(2)
            };
            let pull = match (dx - usual[0]).abs() + (dy - usual[1]).abs() {
                _ if (dx, dy) == (0, 0) => 0,
                0 => 0,
                distance => 32 + 9 * distance,
            };
            block(corner).map(error).sum::<i64>() + self.variance * pull
        };
        let starts = [expected, [0, 0], left, same, above, below, right];
        let mut best = starts.into_iter().min_by_key(cost).unwrap();
        let is_matched = cost(&best) < 512 * self.variance;
        for step in [4, 2, 1, 1].into_iter().filter(|_| !is_matched) {
            let [x, y] = whole(best);
            let tries = [[x + step, y], [x - step, y], [x, y + step], [x, y - step]];
            let tries = tries.map(|vector| limited(vector.map(|part| 8 * part)));
            best = [best].into_iter().chain(tries).min_by_key(cost).unwrap();
        }

        let bordered = Grid::from_fn(BLOCK + 2, BLOCK + 2, |x, y| {
            self.mean([corner[0] + x as i64 - 1, corner[1] + y as i64 - 1], best)
        });
        let [mut xx, mut xy, mut yy, mut xe, mut ye] = [0; 5];
        for [x, y] in block(corner) {
            let mean =
                |dx: i64, dy: i64| at(&bordered, [x - corner[0] + 1 + dx, y - corner[1] + 1 + dy]);
            let (across, down) = (
                self.reduced(mean(1, 0) - mean(-1, 0)),
                self.reduced(mean(0, 1) - mean(0, -1)),
            );
            let error = self.reduced(at(&self.samples, [x, y]) - mean(0, 0));
            (xx, xy, yy) = (xx + across * across, xy + across * down, yy + down * down);
            (xe, ye) = (xe + across * error, ye + down * error);
        }
        let pull = |axis: usize| self.variance * (expected[axis] - best[axis]).clamp(-4, 4);
        let (a, d, xe, ye) = (
            xx + 16 * self.variance,
            yy + 16 * self.variance,
            xe + pull(0),
            ye + pull(1),
        );
        let below = a * d - xy * xy;
        let step = |above: i64| ((28 * above.abs() + below) / (2 * below)).min(6) * above.signum();
        let [x, y] = limited([
            best[0] + step(d * xe - xy * ye),
            best[1] + step(a * ye - xy * xe),
        ]);
        if x.abs().max(y.abs()) < 8
            && xx * x * x + 2 * xy * x * y + yy * y * y < 3072 * self.variance
        {
            [0, 0]
        } else {
            [x, y]
        }
    }
}
