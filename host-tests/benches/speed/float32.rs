//! `wmc` in vectorised f32, as a fair rival: the library's factoring, ring of rows and choice by
//! integer minima, with only the number format changed.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

/// Floats before a row's first column: the widest vector, which keeps rows aligned.
const LEAD: usize = 16;

pub struct Wmc {
    width: usize,
    iterations: usize,
    pitch: usize,
    ring: Vec<f32>,
}

impl Wmc {
    pub fn new(width: usize, iterations: usize) -> Self {
        // A pass reads up to two vectors past the last column.
        let pitch = LEAD + width.next_multiple_of(LEAD) + 2 * LEAD;
        let ring = vec![0.0; pitch * (2 * iterations + 1) + LEAD];
        Self {
            width,
            iterations,
            pitch,
            ring,
        }
    }

    pub fn filter(&mut self, input: &[u8], output: &mut [u8]) {
        dispatch!(Level::new(), simd => self.run(simd, input, output));
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, input: &[u8], output: &mut [u8]) {
        let Self {
            width,
            iterations,
            pitch,
            ..
        } = *self;
        let (height, slots) = (input.len() / width, 2 * iterations + 1);
        let skip = self.ring.as_ptr().align_offset(4 * LEAD);
        let ring = &mut self.ring[skip..];
        for newest in 0..height + iterations {
            let slot = |back: usize| (newest + slots - back) % slots * pitch;
            if let Some(line) = input.chunks(width).nth(newest) {
                let row = &mut ring[slot(0)..][..pitch];
                row[LEAD..]
                    .iter_mut()
                    .zip(line)
                    .for_each(|(to, &from)| *to = from.into());
                replicate(row, width);
            }
            for lag in (newest + 1).saturating_sub(height).max(1)..=newest.min(iterations) {
                let rows =
                    [2 * lag, 2 * lag - 1, 2 * lag - 2].map(|back| slot(back)..slot(back) + pitch);
                if lag == newest {
                    ring.copy_within(rows[1].clone(), rows[0].start);
                }
                if newest - lag == height - 1 {
                    ring.copy_within(rows[1].clone(), rows[2].start);
                }
                let [above, centre, below] = ring.get_disjoint_mut(rows).unwrap();
                pass(simd, width, above, centre, below);
                replicate(above, width);
            }
            if let Some(y) = newest.checked_sub(iterations) {
                let row = &ring[slot(2 * iterations) + LEAD..];
                for (to, from) in output[y * width..][..width].iter_mut().zip(row) {
                    // Adding 2^23 leaves the rounded value in the low bits.
                    *to = (from + 8_388_608.0).to_bits() as u8;
                }
            }
        }
    }
}

#[inline(always)]
fn replicate(row: &mut [f32], width: usize) {
    (row[LEAD - 1], row[LEAD + width]) = (row[LEAD], row[LEAD + width - 1]);
}

#[inline(always)]
fn pass<S: Simd>(simd: S, width: usize, above: &mut [f32], centre: &[f32], below: &[f32]) {
    let len = S::f32s::LEN;
    assert!(
        [&*above, centre, below]
            .iter()
            .all(|row| row.len() >= LEAD + width + 2 * len - 1)
    );
    let load = |row: &[f32], x: usize| {
        // SAFETY: `x` is at most `LEAD + width + len - 1`, which the assertion covers.
        S::f32s::from_slice(simd, unsafe { row.get_unchecked(x..x + len) })
    };
    let mut a = load(above, LEAD - 1);
    let mut x = LEAD;
    while x < LEAD + width {
        let (b, c) = (load(above, x), load(above, x + 1));
        let (d, u, e) = (load(centre, x - 1), load(centre, x), load(centre, x + 1));
        let (f, g, h) = (load(below, x - 1), load(below, x), load(below, x + 1));
        let (dx, dy, falling, rising) = (d - e, b - g, a - h, f - c);
        let (across, down) = (dx.mul_add(2.0, falling), dy.mul_sub(2.0, rising));
        let (left, top) = (across + rising, falling + down);
        let (top_left, bottom_left) = (dy.mul_add(2.0, across), dx.mul_sub(2.0, down));
        let half_right = u.mul_add(-6.0, e.mul_add(2.0, b + g + (c + h)));
        let mean = half_right.mul_add(2.0, left);
        let size = mean.abs();
        let (up, down) = nearest::<S>([
            size - left.abs(),
            size - top.abs(),
            size - top_left.abs(),
            size - bottom_left.abs(),
        ]);
        let least = up.min(down ^ 0x8000_0000);
        let zero = S::f32s::splat(simd, 0.0);
        let rise = least.simd_eq(up).select(up.bitcast::<S::f32s>(), zero);
        let fall = least
            .simd_eq(down ^ 0x8000_0000)
            .select(down.bitcast::<S::f32s>(), zero);
        let twelfth = S::f32s::splat(simd, 1.0 / 12.0).copysign(mean);
        let twelfth = mean.simd_eq(zero).select(zero, twelfth);
        a = load(above, x + len - 1);
        // SAFETY: as for the loads.
        (rise + fall)
            .mul_add(twelfth, u)
            .store_slice(unsafe { above.get_unchecked_mut(x..x + len) });
        x += len;
    }
}

/// A float's bits order by magnitude, positives first as unsigned and negatives first as signed.
#[inline(always)]
fn nearest<S: Simd>(candidates: [S::f32s; 4]) -> (S::u32s, S::u32s) {
    let [p, q, r, s] = candidates.map(|k| k.to_bits());
    let above = p.min(q).min(r.min(s));
    let [p, q, r, s] = candidates.map(|k| k.bitcast::<S::i32s>());
    (above, p.min(q).min(r.min(s)).bitcast())
}
