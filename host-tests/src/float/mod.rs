//! Floating point, written from the papers. Nothing here reads the tables of the built-in kernels.

pub mod curvature;
pub mod denoise;
pub mod flow;
mod matrix;
pub mod solve;

use halfwin::{Border, Config, Kernel, Sweep};

use crate::grid::Grid;

/// What to do when two distances are equally small.
#[derive(Clone, Copy, PartialEq)]
pub enum Ties {
    /// Opposite ones cancel, as in the library.
    Cancel,
    /// The first in the list wins, as in the authors' programs.
    First,
}

/// The papers' projection distances, each times the common denominator that comes with them, so
/// that ties between whole samples are exact.
pub fn distances(kernel: Kernel, window: [f64; 9]) -> (f64, Vec<f64>) {
    let [nw, n, ne, w, u, e, sw, s, se] = window;
    let (denominator, fits) = match kernel {
        // "Weighted Mean Curvature", h1 to h8.
        Kernel::Wmc => (
            12.0,
            vec![
                2.0 * (nw + n + sw + s) + 4.0 * w,
                2.0 * (nw + ne + w + e) + 4.0 * n,
                2.0 * (n + ne + s + se) + 4.0 * e,
                2.0 * (w + e + sw + se) + 4.0 * s,
                2.0 * nw + 4.0 * (n + w) + ne + sw,
                2.0 * ne + 4.0 * (n + e) + nw + se,
                2.0 * se + 4.0 * (s + e) + ne + sw,
                2.0 * sw + 4.0 * (s + w) + nw + se,
            ],
        ),
        // "Curvature Filters", Algorithm 3.
        Kernel::Mc => (
            16.0,
            vec![
                5.0 * (n + s) + 10.0 * e - 2.0 * (ne + se),
                5.0 * (n + s) + 10.0 * w - 2.0 * (nw + sw),
                5.0 * (w + e) + 10.0 * n - 2.0 * (nw + ne),
                5.0 * (w + e) + 10.0 * s - 2.0 * (sw + se),
            ],
        ),
        // Algorithm 5.
        Kernel::Tv => (
            5.0,
            vec![
                nw + n + w + sw + s,
                n + ne + e + s + se,
                nw + n + ne + w + e,
                sw + s + se + w + e,
                nw + n + ne + w + sw,
                nw + n + ne + e + se,
                sw + s + se + nw + w,
                sw + s + se + ne + e,
            ],
        ),
        // Algorithm 1, with each corner's plane replaced by the mean of its three samples.
        Kernel::Gc => (
            6.0,
            vec![
                3.0 * (n + s),
                3.0 * (w + e),
                3.0 * (nw + se),
                3.0 * (ne + sw),
                2.0 * (n + w + nw),
                2.0 * (n + e + ne),
                2.0 * (w + s + sw),
                2.0 * (e + s + se),
            ],
        ),
        // Algorithm 1.
        Kernel::GcTangent => (
            2.0,
            vec![
                n + s,
                w + e,
                nw + se,
                ne + sw,
                2.0 * (n + w - nw),
                2.0 * (n + e - ne),
                2.0 * (w + s - sw),
                2.0 * (e + s - se),
            ],
        ),
        // "Bernstein Filter", Algorithm 1.
        Kernel::Bernstein => (2.0, vec![n + s, w + e]),
        _ => panic!("the papers have no {kernel:?}"),
    };
    (
        denominator,
        fits.iter().map(|fit| fit - denominator * u).collect(),
    )
}

/// The least of some distances by magnitude.
pub fn least(distances: &[f64], ties: Ties) -> f64 {
    let closer = |best: f64, next: f64| if next.abs() < best.abs() { next } else { best };
    let best = distances.iter().copied().fold(f64::INFINITY, closer);
    if ties == Ties::Cancel && distances.contains(&-best) {
        0.0
    } else {
        best
    }
}

/// The distance from the centre of `window` to its nearest half-window.
pub fn projection(kernel: Kernel, window: [f64; 9], ties: Ties) -> f64 {
    let (denominator, scaled) = distances(kernel, window);
    least(&scaled, ties) / denominator
}

/// For each pass of an iteration, the (row, column) parity that it moves, or `None` for all.
pub fn passes(sweep: Sweep) -> &'static [Option<(usize, usize)>] {
    match sweep {
        Sweep::Simultaneous => &[None],
        Sweep::FourColor => &[Some((1, 1)), Some((0, 0)), Some((1, 0)), Some((0, 1))],
    }
}

/// One pass over the values of one color. Values stay within `0..=max`.
pub fn pass(
    config: &Config,
    image: &Grid<f64>,
    max: f64,
    color: Option<(usize, usize)>,
    ties: Ties,
) -> Grid<f64> {
    pass_of(config, 0, image, max, color, ties)
}

fn pass_of(
    config: &Config,
    iteration: usize,
    image: &Grid<f64>,
    max: f64,
    color: Option<(usize, usize)>,
    ties: Ties,
) -> Grid<f64> {
    Grid::from_fn(image.width, image.height, |x, y| {
        let kept = config.border == Border::Keep && image.on_border(x, y);
        if kept || color.is_some_and(|color| color != (y % 2, x % 2)) {
            return image[(x, y)];
        }
        let window = image.window(x, y);
        let distance = match config.kernel {
            Kernel::Learned(bank) => {
                let layer = bank.layer(iteration);
                let sum = |weights: &[i8; 9]| {
                    weights
                        .iter()
                        .zip(window)
                        .map(|(&weight, value)| f64::from(weight) * value)
                        .sum()
                };
                least(&layer.candidates.iter().map(sum).collect::<Vec<_>>(), ties)
                    / f64::from(layer.divisor)
            }
            kernel => projection(kernel, window, ties),
        };
        (image[(x, y)] + distance * config.step.to_num::<f64>()).clamp(0.0, max)
    })
}

/// All of `config`'s iterations, on pixels, with no rounding anywhere.
pub fn filter(config: &Config, image: &Grid<u32>, ties: Ties) -> Grid<f64> {
    iterate(config, image.map(f64::from), ties)
}

/// The same, from values that need not be whole.
pub fn iterate(config: &Config, mut image: Grid<f64>, ties: Ties) -> Grid<f64> {
    for iteration in 0..config.iterations.into() {
        for &color in passes(config.sweep) {
            image = pass_of(
                config,
                iteration,
                &image,
                config.max_pixel().into(),
                color,
                ties,
            );
        }
    }
    image
}
