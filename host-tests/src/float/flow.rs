//! Projected mean curvature flow, by the general matrix formula of the paper's section V.

use super::matrix::Matrix;
use crate::grid::Grid;

/// `I_t` at a point of an image with `m` dimensions and `n` channels. `value` takes a channel, and
/// an offset from the point.
pub fn rate(m: usize, n: usize, k: f64, value: impl Fn(usize, [isize; 3]) -> f64) -> Vec<f64> {
    let at = |channel, moves: &[(usize, isize)]| {
        let mut offset = [0; 3];
        moves.iter().for_each(|&(axis, by)| offset[axis] += by);
        value(channel, offset)
    };
    let jacobian = Matrix::from_fn(n, m, |c, i| {
        k * (at(c, &[(i, 1)]) - at(c, &[(i, -1)])) / 2.0
    });
    let hessian = |c| {
        Matrix::from_fn(m, m, |i, j| match i == j {
            true => at(c, &[(i, 1)]) - 2.0 * at(c, &[]) + at(c, &[(i, -1)]),
            false => [(1, 1), (1, -1), (-1, 1), (-1, -1)]
                .iter()
                .map(|&(p, q)| (p * q) as f64 * at(c, &[(i, p), (j, q)]) / 4.0)
                .sum(),
        })
    };
    let metric = jacobian
        .transposed()
        .times(&jacobian)
        .plus_identity()
        .inverse();
    let traces = Matrix::from_fn(n, 1, |c, _| {
        let product = metric.times(&hessian(c));
        (0..m).map(|i| product.0[i][i]).sum()
    });
    let projection = jacobian
        .times(&jacobian.transposed())
        .plus_identity()
        .inverse();
    projection.times(&traces).0.concat()
}

/// One time step of an image's coupled channels, on levels from 0 to 255.
pub fn step(channels: &[Grid<f64>], k: f64, time: f64) -> Vec<Grid<f64>> {
    let mut next = channels.to_vec();
    for at @ (x, y) in channels[0].positions() {
        let rates = rate(2, channels.len(), k, |c, [dx, dy, _]| {
            channels[c].near(x, y, dx, dy)
        });
        for (channel, rate) in next.iter_mut().zip(rates) {
            channel[at] = (channel[at] + time * rate).clamp(0.0, 255.0);
        }
    }
    next
}

/// One time step of a grey volume.
pub fn step_volume(slices: &[Grid<f64>], k: f64, time: f64) -> Vec<Grid<f64>> {
    let moved = |z: usize| {
        Grid::from_fn(slices[z].width, slices[z].height, |x, y| {
            let near = |_, [dx, dy, dz]: [isize; 3]| {
                slices[z.saturating_add_signed(dz).min(slices.len() - 1)].near(x, y, dx, dy)
            };
            (slices[z][(x, y)] + time * rate(3, 1, k, near)[0]).clamp(0.0, 255.0)
        })
    };
    (0..slices.len()).map(moved).collect()
}
