//! A pass of projected mean curvature flow, on one plane or on three coupled ones.

use core::array;

use fixed::types::U16F16;

use super::rate::{self, Derivatives};
use crate::invariant::{Assured, broken};
use crate::kernel::{Numbers, Pass};
use crate::sample::words_mut;
use crate::simd::Simd;

/// Samples are computed on the stack, this many at a time.
const BLOCK: usize = if cfg!(vector) { 128 } else { 16 };

/// A flow's settings in the units of its samples.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    pub(crate) k: f32,
    pub(crate) time: f32,
}

impl Pace {
    /// For samples up to `max`, and `step` sixteenths of the time step.
    pub(crate) fn new([k, time_step]: [U16F16; 2], max: u32, step: u32) -> Self {
        Self {
            k: k.to_bits() as f32 * (255.0 / 65536.0) / max as f32,
            time: (time_step.to_bits() * step) as f32 / (1 << 20) as f32,
        }
    }
}

pub(crate) fn run_flow(simd: Simd, memory: &mut [u8], pass: &Pass<'_>) {
    let Numbers::Flow(flow) = *pass.numbers else {
        return broken();
    };
    let (memory, pace) = (words_mut(memory), Pace::new(flow, pass.max, pass.step));
    simd.vectorize(
        #[inline(always)]
        || match pass.coupled {
            [r, g, b] => walk(
                memory,
                pass,
                [r, g, b].map(|plane| (plane.offset, plane.max)),
                pace,
                rate::colour,
            ),
            _ => walk(memory, pass, [(0, pass.max)], pace, rate::gray),
        },
    )
    .assured();
}

/// `planes` gives each one's offset and largest sample. The result replaces the row above.
#[inline(always)]
fn walk<const N: usize>(
    memory: &mut [u32],
    pass: &Pass<'_>,
    planes: [(usize, u32); N],
    pace: Pace,
    rate: impl Fn([Derivatives; N], f32) -> [f32; N],
) -> Option<()> {
    // Each block starts with the last two columns of the one before, as they were.
    let mut taps = [[[0.0; BLOCK + 2]; 3]; N];
    for start in (0..pass.len).step_by(BLOCK) {
        let len = BLOCK.min(pass.len - start);
        for (taps, (offset, _)) in taps.iter_mut().zip(planes) {
            for (taps, row) in taps.iter_mut().zip(pass.rows) {
                let left = taps[BLOCK];
                let samples = memory.get(row + offset + start - 1..)?.get(..len + 2)?;
                for (tap, &sample) in taps.iter_mut().zip(samples) {
                    *tap = sample as i32 as f32;
                }
                if start > 0 {
                    taps[0] = left;
                }
            }
        }
        let mut moved = [[0; BLOCK]; N];
        for x in 0..len {
            let mut derivatives = [Derivatives::default(); N];
            for (derivatives, [above, centre, below]) in derivatives.iter_mut().zip(&taps) {
                let three = |row: &[f32; BLOCK + 2]| array::from_fn(|i| row[x + i]);
                *derivatives = Derivatives::of([three(above), three(centre), three(below)]);
            }
            let rates = rate(derivatives, pace.k);
            for c in 0..N {
                moved[c][x] = advance(taps[c][1][x + 1], rates[c] * pace.time, planes[c].1);
            }
        }
        for (moved, (offset, _)) in moved.iter().zip(planes) {
            let target = memory
                .get_mut(pass.rows[0] + offset + start..)?
                .get_mut(..len)?;
            target
                .iter_mut()
                .zip(moved)
                .for_each(|(to, from)| *to = *from);
        }
    }
    Some(())
}

/// A whole `sample` plus `change` rounded, halves away from zero, within `0..=max`.
#[inline(always)]
pub(crate) fn advance(sample: f32, change: f32, max: u32) -> u32 {
    const REACH: f32 = (1 << 25) as f32;
    let whole = |value: f32| {
        let value = if value > -REACH { value } else { -REACH };
        // SAFETY: the comparisons leave neither a NaN nor anything beyond 2^25. Unlike `as`, this vectorises.
        unsafe { (if value < REACH { value } else { REACH }).to_int_unchecked::<i32>() }
    };
    (whole(sample) + whole(change + 0.5f32.copysign(change)))
        .max(0)
        .min(max as i32) as u32
}
