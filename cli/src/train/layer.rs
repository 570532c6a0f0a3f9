//! One layer in floating point, forwards and backwards over a patch.
//!
//! Only the four basic operations are used, in a fixed order, so every processor gets the same bits.

use std::array::from_fn;

/// The side of a square patch. Each layer spoils one more ring of its edge.
pub const SIDE: usize = 64;

pub type Patch = [f32; SIDE * SIDE];

/// The weights of a pixel's eight neighbours, clockwise from the top left. The centre balances them,
/// so that flat areas stay as they are.
pub type Ring = [f32; 8];

/// Where those neighbours are in a 3x3 window.
pub const TAPS: [usize; 8] = [0, 1, 2, 5, 8, 7, 6, 3];

/// Pixels that are computed together, which the compiler turns into vectors.
const RUN: usize = 16;

type Run = [f32; RUN];

/// Where each run's window starts. Windows wrap round the sides, within the spoilt ring.
fn runs() -> impl Iterator<Item = usize> {
    (0..SIDE * (SIDE - 2) - RUN).step_by(RUN)
}

#[inline(always)]
fn tap(start: usize, index: usize) -> std::ops::Range<usize> {
    let first = start + index / 3 * SIDE + index % 3;
    first..first + RUN
}

#[inline(always)]
fn read(patch: &Patch, start: usize, index: usize) -> Run {
    let mut run = [0.0; RUN];
    run.copy_from_slice(&patch[tap(start, index)]);
    run
}

#[inline(always)]
fn add_product(sum: &mut Run, run: &Run, factor: impl Fn(usize) -> f32) {
    for x in 0..RUN {
        sum[x] += run[x] * factor(x);
    }
}

/// The neighbours' differences from the centre, each kernel's move, and the least of those.
#[inline(always)]
fn moves(kernels: &[Ring], input: &Patch, start: usize, moves: &mut [Run; 16]) -> ([Run; 8], Run) {
    let (centre, mut differences) = (read(input, start, 4), [[0.0; RUN]; 8]);
    for (difference, index) in differences.iter_mut().zip(TAPS) {
        *difference = read(input, start, index);
        add_product(difference, &centre, |_| -1.0);
    }
    let mut least = [f32::MAX; RUN];
    for (kernel, proposed) in kernels.iter().zip(moves) {
        let mut sum = [0.0; RUN];
        for (difference, &weight) in differences.iter().zip(kernel) {
            add_product(&mut sum, difference, |_| weight);
        }
        for x in 0..RUN {
            least[x] = if sum[x].abs() < least[x].abs() {
                sum[x]
            } else {
                least[x]
            };
        }
        *proposed = sum;
    }
    (differences, least)
}

#[inline(always)]
pub fn forward(kernels: &[Ring], input: &Patch) -> Patch {
    let (mut output, mut all) = (*input, [[0.0; RUN]; 16]);
    for start in runs() {
        let (_, least) = moves(kernels, input, start, &mut all);
        for (value, change) in output[tap(start, 4)].iter_mut().zip(least) {
            *value += change;
        }
    }
    output
}

/// From the loss's slope at the output to its slopes at the input and at the kernels.
///
/// The choice is a step function, whose own slope says nothing of what another choice would gain.
/// So this differentiates a blend of the moves that are within about `softness` of the least.
#[inline(always)]
pub fn backward(
    kernels: &[Ring],
    input: &Patch,
    slope: &Patch,
    softness: f32,
) -> (Patch, Vec<Ring>) {
    let (mut before, mut sums) = (*slope, vec![[[0.0; RUN]; 8]; kernels.len()]);
    let (mut all, mut shares, sharpness) = ([[0.0; RUN]; 16], [[0.0; RUN]; 16], 1.0 / softness);
    for start in runs() {
        let (differences, least) = moves(kernels, input, start, &mut all);
        let (all, slope) = (&all[..kernels.len()], read(slope, start, 4));
        let (mut total, mut blend) = ([0.0; RUN], [0.0; RUN]);
        for (proposed, share) in all.iter().zip(&mut shares) {
            for x in 0..RUN {
                // Close to exp(-excess / softness), and exactly zero from eight times that on.
                let base = 1.0 - 0.125 * sharpness * (proposed[x].abs() - least[x].abs());
                let square = if base > 0.01 { base * base } else { 0.0 };
                share[x] = (square * square) * (square * square);
                total[x] += share[x];
                blend[x] += share[x] * proposed[x];
            }
        }
        let (blend, slope): (Run, Run) = (
            from_fn(|x| blend[x] / total[x]),
            from_fn(|x| slope[x] / total[x]),
        );

        let mut spread = [[0.0; RUN]; 8];
        for ((kernel, sums), (proposed, share)) in
            kernels.iter().zip(&mut sums).zip(all.iter().zip(&shares))
        {
            let mut pull = [0.0; RUN];
            for x in 0..RUN {
                pull[x] = slope[x]
                    * share[x]
                    * (1.0 - (proposed[x] - blend[x]) * sharpness.copysign(proposed[x]));
            }
            for i in 0..8 {
                add_product(&mut sums[i], &pull, |x| differences[i][x]);
                add_product(&mut spread[i], &pull, |_| kernel[i]);
            }
        }
        let mut centre = [0.0; RUN];
        for (spread, index) in spread.iter().zip(TAPS) {
            add_product(&mut centre, spread, |_| 1.0);
            before[tap(start, index)]
                .iter_mut()
                .zip(spread)
                .for_each(|(sum, part)| *sum += part);
        }
        before[tap(start, 4)]
            .iter_mut()
            .zip(centre)
            .for_each(|(sum, part)| *sum -= part);
    }
    (
        before,
        sums.iter()
            .map(|sums| sums.map(|run| run.iter().sum()))
            .collect(),
    )
}
