//! Denoising across frames, along one row: how it differs from the mean, and the blend of the two.
//!
//! ```text
//! sample, mean -> difference -> scaled by the noise -> sign of change -> summed -> trust
//!                                                       3x3               7x5
//! ```
//!
//! Positions are those of column 0, in samples from the start of the memory.

#[cfg(all(dsp, not(helium)))]
mod dsp;
#[cfg(helium)]
mod helium;

#[cfg(all(dsp, not(helium)))]
use dsp as by_hand;
#[cfg(helium)]
use helium as by_hand;

use super::columns::{along, pad};
use crate::invariant::Assured;
use crate::math::divide;
use crate::noise::Curve;
use crate::row::lanes::{Job, Lanes};
use crate::row::{LaneWord, keep_rolled};
use crate::sample::{Word, words_mut};
use crate::simd::Simd;
use crate::temporal::{ALONE, FULL_SCALE, MOST_TRUST, QUIET, REACH, STIRRED};

/// One plane of one frame.
#[derive(Clone, Copy)]
pub(crate) struct Scales {
    pub(crate) width: usize,
    /// The bits that a mean has beyond a sample's, at least 1.
    pub(crate) extra: u32,
    /// The largest sample.
    pub(crate) max: u32,
    /// In sixteenths of a sample.
    pub(crate) sigma: u32,
    pub(crate) curve: Option<Curve>,
}

/// The work that one arrival makes possible. Each part is absent while its row is outside the frame.
pub(crate) struct Blend {
    pub(crate) scales: Scales,
    /// The newest row: its samples, its means, which become differences, and where those go scaled.
    pub(crate) compare: Option<[usize; 3]>,
    /// Three rows of scaled differences, and where the middle one's signs of change go.
    pub(crate) detect: Option<[usize; 4]>,
    /// The window's rows of those signs, and where their sums go.
    pub(crate) gather: Option<[usize; 6]>,
    /// The window's middle row: its samples, its differences, which become means again, and its trust.
    pub(crate) mix: [usize; 3],
    /// Whether that row has means to trust.
    pub(crate) has_past: bool,
}

impl Blend {
    pub(crate) fn run<W: LaneWord>(&self, simd: Simd, memory: &mut [u8]) {
        W::run(simd, Row(words_mut(memory), self));
    }
}

struct Row<'a, W>(&'a mut [W], &'a Blend);

impl<W: Word> Job<W> for Row<'_, W> {
    #[inline(always)]
    fn run<L: Lanes<Word = W>>(self, lanes: L) {
        let Self(memory, blend) = self;
        let width = blend.scales.width;
        if let Some(rows) = blend.compare {
            compare(lanes, memory, rows, blend.scales);
            pad(memory, rows[2], width, [1; 2]);
        }
        if let Some(rows) = blend.detect {
            detect(lanes, memory, rows, width);
        }
        if let Some(rows @ [_, _, signs, _, _, sums]) = blend.gather {
            let stirred = gather(lanes, memory, rows, width);
            pad(memory, sums, width, [REACH[0]; 2]);
            let ([samples, means, trust], columns) = (blend.mix, width as u32);
            // It falls to none when three quarters of the row have stirred.
            let most = match blend.has_past {
                true => {
                    divide((48 * columns).saturating_sub(64 * stirred), columns).min(MOST_TRUST)
                }
                false => 0,
            };
            mix(
                lanes,
                memory,
                [samples, means, trust, signs, sums],
                blend.scales,
                most,
            );
        }
    }
}

#[inline(always)]
fn compare<L: Lanes>(lanes: L, memory: &mut [L::Word], rows: [usize; 3], scales: Scales) {
    let Scales { width, extra, .. } = scales;
    // A magnitude is first brought to 15 bits: of the full scale, or in the unit of the curve's.
    let full = (((FULL_SCALE / 4 * scales.sigma) << extra) >> 2).max(1);
    let bits = match scales.curve {
        Some(curve) => 8 + extra + u32::from(curve.exponent),
        None => u32::BITS - full.leading_zeros(),
    };
    let (up, down) = (15u32.saturating_sub(bits), bits.saturating_sub(15));
    let most = scales.curve.map_or(full, |_| (1 << bits) - 1);
    let most = most.min(u32::MAX >> (33 - L::Word::BITS));
    let factor = match scales.curve {
        Some(_) => 0,
        None => divide(1 << 23, full << up >> down),
    };
    #[cfg(dsp)]
    if L::Word::BITS == 16 && scales.curve.is_none() && down == 0 {
        return by_hand::compare(memory, rows, width, [extra, most, up, factor]);
    }
    let most = lanes.splat(most);
    along::<L, 3, 0>(
        lanes,
        memory,
        rows,
        width,
        #[inline(always)]
        |at| {
            let mean = at.get(1, 0);
            let difference = at.get(0, 0).shift_left(extra) - mean;
            let size = difference.abs().min(most).shift_left(up).shift_right(down);
            let scaled = match scales.curve {
                Some(curve) => ratio(size, curve.sigma(mean.shift_right(extra))),
                None => size.scaled(factor),
            };
            at.set(1, difference);
            at.set(2, scaled.signed_as(difference));
        },
    );
}

/// `size` in 128ths of the full scale, by long division. `sigma` has a unit 32 times as fine.
#[inline(always)]
fn ratio<L: Lanes>(size: L, sigma: L) -> L {
    let (one, full) = (size.splat(1), sigma.shift_right(3).times(FULL_SCALE / 4));
    let (mut rest, mut quotient) = (size.min(full - one), size.splat(0));
    for _ in 0..7 {
        let less = rest + rest - full;
        quotient = quotient + quotient + one + less.shift_signed(15);
        rest = less.min(rest + rest);
    }
    quotient
}

/// Noise cancels in the sum of a 3x3 window, and a change of level does not. Fine detail that moves
/// shows in the middle sample.
#[inline(always)]
fn detect<L: Lanes>(lanes: L, memory: &mut [L::Word], rows: [usize; 4], width: usize) {
    #[cfg(dsp)]
    if L::Word::BITS == 16 {
        return by_hand::detect(memory, rows, width);
    }
    along::<L, 4, 1>(
        lanes,
        memory,
        rows,
        width,
        #[inline(always)]
        |at| {
            let middle = at.get(1, 0);
            let sum = (at.get(0, -1) + at.get(0, 0) + at.get(0, 1))
                + (at.get(1, -1) + middle + at.get(1, 1))
                + (at.get(2, -1) + at.get(2, 0) + at.get(2, 1));
            at.set(
                3,
                sum.extend_sign().abs().shift_right(2) + middle.extend_sign().abs(),
            );
        },
    );
}

/// Also returns how many of the middle row have stirred.
#[inline(always)]
fn gather<L: Lanes>(lanes: L, memory: &mut [L::Word], rows: [usize; 6], width: usize) -> u32 {
    const { assert!(REACH[0] == 3 && REACH[1] == 2) };
    #[cfg(dsp)]
    if L::Word::BITS == 16 {
        return by_hand::gather(memory, rows, width);
    }
    along::<L, 6, 0>(
        lanes,
        memory,
        rows,
        width,
        #[inline(always)]
        |at| {
            at.set(
                5,
                at.get(0, 0) + at.get(1, 0) + at.get(2, 0) + at.get(3, 0) + at.get(4, 0),
            )
        },
    );
    let (signs, mut stirred) = (memory.get(rows[2]..rows[2] + width).assured(), 0);
    for part in signs.chunks(1 << 15) {
        // Counting in 16 bits keeps the vectors full.
        let mut count = 0u16;
        for &sign in part {
            count = count.wrapping_add(u16::from(sign.into() as i16 > STIRRED as i16));
            keep_rolled();
        }
        stirred += u32::from(count);
    }
    stirred
}

#[inline(always)]
fn mix<L: Lanes>(lanes: L, memory: &mut [L::Word], rows: [usize; 5], scales: Scales, most: u32) {
    let Scales { width, extra, .. } = scales;
    #[cfg(dsp)]
    if L::Word::BITS == 16 {
        return by_hand::mix(memory, rows, width, [extra, most]);
    }
    let (most, half) = (lanes.splat(most), lanes.splat((1 << extra) / 2));
    along::<L, 5, 3>(
        lanes,
        memory,
        rows,
        width,
        #[inline(always)]
        |at| {
            let (sample, difference, old) =
                (at.get(0, 0), at.get(1, 0).extend_sign(), at.get(2, 0));
            let window = (at.get(4, -3) + at.get(4, -2) + at.get(4, -1) + at.get(4, 0))
                + (at.get(4, 1) + at.get(4, 2) + at.get(4, 3));
            let change = window + at.get(3, 0).less(lanes.splat(ALONE)).shift_left(5);
            let doubt = change.less(lanes.splat(QUIET[0]) + old.times(QUIET[1]));
            let calm = lanes.splat(255).less(doubt.shift_right(2));
            // As for a plain mean of more and more frames: 8, 10, 11, 12, and so on.
            let grown = (lanes.splat(8) + old.shift_right(2)).max(old + lanes.splat(1));
            let share = calm
                .shift_left(8)
                .portion(calm)
                .portion(grown.min(most).shift_left(4));
            let trust = (share + lanes.splat(1 << 11)).shift_right(12);
            // Rounding towards the sample keeps the mean from sticking short of it.
            let moved = difference.abs().portion(trust.shift_left(4));
            at.set(
                0,
                sample - (moved + half).shift_right(extra).signed_as(difference),
            );
            at.set(1, sample.shift_left(extra) - moved.signed_as(difference));
            at.set(2, trust);
        },
    );
}
