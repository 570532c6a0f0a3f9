//! The last stage: single units of weight move between taps, wherever that lowers the real loss.
//!
//! Adam follows the slope of a softened choice, which leaves it near a minimum and not in one.

use std::num::NonZeroUsize;

use super::layer::Ring;
use super::parallel::in_parallel;
use super::plan::{Example, Plan};
use super::shapes::{DIVISOR, gain};

/// A move is judged again after this many examples, since most soon prove worse.
pub const GROUP: usize = 32;

/// Tries every move of every shape once, a layer at a time.
pub fn sweep(plan: &Plan, shapes: &mut [Ring], examples: &[Example], threads: NonZeroUsize) {
    let each = plan.kernels / 4;
    // Inputs follow the layer in hand, so that the ones before it do not run again.
    let mut examples = examples.to_vec();
    for first in (0..shapes.len()).step_by(each) {
        let losses = |shapes: &[Ring], examples: &[Example]| {
            in_parallel(examples, threads, |example| plan.loss(shapes, example))
        };
        let rest = &mut shapes[first..];
        let mut best = losses(rest, &examples);
        for (index, (to, from)) in
            (0..each).flat_map(|index| moves().map(move |taps| (index, taps)))
        {
            loop {
                let mut trial = rest.to_vec();
                trial[index] = moved(rest[index], to, from);
                let found = examples.chunks(GROUP).map(|group| losses(&trial, group));
                if gain(&trial[index]) > 1.0 || !improves(&mut best, found) {
                    break;
                }
                rest[index] = trial[index];
            }
        }
        examples = in_parallel(&examples, threads, |(clean, input)| {
            (*clean, plan.output(&rest[..each], input))
        });
    }
}

/// Every ordered pair of the ring's eight places and the centre, which is number 8.
fn moves() -> impl Iterator<Item = (usize, usize)> {
    let pairs = (0..9).flat_map(|to| (0..9).map(move |from| (to, from)));
    pairs.filter(|(to, from)| to != from)
}

fn moved(shape: Ring, to: usize, from: usize) -> Ring {
    std::array::from_fn(|tap| {
        shape[tap] + (f32::from(tap == to) - f32::from(tap == from)) / DIVISOR
    })
}

/// Replaces `best` if the new losses have a lower sum. Stops once they are a standard error worse.
fn improves(best: &mut Vec<f32>, groups: impl Iterator<Item = Vec<f32>>) -> bool {
    let (mut found, mut sum, mut squares) = (Vec::new(), 0.0f32, 0.0f32);
    for group in groups {
        for loss in group {
            let change = loss - best[found.len()];
            (sum, squares) = (sum + change, squares + change * change);
            found.push(loss);
        }
        if sum > squares.sqrt() {
            return false;
        }
    }
    // Without a margin, rounding could send moves round in a circle.
    let is_lower = sum < -1e-6 * best.iter().sum::<f32>();
    if is_lower {
        *best = found;
    }
    is_lower
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::super::{Objective, Photo, SIDE};
    use super::*;

    #[test]
    fn a_sweep_lowers_the_loss_alike_on_any_number_of_threads() {
        let plan = Plan {
            objective: Objective::Denoise(25.0),
            layers: 2,
            kernels: 4,
            steps: 0,
            seed: 0,
        };
        let levels = (0..SIDE * SIDE).map(|i| (i % 32 * 6) as f32).collect();
        let (photos, mut rng) = (
            [Photo {
                width: SIDE,
                levels,
            }],
            Rng::with_seed(1),
        );
        let examples = [(); 3].map(|()| plan.objective.example(&photos, &mut rng));
        let loss = |shapes: &[Ring]| {
            examples
                .iter()
                .map(|example| plan.loss(shapes, example))
                .sum::<f32>()
        };

        let start = [[0.125, 0.125, 0.0, 0.0, 0.0, 0.0, 0.0, 0.125]; 2];
        let [one, three] = [1, 3].map(|threads| {
            let mut shapes = start;
            sweep(
                &plan,
                &mut shapes,
                &examples,
                NonZeroUsize::new(threads).unwrap(),
            );
            shapes
        });
        assert_eq!(one, three);
        assert!(loss(&one) < 0.7 * loss(&start));
        assert!(one.iter().all(|shape| gain(shape) <= 1.0));
    }
}
