//! Curvature maps, solvers, the flow and learned kernels, against their references.

mod area;
mod banks;
mod curvature;
mod flow;
mod variational;

use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{noise, photos};

/// A part of a photo with edges in it.
fn photo(width: usize, height: usize, sigma: f64) -> Image {
    noise::gaussian(
        &photos::shipped("photos/camera.png").crop(200, 110, width, height),
        sigma,
        1,
    )
}

fn largest_difference(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    found
        .iter()
        .zip(expected)
        .map(|(p, q)| (p - q).abs())
        .max_by(f64::total_cmp)
        .unwrap()
}
