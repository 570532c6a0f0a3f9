//! One plane's part of a line of the history, to and from rows of means and trust.
//!
//! A sample is kept as `mean << 4 | trust`. The low 16 bits of each come first, little-endian. For pixels
//! of over 8 bits, a run of third bytes follows.

use crate::invariant::broken;
use crate::row::keep_rolled;
use crate::sample::Word;

/// The rows that start at `rows`, which must not overlap.
#[inline(always)]
fn pair<W>(memory: &mut [W], rows: [usize; 2], width: usize) -> Option<[&mut [W]; 2]> {
    memory
        .get_disjoint_mut(rows.map(|row| row..row + width))
        .ok()
}

/// Fills the rows of means and of trust. Without `bytes`, both are zero.
#[inline(always)]
pub(crate) fn recall<W: Word>(bytes: &[u8], memory: &mut [W], rows: [usize; 2], width: usize) {
    let Some([means, trusts]) = pair(memory, rows, width) else {
        return broken();
    };
    let (low, high) = bytes.split_at_checked(2 * width).unwrap_or_default();
    let (places, low) = (means.iter_mut().zip(trusts), low.as_chunks().0);
    if low.is_empty() {
        for (mean, trust) in places {
            (*mean, *trust) = (W::from(0), W::from(0));
            keep_rolled();
        }
    } else if high.is_empty() {
        for ((mean, trust), &low) in places.zip(low) {
            let word = u16::from_le_bytes(low);
            (*mean, *trust) = (W::from(word >> 4), W::from(word & 15));
            keep_rolled();
        }
    } else {
        for (((mean, trust), &low), &high) in places.zip(low).zip(high) {
            let word = u16::from_le_bytes(low);
            *mean = W::from(word >> 4).wrapping_add(W::from(high.into()) << 12);
            *trust = W::from(word & 15);
            keep_rolled();
        }
    }
}

/// The way back.
#[inline(always)]
pub(crate) fn keep<W: Word>(bytes: &mut [u8], memory: &mut [W], rows: [usize; 2], width: usize) {
    let (Some([means, trusts]), Some((low, high))) = (
        pair(memory, rows, width),
        bytes.split_at_mut_checked(2 * width),
    ) else {
        return broken();
    };
    for ((low, &mean), &trust) in low.as_chunks_mut().0.iter_mut().zip(&*means).zip(&*trusts) {
        *low = ((mean.into() as u16) << 4 | trust.into() as u16).to_le_bytes();
        keep_rolled();
    }
    for (high, &mean) in high.iter_mut().zip(&*means) {
        *high = (mean.into() >> 12) as u8;
        keep_rolled();
    }
}
