//! How strong the stripes are, if there are any.
//!
//! Stripes make every step large, and each unlike the next. A picture's own steps are few, as at a door
//! frame, or change smoothly, as on a curtain.

use super::{Steps, Strength};
use crate::row::keep_rolled;

/// The most steps that are looked at.
const MOST: usize = 128;

/// The stripes' sigma, from runs of three steps.
#[inline(always)]
pub(crate) fn strength(steps: Steps<'_>) -> Option<Strength> {
    // As rungs: the size, its first and second differences, and the spread.
    let (mut rungs, mut count) = ([[0u8; 4]; MOST], 0);
    let runs = steps
        .sizes
        .array_windows()
        .zip(steps.spreads.array_windows());
    // An odd stride cannot keep to one of a sensor's two or four readout channels.
    let known = runs
        .step_by((steps.sizes.len() / MOST) | 1)
        .filter(|(_, spreads): &(_, &[i32; 3])| !spreads.contains(&0));
    for (rungs, (&[a, b, c], &[_, spread, _])) in rungs.iter_mut().zip(known) {
        for (rung, value) in rungs.iter_mut().zip([b, c - b, (c - b) - (b - a), spread]) {
            *rung = rung_of(value.unsigned_abs());
        }
        count += 1;
        keep_rolled();
    }
    let rungs = rungs.get(..count).filter(|_| count >= 4)?;
    // For each, the least rung that a quarter or a half of them do not exceed.
    let wanted = [
        count.div_ceil(4),
        count.div_ceil(2),
        count.div_ceil(2),
        count.div_ceil(2),
    ];
    let mut found = [0u8; 4];
    for bit in (0..8).rev() {
        let (tried, mut below) = (found.map(|rung| rung | 1 << bit), [0u8; 4]);
        for rungs in rungs {
            for kind in 0..4 {
                below[kind] += u8::from(rungs[kind] < tried[kind]);
            }
            keep_rolled();
        }
        for kind in 0..4 {
            if usize::from(below[kind]) < wanted[kind] {
                found[kind] = tried[kind];
            }
        }
    }
    let [size, slope, bend, spread] = found.map(value_of);
    // Of white stripes, the median bend is 3 sigmas and 1.8 times the median slope. A quarter of the sizes are under 0.45 sigmas.
    let sigma = ((bend >> 5) * 11).min(size.saturating_mul(4));
    let chance = (spread >> 5) * 5;
    (bend >= slope + slope / 4)
        .then(|| Strength::new(sigma.min(2 * sigma.saturating_sub(chance))))
        .flatten()
}

/// A logarithm, with 8 rungs to the octave. Under 16, it is the value itself.
#[inline(always)]
fn rung_of(value: u32) -> u8 {
    let dropped = 28 - (value | 8).leading_zeros();
    (8 * dropped + (value >> dropped)) as u8
}

/// The middle of a rung.
#[inline(always)]
fn value_of(rung: u8) -> u32 {
    let dropped = u32::from(rung / 8).saturating_sub(1) & 31;
    ((u32::from(rung) - 8 * dropped) << dropped) + (1 << dropped >> 1)
}
