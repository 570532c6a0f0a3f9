//! One plane's part of a line of the history, to and from rows of means and trust.
//!
//! A sample is kept as `mean << 4 | trust`. The low 16 bits of each come first, little-endian. For pixels
//! of over 8 bits, a run of third bytes follows.

use crate::invariant::{Assured, broken};
#[cfg(dsp)]
use crate::row::assembly::row_loop;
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
    let low = low.as_chunks().0;
    #[cfg(dsp)]
    let (low, means, trusts) = match high.is_empty() {
        true => {
            // SAFETY: `low` is only read.
            let done =
                unsafe { by_hand::<W, false>(low.as_ptr().cast_mut(), low.len(), means, trusts) };
            (
                low.get(done..).assured(),
                means.get_mut(done..).assured(),
                trusts.get_mut(done..).assured(),
            )
        }
        false => (low, means, trusts),
    };
    let places = means.iter_mut().zip(trusts);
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
    let low = low.as_chunks_mut().0;
    #[cfg(dsp)]
    // SAFETY: `low` may be written.
    let done = unsafe { by_hand::<W, true>(low.as_mut_ptr(), low.len(), means, trusts) };
    #[cfg(not(dsp))]
    let done = 0;
    let rest = means
        .get(done..)
        .assured()
        .iter()
        .zip(trusts.get(done..).assured());
    for (low, (&mean, &trust)) in low.get_mut(done..).assured().iter_mut().zip(rest) {
        *low = ((mean.into() as u16) << 4 | trust.into() as u16).to_le_bytes();
        keep_rolled();
    }
    for (high, &mean) in high.iter_mut().zip(&*means) {
        *high = (mean.into() >> 12) as u8;
        keep_rolled();
    }
}

/// Recalls or `KEEPS` the low bits of 16-bit samples, eight at a time, and returns how many samples that was. The
/// history has `len` of them from `low` on.
#[cfg(dsp)]
#[inline(always)]
unsafe fn by_hand<W, const KEEPS: bool>(
    low: *mut [u8; 2],
    len: usize,
    means: &mut [W],
    trusts: &mut [W],
) -> usize {
    let len = len.min(means.len()).min(trusts.len()) & !7;
    if len == 0 || size_of::<W>() != 2 {
        return 0;
    }
    let [means, trusts] = [means, trusts].map(|row| row.as_mut_ptr().expose_provenance());
    let words = [low.expose_provenance(), means, trusts, len];
    #[cfg(helium)]
    // SAFETY: each row has `len` samples, and the caller vouches for the history.
    unsafe {
        row_loop!(words;
            "ldm r0, {{r0-r3}}; vmov.i16 q2, #15; dlstp.16 lr, r3; 2:",
            ".if {keeps}",
            "vldrh.u16 q0, [r1], #16; vldrh.u16 q1, [r2], #16; vsli.16 q1, q0, #4; vstrb.8 q1, [r0], #16",
            ".else",
            "vldrb.u8 q0, [r0], #16; vshr.u16 q1, q0, #4; vand q0, q0, q2; vstrh.16 q1, [r1], #16; vstrh.16 q0, [r2], #16",
            ".endif",
            "letp lr, 2b";
            keeps = KEEPS as u8
        );
    }
    #[cfg(not(helium))]
    // SAFETY: as above.
    unsafe {
        row_loop!(words;
            ".macro pair mean, trust; .if {keeps}", // the history may lie at any address
            "and \\mean, r4; orr \\mean, \\trust, \\mean, lsl #4; str \\mean, [r0], #4",
            ".else",
            "ldr \\trust, [r0], #4; and \\mean, r4, \\trust, lsr #4; and \\trust, #0x000F000F",
            ".endif; .endm",
            "ldm r0, {{r0-r3}}; mvn r4, #0xF000F000; 2:",
            ".if {keeps}; ldm r1!, {{r5-r8}}; ldm r2!, {{r9-r12}}; .endif",
            "pair r5, r9; pair r6, r10; pair r7, r11; pair r8, r12",
            ".if !{keeps}; stm r1!, {{r5-r8}}; stm r2!, {{r9-r12}}; .endif",
            "subs r3, #8; bgt 2b",
            ".purgem pair";
            keeps = KEEPS as u8
        );
    }
    len
}
