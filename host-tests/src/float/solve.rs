//! The variational solvers.

use halfwin::curvature::Measure;
use halfwin::solve::{Acceptance, Norm};
use halfwin::{Kernel, Sweep};

use super::{Ties, curvature, passes, projection};
use crate::grid::Grid;

/// A model of "Curvature Filters", Eq. 15, on intensities from 0 to 1.
pub struct Model<'a> {
    /// Proposes the moves.
    pub kernel: Kernel,
    /// Its magnitude is the regulariser.
    pub measure: Measure,
    /// The data term, from the estimate's window and the observed pixel.
    pub data: &'a dyn Fn([f64; 9], f64) -> f64,
    /// The regulariser's weight.
    pub lambda: Grid<f64>,
    /// The observed image.
    pub observed: Grid<f64>,
}

impl Model<'_> {
    fn term(&self, image: &Grid<f64>, at @ (x, y): (usize, usize)) -> f64 {
        let window = image.window(x, y);
        (self.data)(window, self.observed[at])
            + self.lambda[at] * curvature::measure(self.measure, window).abs()
    }

    /// The total energy.
    pub fn energy(&self, image: &Grid<f64>) -> f64 {
        image.positions().map(|at| self.term(image, at)).sum()
    }

    /// One round of Algorithm 7. The exact test sums the whole image for every move.
    pub fn iterate(&self, image: &mut Grid<f64>, acceptance: Acceptance) {
        for &color in passes(Sweep::FourColor) {
            for at @ (x, y) in image
                .positions()
                .filter(|(x, y)| color == Some((y % 2, x % 2)))
            {
                let judge = |image: &Grid<f64>| {
                    if acceptance == Acceptance::Exact {
                        self.energy(image)
                    } else {
                        self.term(image, at)
                    }
                };
                let mut moved = image.clone();
                moved[at] = (image[at] + projection(self.kernel, image.window(x, y), Ties::Cancel))
                    .clamp(0.0, 1.0);
                if judge(&moved) < judge(image) {
                    *image = moved;
                }
            }
        }
    }
}

/// A symmetric linear operator.
pub type Operator<'a> = &'a dyn Fn(&Grid<f64>) -> Grid<f64>;

/// "Weighted Mean Curvature", Eq. 34 or Eqs. 39 and 42 with an alpha of 1, on levels from 0 to 255.
pub fn area(
    norm: Norm,
    operator: Operator<'_>,
    lambda: f64,
    observed: &Grid<f64>,
    mut image: Grid<f64>,
    iterations: usize,
) -> Grid<f64> {
    let each = |value: &dyn Fn((usize, usize)) -> f64| {
        Grid::from_fn(observed.width, observed.height, |x, y| value((x, y)))
    };
    let mut dual = each(&|_| 0.0);
    for _ in 0..iterations {
        let seen = operator(&image);
        let next_dual = each(&|at| (seen[at] - observed[at] + dual[at]).clamp(-1.0, 1.0));
        let (pull, time) = match norm {
            Norm::L2 => (
                operator(&each(&|at| seen[at] - observed[at])),
                1.0 / (1.0 + lambda),
            ),
            Norm::L1 => (
                operator(&each(&|at| 2.0 * next_dual[at] - dual[at])),
                1.0 / (lambda + 2.0),
            ),
        };
        let curvature = |(x, y)| projection(Kernel::Wmc, image.window(x, y), Ties::Cancel);
        image =
            each(&|at| (image[at] + time * (lambda * curvature(at) - pull[at])).clamp(0.0, 255.0));
        dual = next_dual;
    }
    image
}

/// Eq. 43 with the identity, as a mean over the pixels.
pub fn area_energy(norm: Norm, lambda: f64, observed: &Grid<f64>, image: &Grid<f64>) -> f64 {
    let term = |at @ (x, y)| {
        let (residual, slope) = (
            image[at] - observed[at],
            curvature::measure(Measure::TvL2, image.window(x, y)),
        );
        lambda * slope.hypot(1.0)
            + if norm == Norm::L1 {
                residual.abs()
            } else {
                residual * residual / 2.0
            }
    };
    image.positions().map(term).sum::<f64>() / image.values.len() as f64
}

/// A Gaussian blur out to three sigmas, over the image mirrored at its edges.
pub fn blur(image: &Grid<f64>, sigma: f64) -> Grid<f64> {
    let radius = (3.0 * sigma).ceil() as isize;
    let offsets = || (-radius..=radius).flat_map(|dy| (-radius..=radius).map(move |dx| (dx, dy)));
    let bell =
        |(dx, dy): (isize, isize)| (-((dx * dx + dy * dy) as f64) / (2.0 * sigma * sigma)).exp();
    let mirror = |at: usize, by: isize, len: usize| {
        let folded = (at as isize + by).rem_euclid(2 * len as isize) as usize;
        folded.min(2 * len - 1 - folded)
    };
    let total: f64 = offsets().map(bell).sum();
    Grid::from_fn(image.width, image.height, |x, y| {
        offsets()
            .map(|(dx, dy)| {
                bell((dx, dy)) * image[(mirror(x, dx, image.width), mirror(y, dy, image.height))]
            })
            .sum::<f64>()
            / total
    })
}

/// The least of `sum((U - I)^2 + lambda * |grad U|)`, by Chambolle's dual method with Nesterov's momentum.
/// Returns bounds on it: the dual's value and the primal's.
pub fn least_tv_energy(observed: &Grid<f64>, lambda: f64, iterations: usize) -> [f64; 2] {
    let (width, height) = (observed.width, observed.height);
    // The image that a dual field stands for. The field is zero where a difference leaves the image.
    let primal = |dual: &Grid<[f64; 2]>| {
        Grid::from_fn(width, height, |x, y| {
            let left = if x > 0 { dual[(x - 1, y)][0] } else { 0.0 };
            let above = if y > 0 { dual[(x, y - 1)][1] } else { 0.0 };
            observed[(x, y)] + lambda / 2.0 * (dual[(x, y)][0] - left + dual[(x, y)][1] - above)
        })
    };
    let slope = |image: &Grid<f64>, x, y| {
        [image.near(x, y, 1, 0), image.near(x, y, 0, 1)].map(|next| next - image[(x, y)])
    };
    let (mut dual, mut ahead) = (observed.map(|_| [0.0; 2]), observed.map(|_| [0.0; 2]));
    for step in 0..iterations {
        let image = primal(&ahead);
        for (x, y) in observed.positions() {
            let (slope, old) = (slope(&image, x, y), dual[(x, y)]);
            let moved = [0, 1].map(|axis| ahead[(x, y)][axis] + slope[axis] / (4.0 * lambda));
            let new =
                moved.map(|part| part / (moved[0].powi(2) + moved[1].powi(2)).sqrt().max(1.0));
            let momentum = step as f64 / (step as f64 + 3.0);
            (dual[(x, y)], ahead[(x, y)]) = (
                new,
                [0, 1].map(|axis| new[axis] + momentum * (new[axis] - old[axis])),
            );
        }
    }
    let image = primal(&dual);
    observed
        .positions()
        .fold([0.0; 2], |[low, high], at @ (x, y)| {
            let [across, down] = slope(&image, x, y);
            let term = (image[at] - observed[at]).powi(2) + lambda * across.hypot(down);
            [low + observed[at].powi(2) - image[at].powi(2), high + term]
        })
}
