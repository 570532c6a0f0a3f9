//! How far one iteration of the f32 shader may be from the float reference.

use anyhow::{Context, Result, ensure};
use halfwin::{Border, Config};

use super::Gpu;
use halfwin_host_tests::float::{self, Ties};
use halfwin_host_tests::grid::Grid;

/// What [`one_pass`] found.
#[derive(Debug, Default)]
pub struct OnePass {
    /// What rounding can do to a sample, with white as 1.
    pub bound: f64,
    /// The largest error away from near-ties.
    pub largest: f64,
    /// Samples where rounding could change which move is the least.
    pub near_ties: usize,
    /// Those where it did.
    pub flipped: usize,
}

/// Runs one iteration, and fails unless each sample is within the bound of the reference or, at a
/// near-tie, of one of the tied moves.
pub fn one_pass(gpu: &mut Gpu, config: &Config, image: &Grid<f32>) -> Result<OnePass> {
    // An operation is off by at most `unit` times its result. A candidate is 9 products and sums of
    // at most twice the gain. The step's factor, its product and the last sum add four errors more.
    let (config, unit) = (config.iterations(1), f64::from(f32::EPSILON) / 2.0);
    let table = config.kernel.table(0).context("a kernel with weights")?;
    let reach = f64::from(table.gain()) / f64::from(table.divisor);
    let of_candidate = 9.0 * unit * 2.0 * reach;
    let mut report = OnePass {
        bound: of_candidate + 4.0 * unit * (1.0 + reach),
        ..OnePass::default()
    };

    let (found, mut before) = (
        gpu.filter_f32(&config, image)?.map(f64::from),
        image.map(f64::from),
    );
    for &color in float::passes(config.sweep) {
        // Each color moves once, so the result also shows what every later pass started from.
        let (start, expected) = (
            before.clone(),
            float::pass(&config, &before, 1.0, color, Ties::Cancel),
        );
        for at @ (x, y) in image
            .positions()
            .filter(|(x, y)| color.is_none_or(|color| color == (y % 2, x % 2)))
        {
            let (divisor, scaled) = float::distances(config.kernel, start.window(x, y));
            let least = float::least(&scaled, Ties::First) / divisor;
            let close = scaled
                .iter()
                .map(|distance| distance / divisor)
                .filter(|distance| distance.abs() <= least.abs() + 2.0 * of_candidate);
            let is_kept = config.border == Border::Keep && image.on_border(x, y);
            let is_near_tie = !is_kept
                && close
                    .clone()
                    .any(|distance| (distance - least).abs() > 2.0 * of_candidate);
            let error = (found[at] - expected[at]).abs();
            if is_near_tie {
                let after = |distance: f64| {
                    (start[at] + distance * config.step.to_num::<f64>()).clamp(0.0, 1.0)
                };
                let mut choices = close.chain([0.0]).map(after);
                ensure!(
                    choices.any(|choice| (found[at] - choice).abs() <= report.bound),
                    "{at:?} took none of its tied moves"
                );
                report.near_ties += 1;
                report.flipped += usize::from(error > report.bound);
            } else {
                ensure!(
                    error <= report.bound,
                    "{at:?} is off by {error:e}, over {:e}",
                    report.bound
                );
                report.largest = report.largest.max(error);
            }
            before[at] = found[at];
        }
    }
    Ok(report)
}
