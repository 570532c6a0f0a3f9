//! Learns a bank by Adam on random patches. The same plan and photos give the same bank, on any
//! processor and with any number of threads.

mod layer;
mod objective;

use std::array::from_fn;
use std::num::NonZeroUsize;
use std::thread;

use anyhow::Result;
use fastrand::Rng;
use fearless_simd::{Level, dispatch};
use halfwin::{Bank, Kernel, Weights};

pub use layer::SIDE;
use layer::{Patch, Ring, TAPS};
pub use objective::{Objective, Photo};

/// With a gain of no more than this too, 8-bit pixels stay in 16-bit lanes.
const DIVISOR: f32 = 32.0;

/// Patches in a step.
const BATCH: usize = 8;

const LEARNING_RATE: f32 = 0.01;

/// From this share of the steps on, the network runs on its weights as they will be rounded.
const ROUNDED_FROM: f32 = 0.7;

pub struct Plan {
    pub objective: Objective,
    pub layers: usize,
    /// In each layer. They are shapes in their four quarter turns, which learns better than free kernels do.
    pub kernels: usize,
    pub steps: usize,
    pub seed: u64,
}

/// Every layer's shapes, or the loss's slope at them.
type Shapes = Vec<Ring>;

/// Returns the bank, and its mean loss on patches that do not depend on the seed.
pub fn train(
    plan: &Plan,
    photos: &[Photo],
    threads: NonZeroUsize,
    progress: impl Fn(usize),
) -> Result<(Bank, f32)> {
    let mut rng = Rng::with_seed(plan.seed);
    let mut shapes = plan.first_shapes(&mut rng);
    let (mut moments, mut decayed) = (vec![[(0.0f32, 0.0f32); 8]; shapes.len()], 1.0);
    for step in 0..plan.steps {
        let done = step as f32 / plan.steps as f32;
        let current: Shapes = shapes
            .iter()
            .map(|&shape| {
                if done < ROUNDED_FROM {
                    shape
                } else {
                    rounded(shape)
                }
            })
            .collect();
        let softness = plan.objective.scale() * (0.12 - 0.06 * done);
        let results = in_parallel(from_fn(|_| rng.fork()), threads, |rng| {
            plan.slopes(&current, photos, softness, rng)
        });

        decayed *= 0.99;
        let rate = LEARNING_RATE * (1.0 - done) * f32::sqrt(1.0 - decayed);
        for (index, (shape, moments)) in shapes.iter_mut().zip(&mut moments).enumerate() {
            for (tap, (mean, square)) in moments.iter_mut().enumerate() {
                let slope: f32 = results.iter().map(|slopes| slopes[index][tap]).sum();
                (*mean, *square) = (
                    0.9 * *mean + 0.1 * slope,
                    0.99 * *square + 0.01 * slope * slope,
                );
                shape[tap] -= rate * *mean / (square.sqrt() + 1e-6);
            }
            let excess = gain(shape).max(1.0);
            *shape = shape.map(|weight| weight / excess);
        }
        progress(step + 1);
    }

    let shapes: Shapes = shapes.into_iter().map(rounded).collect();
    let mut rng = Rng::with_seed(0);
    let loss = |_| {
        let (clean, patches) = plan.example(&turns(&shapes), photos, &mut rng);
        plan.objective
            .loss(&clean, &patches[plan.layers], plan.layers)
            .0
    };
    let loss = (0..64).map(loss).sum::<f32>() / 64.0;
    let kernels: Vec<Weights> = turns(&shapes).iter().map(weights).collect();
    Ok((
        Bank::new(
            DIVISOR as u32,
            &kernels.chunks(plan.kernels).collect::<Vec<_>>(),
        )?,
        loss,
    ))
}

impl Plan {
    /// The shapes of `wmc` and then of `tv`, shaken a little so that layers can part ways.
    fn first_shapes(&self, rng: &mut Rng) -> Shapes {
        let tables = [Kernel::Wmc, Kernel::Tv]
            .into_iter()
            .filter_map(|kernel| kernel.table(0));
        let known = tables.flat_map(|table| {
            let ring = move |weights: &Weights| {
                TAPS.map(|tap| f32::from(weights[tap]) / table.divisor as f32)
            };
            table.candidates.iter().step_by(4).map(ring)
        });
        let all = (0..self.layers).flat_map(|_| known.clone().take(self.kernels / 4));
        all.map(|shape| shape.map(|weight| weight + 0.03 * objective::normal(rng)))
            .collect()
    }

    /// A clean patch, and what goes into each layer and comes out of the last.
    fn example(&self, kernels: &[Ring], photos: &[Photo], rng: &mut Rng) -> (Patch, Vec<Patch>) {
        let (clean, input) = self.objective.example(photos, rng);
        let mut patches = vec![input];
        for (index, layer) in kernels.chunks(self.kernels).enumerate() {
            patches.push(dispatch!(Level::new(), _simd => layer::forward(layer, &patches[index])));
        }
        (clean, patches)
    }

    /// The slopes of the loss on one patch.
    fn slopes(&self, shapes: &[Ring], photos: &[Photo], softness: f32, rng: &mut Rng) -> Shapes {
        let kernels = turns(shapes);
        let (clean, patches) = self.example(&kernels, photos, rng);
        let mut slope = self
            .objective
            .loss(&clean, &patches[self.layers], self.layers)
            .1;
        let mut slopes = vec![[0.0; 8]; shapes.len()];
        for (index, layer) in kernels.chunks(self.kernels).enumerate().rev() {
            // Later layers see less noise, and make smaller moves.
            let softness = softness * (1.0 - 0.7 * index as f32 / self.layers as f32);
            let found;
            (slope, found) = dispatch!(Level::new(), _simd => layer::backward(layer, &patches[index], &slope, softness));
            for (kernel, ring) in (index * self.kernels..).zip(found) {
                let sum = &mut slopes[kernel / 4];
                *sum = from_fn(|tap| sum[tap] + ring[(tap + 2 * kernel) % 8]);
            }
        }
        slopes
    }
}

/// One result for each generator, in their order.
fn in_parallel<T: Send>(
    mut batch: [Rng; BATCH],
    threads: NonZeroUsize,
    work: impl Fn(&mut Rng) -> T + Sync,
) -> Vec<T> {
    let run = |part: &mut [Rng]| part.iter_mut().map(&work).collect::<Vec<_>>();
    thread::scope(|scope| {
        let mut parts = batch.chunks_mut(BATCH.div_ceil(threads.get()));
        let own = parts.next().unwrap_or_default();
        let others: Vec<_> = parts.map(|part| scope.spawn(|| run(part))).collect();
        let joined = others.into_iter().flat_map(|other| {
            other
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        run(own).into_iter().chain(joined).collect()
    })
}

/// Each shape in its four clockwise quarter turns.
fn turns(shapes: &[Ring]) -> Vec<Ring> {
    shapes
        .iter()
        .flat_map(|shape| [8, 6, 4, 2].map(|back| from_fn(|tap| shape[(tap + back) % 8])))
        .collect()
}

/// The sum of the positive weights, the centre's included.
fn gain(shape: &Ring) -> f32 {
    shape.iter().map(|weight| weight.max(0.0)).sum::<f32>() - shape.iter().sum::<f32>().min(0.0)
}

/// In whole units of the divisor, shrunk until the rounding leaves the gain within 1.
fn rounded(mut shape: Ring) -> Ring {
    loop {
        let whole = shape.map(|weight| (weight * DIVISOR).round() / DIVISOR);
        if gain(&whole) <= 1.0 {
            return whole;
        }
        shape = shape.map(|weight| weight * 0.995);
    }
}

fn weights(ring: &Ring) -> Weights {
    let mut weights = [0; 9];
    for (tap, weight) in TAPS.into_iter().zip(ring) {
        weights[tap] = (weight * DIVISOR) as i8;
        weights[4] -= weights[tap];
    }
    weights
}
