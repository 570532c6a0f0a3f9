//! The network that is trained: its first weights, its loss, and the slopes of that.

use std::array::from_fn;

use fastrand::Rng;
use fearless_simd::{Level, dispatch};
use halfwin::{Kernel, Weights};

use super::layer::{self, Patch, Ring, TAPS};
use super::objective::{self, Objective, Photo};
use super::shapes::turns;

/// A clean patch, and what goes into the first layer.
pub type Example = (Patch, Patch);

pub struct Plan {
    pub objective: Objective,
    pub layers: usize,
    /// In each layer. They are shapes in their four quarter turns, which learns better than free kernels do.
    pub kernels: usize,
    pub steps: usize,
    pub seed: u64,
}

/// Every layer's shapes, or the loss's slope at them.
pub(super) type Shapes = Vec<Ring>;

impl Plan {
    /// The shapes of `wmc` and then of `tv`, shaken a little so that layers can part ways.
    pub(super) fn first_shapes(&self, rng: &mut Rng) -> Shapes {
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
    pub(super) fn output(&self, shapes: &[Ring], input: &Patch) -> Patch {
        let layer = |patch, layer| dispatch!(Level::new(), _simd => layer::forward(layer, &patch));
        turns(shapes).chunks(self.kernels).fold(*input, layer)
    }

    pub(super) fn loss(&self, shapes: &[Ring], (clean, input): &Example) -> f32 {
        self.objective
            .loss(clean, &self.output(shapes, input), self.layers)
    }

    /// The slopes of the loss on one patch.
    pub(super) fn slopes(
        &self,
        shapes: &[Ring],
        photos: &[Photo],
        softness: f32,
        rng: &mut Rng,
    ) -> Shapes {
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
