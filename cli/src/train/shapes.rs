//! Kernels as shapes in four quarter turns, and their rounding.

use std::array::from_fn;

use halfwin::Weights;

use super::layer::{Ring, TAPS};

/// With a gain of no more than this too, 8-bit pixels stay in 16-bit lanes.
pub(super) const DIVISOR: f32 = 32.0;

/// Each shape in its four clockwise quarter turns.
pub(super) fn turns(shapes: &[Ring]) -> Vec<Ring> {
    shapes
        .iter()
        .flat_map(|shape| [8, 6, 4, 2].map(|back| from_fn(|tap| shape[(tap + back) % 8])))
        .collect()
}

/// The sum of the positive weights, the centre's included.
pub(super) fn gain(shape: &Ring) -> f32 {
    shape.iter().map(|weight| weight.max(0.0)).sum::<f32>() - shape.iter().sum::<f32>().min(0.0)
}

/// In whole units of the divisor, shrunk until the rounding leaves the gain within 1.
pub(super) fn rounded(mut shape: Ring) -> Ring {
    loop {
        let whole = shape.map(|weight| (weight * DIVISOR).round() / DIVISOR);
        if gain(&whole) <= 1.0 {
            return whole;
        }
        shape = shape.map(|weight| weight * 0.995);
    }
}

pub(super) fn weights(ring: &Ring) -> Weights {
    let mut weights = [0; 9];
    for (tap, weight) in TAPS.into_iter().zip(ring) {
        weights[tap] = (weight * DIVISOR) as i8;
        weights[4] -= weights[tap];
    }
    weights
}
