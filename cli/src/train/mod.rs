//! Learns a bank by Adam on random patches, and then polishes its whole weights. The same plan and
//! photos give the same bank, on any processor and with any number of threads.

mod layer;
mod objective;
mod polish;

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
use polish::Example;

/// With a gain of no more than this too, 8-bit pixels stay in 16-bit lanes.
const DIVISOR: f32 = 32.0;

/// Patches in a step.
const BATCH: usize = 8;

const LEARNING_RATE: f32 = 0.03;

/// Rounds of polish, each on patches of its own.
const SWEEPS: usize = 8;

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

/// Returns the bank, and its mean loss on patches that do not depend on the seed. `progress` gets
/// the work done and the work in all.
pub fn train(
    plan: &Plan,
    photos: &[Photo],
    threads: NonZeroUsize,
    progress: impl Fn(usize, usize),
) -> Result<(Bank, f32)> {
    let examples = |count: usize, rng: &mut Rng| -> Vec<Example> {
        (0..count)
            .map(|_| plan.objective.example(photos, rng))
            .collect()
    };
    // Polish takes about as long as Adam. Too few patches would mislead it.
    let patches = (plan.steps / 8).min(2048) / polish::GROUP * polish::GROUP;
    let sweeps = if patches == 0 { 0 } else { SWEEPS };
    let total = plan.steps + sweeps * patches;

    let mut rng = Rng::with_seed(plan.seed);
    let mut shapes = descend(plan, photos, threads, &mut rng, |done| {
        progress(done, total)
    });
    for sweep in 1..=sweeps {
        polish::sweep(plan, &mut shapes, &examples(patches, &mut rng), threads);
        progress(plan.steps + sweep * patches, total);
    }

    let fixed = examples(64, &mut Rng::with_seed(0));
    let loss = fixed.iter().map(|example| plan.loss(&shapes, example));
    let kernels: Vec<Weights> = turns(&shapes).iter().map(weights).collect();
    let layers: Vec<_> = kernels.chunks(plan.kernels).collect();
    Ok((
        Bank::new(DIVISOR as u32, &layers)?,
        loss.sum::<f32>() / 64.0,
    ))
}

/// Adam, to shapes that are rounded.
fn descend(
    plan: &Plan,
    photos: &[Photo],
    threads: NonZeroUsize,
    rng: &mut Rng,
    progress: impl Fn(usize),
) -> Shapes {
    let mut shapes = plan.first_shapes(rng);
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
        let batch: [Rng; BATCH] = from_fn(|_| rng.fork());
        let results = in_parallel(&batch, threads, |rng| {
            plan.slopes(&current, photos, softness, &mut rng.clone())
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
    shapes.into_iter().map(rounded).collect()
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

    /// What the layers of `shapes` make of `input`.
    fn output(&self, shapes: &[Ring], input: &Patch) -> Patch {
        let layer = |patch, layer| dispatch!(Level::new(), _simd => layer::forward(layer, &patch));
        turns(shapes).chunks(self.kernels).fold(*input, layer)
    }

    fn loss(&self, shapes: &[Ring], (clean, input): &Example) -> f32 {
        self.objective
            .loss(clean, &self.output(shapes, input), self.layers)
    }

    /// The slopes of the loss on one patch.
    fn slopes(&self, shapes: &[Ring], photos: &[Photo], softness: f32, rng: &mut Rng) -> Shapes {
        let kernels = turns(shapes);
        let (clean, input) = self.objective.example(photos, rng);
        let mut patches = vec![input];
        for (index, layer) in shapes.chunks(self.kernels / 4).enumerate() {
            patches.push(self.output(layer, &patches[index]));
        }
        let mut slope = self
            .objective
            .slope(&clean, &patches[self.layers], self.layers);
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

/// One result for each item, in their order.
fn in_parallel<I: Sync, T: Send>(
    items: &[I],
    threads: NonZeroUsize,
    work: impl Fn(&I) -> T + Sync,
) -> Vec<T> {
    let run = |part: &[I]| part.iter().map(&work).collect::<Vec<_>>();
    thread::scope(|scope| {
        let mut parts = items.chunks(items.len().div_ceil(threads.get()).max(1));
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
