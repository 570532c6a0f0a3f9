//! One plane without its stripes.

use std::ops::Range;

use super::strength::bit_length;
use crate::grid::Grid;

/// What the stages need to know of a plane.
#[derive(Clone)]
pub struct Levels {
    /// The largest sample.
    pub max: i64,
    /// The samples that are not clipped.
    pub unclipped: Range<i64>,
    /// A sample's fraction bits.
    pub bits: u8,
}

impl Levels {
    fn difference(&self, before: i64, sample: i64) -> Option<i64> {
        (self.unclipped.contains(&before) && self.unclipped.contains(&sample))
            .then_some(sample - before)
    }

    fn take_off(&self, samples: &Grid<i64>, offset: impl Fn(usize, usize) -> i64) -> Grid<i64> {
        Grid::from_fn(samples.width, samples.height, |x, y| {
            match samples[(x, y)] {
                sample if self.unclipped.contains(&sample) => {
                    (sample - offset(x, y)).clamp(0, self.max)
                }
                clipped => clipped,
            }
        })
    }
}

/// In 4096ths of a sample.
#[derive(Clone, Copy)]
struct Step {
    size: i64,
    spread: i64,
}

fn pull(error: i64, spread: i64) -> i64 {
    let limit = (2 * spread - error.abs() / 2).clamp(0, spread);
    error.clamp(-limit, limit)
}

/// With its top four bits, and half of the next.
fn coarse(value: i64) -> i64 {
    let dropped = (bit_length(value) - 4).max(0);
    (value >> dropped << dropped) + (1 << dropped >> 1)
}

/// The stripes' sigma, or zero.
fn strength(steps: &[Option<Step>]) -> i64 {
    let runs = steps.windows(3).step_by((steps.len() / 128) | 1);
    let runs = Vec::from_iter(
        runs.filter_map(|run| Some([run[0]?, run[1]?, run[2]?]))
            .take(128),
    );
    if runs.len() < 4 {
        return 0;
    }
    let quantile = |parts: usize, of: fn([Step; 3]) -> i64| {
        let mut values = Vec::from_iter(runs.iter().map(|&run| of(run).abs()));
        values.sort();
        coarse(values[values.len().div_ceil(parts) - 1])
    };
    let (size, spread) = (
        quantile(4, |[_, b, _]| b.size),
        quantile(2, |[_, b, _]| b.spread),
    );
    let slope = quantile(2, |[_, b, c]| c.size - b.size);
    let bend = quantile(2, |[a, b, c]| a.size - 2 * b.size + c.size);
    let sigma = (bend / 32 * 11).min(4 * size);
    let sigma = sigma.min(2 * (sigma - spread / 32 * 5));
    if bend >= slope + slope / 4 && sigma >= 512 {
        sigma
    } else {
        0
    }
}

/// Each line's offset in samples, after some rounds of the filter.
fn offsets(steps: &[Option<Step>], sigma: i64, rounds: usize) -> Vec<i64> {
    let mut offsets = vec![0; steps.len()];
    if sigma == 0 {
        return offsets;
    }
    let exponent = bit_length(sigma) - 10;
    let (sigma, square) = (sigma >> exponent, |value: i64| {
        value.abs().min(1 << 13).pow(2)
    });
    let tempered = |[mean, variance]: [i64; 2]| {
        let kept = (1 << 24) / (4096 + variance);
        [
            ((mean * kept + 2048) >> 12).clamp(-1 << 14, 1 << 14),
            4096 - kept,
        ]
    };
    for round in 0..rounds {
        let links = Vec::from_iter(steps.iter().enumerate().map(|(x, step)| match step {
            Some(step) if (step.size >> exponent).abs() <= 6 * sigma => {
                let size = step.size >> exponent;
                let left = if round > 0 {
                    size - (offsets[x] - offsets[x - 1])
                } else {
                    0
                };
                let variance = square(step.spread >> exponent) / 16 + 2 * square(left);
                [
                    size,
                    ((variance.min((1 << 22) - 1) * ((1 << 28) / sigma.pow(2))) >> 16).max(8),
                ]
            }
            _ => [0, 65535],
        }));
        let before = Vec::from_iter(links.iter().scan([0; 2], |belief, [size, doubt]| {
            *belief = tempered([belief[0] + size, belief[1] + doubt]);
            Some(*belief)
        }));
        let mut after = [0, 65535];
        for x in (0..steps.len()).rev() {
            let [mean, variance] = before[x];
            offsets[x] = mean
                + (((after[0] - mean) * (4096 * variance / (variance + after[1])) + 2048) >> 12);
            let [mean, variance] = tempered(after);
            after = [mean - links[x][0], variance + links[x][1]];
        }
    }
    Vec::from_iter(
        offsets
            .iter()
            .map(|offset| ((offset << exponent) + 2048) >> 12),
    )
}

/// What is known of a plane's columns: for each, its step and how many samples that has seen.
#[derive(Default)]
pub struct Columns {
    steps: Vec<Option<(Step, i64)>>,
    frames: usize,
}

impl Columns {
    fn measure(&mut self, levels: &Levels, samples: &Grid<i64>, y: usize) {
        for x in 1..samples.width {
            let Some(difference) = levels.difference(samples[(x - 1, y)], samples[(x, y)]) else {
                continue;
            };
            let first = Step {
                size: 0,
                spread: levels.unclipped.end << 9,
            };
            let (step, seen) = self.steps[x].get_or_insert((first, 0));
            let (pace, error) = (
                (bit_length(*seen) - 3).clamp(1, 8),
                (difference << 12) - step.size,
            );
            step.size += pull(error, step.spread) >> pace;
            step.spread += (error.abs() - step.spread).min(step.spread / 2) >> pace;
            (step.spread, *seen) = (step.spread.max(1024 << levels.bits), *seen + 1);
        }
    }

    /// The next frame. A first one is surveyed unless it `is_streamed`.
    pub fn next(&mut self, levels: &Levels, samples: &Grid<i64>, is_streamed: bool) -> Grid<i64> {
        self.steps.resize(samples.width, None);
        if self.frames == 0 && !is_streamed {
            let mut rows = Vec::from_iter(0..samples.height);
            rows.sort_by_key(|row| row.reverse_bits());
            rows.into_iter()
                .for_each(|y| self.measure(levels, samples, y));
            self.frames = 1;
        }
        self.frames += 1;
        let steps = Vec::from_iter(self.steps.iter().map(|known| Some((*known)?.0)));
        let offsets = offsets(&steps, strength(&steps), 2);
        let (first, stride) = if self.frames == 1 {
            (0, 2)
        } else {
            (self.frames % 16, 16)
        };
        (first..samples.height)
            .step_by(stride)
            .for_each(|y| self.measure(levels, samples, y));
        levels.take_off(samples, |x, _| offsets[x])
    }
}

fn between_rows(levels: &Levels, samples: &Grid<i64>, y: usize) -> Option<Step> {
    let width = samples.width;
    let columns =
        (0..16).flat_map(|run| (0..16).map(move |x| x + (16 * run).max(run * width / 16)));
    let columns = columns.filter(|&x| x < width);
    let differences =
        columns.filter_map(|x| levels.difference(samples[(x, y - 1)], samples[(x, y)]));
    let differences = Vec::from_iter(differences.map(|difference| difference << 4));
    let count = Some(differences.len() as i64).filter(|&count| count >= 8)?;
    let sum = |of: &dyn Fn(i64) -> i64| {
        differences
            .iter()
            .map(|&difference| of(difference))
            .sum::<i64>()
    };
    let (mut size, least) = (sum(&|difference| difference) / count, 4 << levels.bits);
    let mut spread = (sum(&|difference| (difference - size).abs()) / count).max(least);
    for _ in 0..3 {
        let pulls = sum(&|difference| pull(difference - size, spread));
        let errors = sum(&|difference| (difference - size).abs().min(spread * 3 / 2));
        (size, spread) = (
            size + ((3 * pulls) >> 1) / count,
            (errors / count).max(least),
        );
    }
    Some(Step {
        size: size.clamp(-1 << 20, 1 << 20) << 8,
        spread: spread << 8,
    })
}

/// By the definition.
pub fn without_rows(levels: &Levels, samples: &Grid<i64>) -> Grid<i64> {
    // Row 0 is at index 32, and no step leads to it, or out of the frame.
    let known = (1..samples.height).map(|y| between_rows(levels, samples, y));
    let steps = Vec::from_iter([None; 33].into_iter().chain(known).chain([None; 8]));
    let offsets = Vec::from_iter((32..32 + samples.height).map(|y| {
        let newest = y / 8 * 8 + 8;
        let mut around = steps[y - 8..=y + 8].to_vec();
        around[0] = None;
        offsets(&around, strength(&steps[newest - 31..=newest]), 1)[8]
    }));
    levels.take_off(samples, |_, y| offsets[y])
}
