//! Learns a bank by Adam on random patches, and then polishes its whole weights. The same plan and
//! photos give the same bank, on any processor and with any number of threads.

mod layer;
mod objective;
mod parallel;
mod plan;
mod polish;
mod shapes;

use std::array::from_fn;
use std::num::NonZeroUsize;

use anyhow::Result;
use fastrand::Rng;
use halfwin::{Bank, Weights};

pub use layer::SIDE;
pub use objective::{Objective, Photo};
use parallel::in_parallel;
pub use plan::Plan;
use plan::{Example, Shapes};
use shapes::{DIVISOR, gain, rounded, turns, weights};

/// Patches in a step.
const BATCH: usize = 8;

const LEARNING_RATE: f32 = 0.03;

/// Rounds of polish, each on patches of its own.
const SWEEPS: usize = 8;

/// From this share of the steps on, the network runs on its weights as they will be rounded.
const ROUNDED_FROM: f32 = 0.7;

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
