//! The fit layer for Helium: 16-bit samples, and no shot noise. The assembler unrolls `fit_helium.s` by the table.

use super::Windows;
use super::walk::{prepare, prepare_trust};
use crate::layer::{FITS, Fit};
use crate::row::assembly::row_loop;
use crate::sample::words_mut;
use crate::simd::Simd;
use crate::temporal::EASING;

/// Runs the layer `FITS[INDEX]`, which has `GAPS + 1` rows of taps. `EASES` says whether there is a trust.
pub(super) fn run<const INDEX: usize, const GAPS: usize, const EASES: bool>(
    _: Simd,
    memory: &mut [u8],
    windows: &Windows,
) {
    let (memory, span) = (
        words_mut::<u16>(memory),
        GAPS * usize::from(FITS[INDEX].spacing),
    );
    if !prepare::<u16, GAPS>(memory, windows, span, span, 1)
        || EASES && !prepare_trust(memory, windows, span, 1)
    {
        return;
    }
    let (base, sigma) = (
        memory.as_mut_ptr().expose_provenance(),
        windows.sigma as usize,
    );
    let start = |row: usize| base.wrapping_add(2 * row.wrapping_sub(span));
    let grain = (usize::BITS - (sigma >> 8).leading_zeros()).min(7) as usize;
    let in_grains = |eighths: u16| (usize::from(eighths) * sigma) >> (7 + grain);
    // In the order that `fit_helium.s` gives.
    let words = core::array::from_fn(|index| match index {
        ..5 => start(windows.taps[GAPS.saturating_sub(index)]),
        5..9 => start(windows.shares[index - 5]),
        9 => start(windows.target),
        10 => grain.wrapping_neg(),
        11 => span + windows.width,
        12 => 2 * windows.shadow,
        13 => grain.wrapping_sub(8),
        14 => windows.max as usize,
        15 => in_grains(Fit::STRONG),
        _ => in_grains(FITS[INDEX].terms[index % 8].threshold),
    });
    // SAFETY: each row has been checked to have its width, and a span on either side.
    unsafe { row::<INDEX, GAPS, EASES>(&words) }
}

/// Four bits for each weight of a term's context: its own number of bits, and 8 if it is negative.
const fn context(index: usize, term: usize) -> u32 {
    let (mut packed, mut other) = (0, 0);
    while other < 8 {
        let weight = FITS[index].terms[term].context[other];
        packed |=
            (8 - weight.unsigned_abs().leading_zeros() + 8 * (weight < 0) as u32) << (4 * other);
        other += 1;
    }
    packed
}

/// A bit for each term that is halved.
const fn halved(index: usize) -> u32 {
    let (mut bits, mut term) = (0, 0);
    while term < 8 {
        bits |= (FITS[index].terms[term].halved as u32) << term;
        term += 1;
    }
    bits
}

/// The compiler cannot tell how long the loop is, so no code of its own may have to branch across it.
#[inline(never)]
unsafe fn row<const INDEX: usize, const GAPS: usize, const EASES: bool>(words: &[usize; 24]) {
    // SAFETY: the caller vouches for the rows.
    unsafe {
        row_loop!(*words; include_str!("fit_helium.s");
            gaps = GAPS, spacing = FITS[INDEX].spacing, eases = EASES as u8, easing = EASING, halved = halved(INDEX),
            x = context(INDEX, 0), y = context(INDEX, 1), xy = context(INDEX, 2), xx = context(INDEX, 3),
            yy = context(INDEX, 4), xxy = context(INDEX, 5), xyy = context(INDEX, 6), xxyy = context(INDEX, 7)
        );
    }
}
