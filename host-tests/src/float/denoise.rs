//! The denoiser on real numbers: no rounding, no grain, no ceiling, and a true square root.

use halfwin::chain::{Stage, YCOCG_GAINS};
use halfwin::layer::{Fit, Layer};
use halfwin::sensor::SPECK;
use halfwin::temporal::{ALONE, EASING, FULL_SCALE, MOST_TRUST, QUIET, REACH, STIRRED, Temporal};

use crate::denoise::Job;
use crate::denoise::specks::facing;
use crate::grid::{Grid, Image};

/// One grey channel, or R, G and B.
pub fn filter(job: &Job, channels: &[Image]) -> Vec<Grid<f64>> {
    next(job, channels, &mut Vec::new())
}

/// The same for one frame after another. It does not follow motion.
pub fn video(job: &Job, frames: &[Vec<Image>]) -> Vec<Vec<Grid<f64>>> {
    let mut past = Vec::new();
    frames
        .iter()
        .map(|channels| next(job, channels, &mut past))
        .collect()
}

/// Each sample's mean, and the trust in that.
type Kept = Grid<[f64; 2]>;

fn blend(plane: &Grid<f64>, past: &Kept, sigma: &dyn Fn(f64) -> f64) -> Kept {
    let (width, height, [across, down]) =
        (plane.width, plane.height, REACH.map(|reach| reach as isize));
    // The integers round down twice on the way to a sign of change, and their limits allow for that.
    const LOST: f64 = 1.07;
    let scaled = Grid::from_fn(width, height, |x, y| {
        let [mean, _] = past[(x, y)];
        128.0 * ((plane[(x, y)] - mean) / sigma(mean) / f64::from(FULL_SCALE)).clamp(-1.0, 1.0)
    });
    let signs = Grid::from_fn(width, height, |x, y| {
        scaled.window(x, y).iter().sum::<f64>().abs() / 4.0 + scaled[(x, y)].abs() - LOST
    });
    let most = Vec::from_iter(signs.values.chunks(width).map(|row| {
        let stirred = row
            .iter()
            .filter(|&&sign| sign > f64::from(STIRRED) + 0.5)
            .count();
        (48.0 - 64.0 * stirred as f64 / width as f64).clamp(0.0, MOST_TRUST.into())
    }));
    Grid::from_fn(width, height, |x, y| {
        let [mean, old] = past[(x, y)];
        let window = (-down..=down).flat_map(|dy| (-across..=across).map(move |dx| (dx, dy)));
        let change = window.map(|(dx, dy)| signs.near(x, y, dx, dy)).sum::<f64>()
            + 32.0 * (signs[(x, y)] - f64::from(ALONE)).max(0.0);
        let calm = 1.0
            - ((change - f64::from(QUIET[0]) - f64::from(QUIET[1]) * old) / 1024.0).clamp(0.0, 1.0);
        let trust = calm * calm * (8.0 + old / 4.0).max(old + 1.0).min(most[y]);
        [plane[(x, y)] + trust / 16.0 * (mean - plane[(x, y)]), trust]
    })
}

fn without_specks(plane: &Grid<f64>, sigma: &dyn Fn(f64) -> f64) -> Grid<f64> {
    Grid::from_fn(plane.width, plane.height, |x, y| {
        let (centre, pairs) = (plane[(x, y)], facing(plane, x, y));
        let [straight, diagonal] =
            [0, 2].map(|first| pairs[first..][..2].as_flattened().iter().sum::<f64>() / 4.0);
        let mean = f64::midpoint(straight, diagonal);
        let side = (centre - mean).signum();
        let limit = f64::from(SPECK) / 8.0 * sigma(mean)
            + (centre - mean).abs() / 4.0
            + (2.0 * side * (straight - diagonal)).clamp(0.0, (centre - mean).abs() / 2.0);
        let is_far = |neighbour: &f64| side * (centre - neighbour) > limit;
        let moves = pairs
            .iter()
            .filter(|pair| pair.iter().all(is_far))
            .map(|[a, b]| (centre - a.midpoint(*b)).abs());
        match pairs
            .as_flattened()
            .iter()
            .filter(|neighbour| is_far(neighbour))
            .count()
        {
            7.. => centre - side * moves.fold(f64::INFINITY, f64::min),
            _ => centre,
        }
    })
}

fn next(job: &Job, channels: &[Image], past: &mut Vec<Kept>) -> Vec<Grid<f64>> {
    let white = f64::from(job.config.max_pixel());
    let (sigma, gain) = (
        job.noise.sigma.to_num::<f64>(),
        job.shot.gain.to_num::<f64>(),
    );
    let at =
        |level: f64| (sigma * sigma + gain * (level - f64::from(job.shot.black)).max(0.0)).sqrt();
    let mut planes = Vec::from_iter(channels.iter().map(|channel| channel.map(f64::from)));
    // The planes' sigmas, while they are luma and chroma.
    let mut sigmas = None;
    for stage in job.fitted(channels).config.stages() {
        match stage {
            Stage::ToYCoCg | Stage::ToRgb if gain > 0.0 => {}
            Stage::Specks => {
                planes = planes
                    .iter()
                    .map(|plane| without_specks(plane, &at))
                    .collect()
            }
            Stage::ToYCoCg => {
                let weights = [[0.25, 0.5, 0.25], [1.0, 0.0, -1.0], [-0.5, 1.0, -0.5]];
                planes = weights.map(|weights| mix(&planes, weights)).into();
                let chroma = sigma * job.noise.chroma.to_num::<f64>();
                sigmas = Some(
                    [0, 1, 2]
                        .map(|c| [sigma, chroma, chroma][c] * f64::from(YCOCG_GAINS[c]) / 16.0),
                );
            }
            Stage::AcrossFrames(Temporal::Still) => {
                let old = std::mem::take(past);
                for (c, plane) in planes.iter_mut().enumerate() {
                    let sigma =
                        |level| sigmas.map_or_else(|| at(level), |sigmas: [f64; 3]| sigmas[c]);
                    past.push(old.get(c).map_or_else(
                        || plane.map(|level| [level, 0.0]),
                        |old| blend(plane, old, &sigma),
                    ));
                    *plane = past[c].map(|[mean, _]| mean);
                }
            }
            Stage::Layers(preset) => {
                for (c, plane) in planes.iter_mut().enumerate() {
                    for &layer in if c > 0 && sigmas.is_some() {
                        preset.chroma()
                    } else {
                        preset.luma()
                    } {
                        *plane = run(layer, plane, past.get(c), &|level| {
                            sigmas.map_or_else(|| at(level), |sigmas| sigmas[c])
                        });
                    }
                }
            }
            Stage::ToRgb => {
                let weights = [[1.0, 0.5, -0.5], [1.0, 0.0, 0.5], [1.0, -0.5, -0.5]];
                (planes, sigmas) = (weights.map(|weights| mix(&planes, weights)).into(), None);
            }
            other => panic!("no reference for {other:?}"),
        }
    }
    planes
        .iter()
        .map(|plane| plane.map(|level| level.clamp(0.0, white)))
        .collect()
}

fn mix(planes: &[Grid<f64>], weights: [f64; 3]) -> Grid<f64> {
    Grid::from_fn(planes[0].width, planes[0].height, |x, y| {
        (0..3).map(|c| weights[c] * planes[c][(x, y)]).sum()
    })
}

/// Each window is split into patterns. What it gives up of each is averaged over the windows.
fn run(
    layer: Layer,
    plane: &Grid<f64>,
    kept: Option<&Kept>,
    sigma: &dyn Fn(f64) -> f64,
) -> Grid<f64> {
    let span = layer.span();
    let mut padded = Grid::from_fn(plane.width + 2 * span, plane.height + 2 * span, |x, y| {
        plane.near(x, y, -(span as isize), -(span as isize))
    });
    let (taps, patterns) = patterns(layer);
    let source = padded.clone();
    for (x, y) in
        (0..plane.height + span).flat_map(|y| (0..plane.width + span).map(move |x| (x, y)))
    {
        let mut terms = [0.0; 9];
        for (term, (weights, _)) in terms.iter_mut().zip(&patterns) {
            *term = taps
                .iter()
                .zip(weights)
                .map(|((row, column), weight)| weight * source[(x + column, y + row)])
                .sum();
        }
        let trust = |&(row, column): &(usize, usize)| {
            kept.map_or(0.0, |kept| {
                kept.near(x + column, y + row, -(span as isize), -(span as isize))[1]
            })
        };
        let trust = taps
            .get(4)
            .map_or_else(|| taps.iter().map(trust).sum::<f64>() / 4.0, trust);
        let sigma = sigma(terms[0] / patterns[0].0.iter().sum::<f64>())
            * (1.0 - trust * f64::from(EASING) / 256.0);
        for (k, (weights, scale)) in patterns.iter().enumerate().skip(1) {
            let given = given_up(layer, k - 1, &terms[1..], sigma);
            for ((row, column), weight) in taps.iter().zip(weights) {
                padded[(x + column, y + row)] -= scale * weight * given;
            }
        }
    }
    padded.crop(span, span, plane.width, plane.height)
}

/// A pattern's weights, and its scale on the way back.
type Pattern = (Vec<f64>, f64);

/// The taps' rows and columns, and the patterns, the first of which is the window's level.
fn patterns(layer: Layer) -> (Vec<(usize, usize)>, Vec<Pattern>) {
    let Layer::Fit(fit) = layer else {
        let d = layer.span();
        let signs = [
            [1.0, 1.0, 1.0, 1.0],
            [-1.0, 1.0, -1.0, 1.0],
            [-1.0, -1.0, 1.0, 1.0],
            [1.0, -1.0, -1.0, 1.0],
        ];
        return (
            vec![(0, 0), (0, d), (d, 0), (d, d)],
            signs.map(|signs| (signs.into(), 1.0 / 16.0)).into(),
        );
    };
    let (line, scale) = (
        [[1.0, 2.0, 1.0], [-1.0, 0.0, 1.0], [1.0, -2.0, 1.0]],
        [1.0 / 16.0, 1.0 / 8.0, 1.0 / 16.0],
    );
    let pattern = |(i, j): (usize, usize)| {
        (
            (0..9).map(|at| line[i][at / 3] * line[j][at % 3]).collect(),
            scale[i] * scale[j],
        )
    };
    (
        (0..9).map(|at| fit.tap(at / 3, at % 3)).collect(),
        [(0, 0)]
            .into_iter()
            .chain(Fit::ORDERS)
            .map(pattern)
            .collect(),
    )
}

fn given_up(layer: Layer, k: usize, terms: &[f64], sigma: f64) -> f64 {
    let (limit, share) = match layer {
        Layer::Quarter(quarter) => (
            (f64::from(quarter.threshold) / 8.0 * sigma
                - (terms[0].abs() + terms[1].abs()).max(terms[2].abs()))
            .max(0.0)
                / 4.0,
            1.0,
        ),
        Layer::Fit(fit) => {
            let (term, threshold) = (
                fit.terms[k],
                f64::from(fit.terms[k].threshold) / 8.0 * sigma,
            );
            let parts = term
                .context
                .iter()
                .zip(terms)
                .map(|(&weight, term)| f64::from(weight) / 8.0 * term.abs());
            let largest = terms.iter().fold(0.0, |most, term| term.abs().max(most));
            let excess = (largest - f64::from(Fit::STRONG) / 8.0 * sigma).max(0.0);
            let (down, up) = parts.fold((0.0, 0.0), |(down, up), part| {
                (down + part.max(0.0), up - part.min(0.0))
            });
            (
                ((threshold - down + f64::min(up, threshold)).min(threshold) - excess).max(0.0),
                if term.halved { 0.5 } else { 1.0 },
            )
        }
        other => panic!("no reference for {other:?}"),
    };
    share * terms[k].clamp(-limit, limit)
}
