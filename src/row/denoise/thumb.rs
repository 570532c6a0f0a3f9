//! The quarter layer for Cortex-M with DSP or Helium, scheduled by hand: 16-bit samples, and no shot noise.
//!
//! ```text
//! a b    r0 walks the top row, and r3 the row that its results go to
//! c d    r1 walks the bottom row, and r2 the shares
//! ```
//!
//! Both loops start at least two columns left of the image, to fill their delays. What they store there lands
//! in padding that nothing reads again.

use core::mem::MaybeUninit;

use super::Windows;
use super::walk::{prepare, prepare_trust};
use crate::sample::words_mut;
use crate::simd::Simd;
use crate::temporal::EASING;

/// The loops load these into registers in order.
#[repr(C)]
struct Row {
    top: *const u16,
    bottom: *const u16,
    shares: *mut u16,
    target: *mut u16,
    /// Even, and not zero.
    len: usize,
    /// A window's limit is this, less its largest term, over four.
    threshold: u32,
    max: u32,
    /// From a sample to its trust, in bytes. Only a loop that eases its threshold reads this.
    shadow: MaybeUninit<usize>,
}

/// `EASES` says whether the samples have been blended across frames.
pub(super) fn run<const SPACING: usize, const EASES: bool>(
    _: Simd,
    memory: &mut [u8],
    windows: &Windows,
) {
    let (memory, before) = (words_mut::<u16>(memory), SPACING.max(2));
    if !prepare::<u16, 1>(memory, windows, SPACING, before, 2)
        || EASES && !prepare_trust(memory, windows, before, 2)
    {
        return;
    }
    let base = memory.as_mut_ptr();
    let start = |row: usize| base.wrapping_add(row - before);
    // SAFETY: each row has been checked to have `len` samples, and `SPACING` more.
    unsafe {
        row::<SPACING, EASES>(&Row {
            top: start(windows.taps[1]),
            bottom: start(windows.taps[0]),
            shares: start(windows.shares[0]),
            target: start(windows.target),
            len: before + ((windows.width + 1) & !1),
            threshold: 2 * windows.half_threshold() + 1,
            max: windows.max,
            shadow: if EASES {
                MaybeUninit::new(2 * windows.shadow)
            } else {
                MaybeUninit::uninit()
            },
        });
    }
}

/// Two windows at a time. r10 and r11 are the delays, r12 masks 12 bits of each half, and lr is the threshold.
#[cfg(not(helium))]
#[inline(always)]
unsafe fn row<const SPACING: usize, const EASES: bool>(row: &Row) {
    const { assert!(EASING == 13) };
    // SAFETY: the caller vouches for the rows. Every other register is put back.
    unsafe {
        core::arch::asm!(
            #[cfg(dsp_optional)]
            ".cpu cortex-m33",
            "push {{r4-r11}}",
            ".if {eases}", // the shadow, half the threshold in 256ths, and the threshold
            "ldm r0, {{r0-r7}}; bic r8, r5, #1; lsl r8, #7; pkhbt r9, r5, r5, lsl #16; push {{r7-r9}}",
            ".else; ldm r0, {{r0-r6}}; .endif",
            "add r4, r3, r4, lsl #1; pkhbt lr, r5, r5, lsl #16; pkhbt r6, r6, r6, lsl #16",
            "movs r7, #0; mov r8, #0x00070007; orr r8, r8, #0x80008000; add r9, r8, #0x00010001",
            "push {{r4, r6-r9}}", // the end, max, zero, and two biases for rounding
            "mvn r12, #0xF000F000; mov r10, #0; mov r11, #0",
            "2: .if {eases}",
            "ldrd r4, r8, [sp, #20]; add r6, r0, r4; add r4, r1; ldrd r6, r7, [r6]; ldrd r4, r5, [r4]; add r4, r6; add r5, r7",
            ".if {spacing} == 1; add r4, r4, r4, lsr #16; add r4, r4, r5, lsl #16; .else; add r4, r5; .endif", // the trust
            "add r5, r4, r4, lsl #1; bic r4, #0x00030003; add r4, r5, r4, lsr #2", // 13 quarters of that
            "smulwb r5, r8, r4; smulwt r4, r8, r4; pkhbt r4, r5, r4, lsl #16",
            "ldr r5, [sp, #28]; sub lr, r5, r4, lsl #1",
            ".endif",
            "ldr r5, [r0, #2 * {spacing}]; ldr r4, [r0], #4", // b and a
            "ldr r7, [r1, #2 * {spacing}]; ldr r6, [r1], #4", // d and c
            "add r8, r4, r6; usub16 r6, r6, r4; add r9, r5, r7; usub16 r7, r7, r5", // each column's sum and rise
            "usub16 r4, r9, r8; usub16 r8, r8, r9; sel r8, r8, r4", // the slope x, and its size
            "uadd16 r5, r6, r7; ssub16 r9, r6, r7; ssub16 r6, r7, r6; sel r9, r6, r9", // y, the twist z, and its size
            "ldr r7, [sp, #8]; ssub16 r7, r7, r5; sel r7, r7, r5; add r8, r7", // both slopes' sizes
            "usub16 r7, r8, r9; sel r8, r8, r9; uqsub16 r7, lr, r8",
            "and r7, r12, r7, lsr #2; orr r8, r7, #0x80008000; add r7, r8", // the limit and twice it, less 2^15
            // Saturating at one end and then at the other leaves the limit less the limited term.
            "qadd16 r4, r4, r8; uqsub16 r4, r7, r4",
            "qadd16 r5, r5, r8; uqsub16 r5, r7, r5",
            "qadd16 r6, r6, r8; uqsub16 r6, r7, r6",
            // Offsets of 2^15 come in pairs. They drop out of the total, with a carry unless it is negative.
            "usub16 r4, r4, r8; usub16 r8, r5, r6; add r5, r6; usub16 r5, r7, r5", // -x, z - y and z + y
            "uadd16 r6, r8, r4; usub16 r8, r4, r8", // the shares of a and c
            ".if {spacing} == 1",
            "uadd16 r7, r5, r4; pkhbt r10, r10, r7, lsl #16; usub16 r6, r6, r10; lsr r10, r7, #16", // b's, negated
            "usub16 r7, r5, r4; pkhbt r11, r11, r7, lsl #16; uadd16 r8, r8, r11; lsr r11, r7, #16", // d's
            ".else",
            "usub16 r6, r6, r10; uadd16 r10, r5, r4",
            "uadd16 r8, r8, r11; usub16 r11, r5, r4",
            ".endif",
            "ldr r4, [r2]; str r8, [r2], #4; ldrd r8, r9, [sp, #12]",
            "uadd16 r6, r6, r4; sel r8, r9, r8; uadd16 r6, r6, r8; and r6, r12, r6, lsr #4", // the move, plus 2^11
            "ldr r4, [r0, #-4]; add r4, #0x08000800; uqsub16 r4, r4, r6",
            "ldrd r5, r7, [sp]; usub16 r6, r4, r7; sel r4, r7, r4; str r4, [r3], #4",
            "cmp r3, r5; bne 2b",
            "add sp, #20 + 12 * {eases}; pop {{r4-r11}}",
            spacing = const SPACING,
            eases = const EASES as u8,
            inout("r0") row => _,
            out("r1") _, out("r2") _, out("r3") _, out("r12") _, out("lr") _,
        )
    }
}

/// Eight windows at a time. r4 and r5 are the delays, or for a spacing over 2, the stack.
#[cfg(helium)]
#[inline(always)]
unsafe fn row<const SPACING: usize, const EASES: bool>(row: &Row) {
    // SAFETY: the caller vouches for the rows. Every other register is put back.
    unsafe {
        core::arch::asm!(
            ".cpu cortex-m55",
            ".macro delay q, r, at",
            ".if {spacing} <= 2; vshlc \\q, \\r, #16 * {spacing}; .else",
            "vstrh.16 \\q, [sp, #\\at + 16]; vldrh.u16 q5, [sp, #\\at + 16 - 2 * {spacing}]; vstrh.16 \\q, [sp, #\\at]; vmov \\q, q5",
            ".endif",
            ".endm",
            "push {{r4-r10}}; vpush {{d8-d15}}; .if {spacing} > 2; sub sp, #64; .endif",
            ".if {eases}; ldm r0, {{r0-r7}}; add r8, r1, r7; add r7, r0; lsr r9, r5, #1; mov r10, #32 * {easing}",
            ".else; ldm r0, {{r0-r6}}; .endif",
            "vdup.16 q6, r5; vdup.16 q7, r6; dlstp.16 lr, r4",
            "2: vldrh.u16 q1, [r0, #2 * {spacing}]; vldrh.u16 q0, [r0], #16", // b and a
            "vldrh.u16 q3, [r1, #2 * {spacing}]; vldrh.u16 q2, [r1], #16", // d and c
            "vadd.i16 q4, q0, q2; vsub.i16 q2, q2, q0; vadd.i16 q5, q1, q3; vsub.i16 q3, q3, q1", // each column's sum and rise
            "vsub.i16 q1, q5, q4; vadd.i16 q5, q2, q3; vsub.i16 q2, q3, q2", // x, y and z
            "vabs.s16 q4, q1; vabs.s16 q3, q5; vadd.i16 q4, q4, q3; vmaxa.s16 q4, q2",
            ".if {eases}", // what the threshold loses is added to the size instead
            "vldrh.u16 q3, [r7, #2 * {spacing}]; vldrh.u16 q7, [r7], #16; vadd.i16 q3, q3, q7",
            "vldrh.u16 q7, [r8, #2 * {spacing}]; vadd.i16 q3, q3, q7; vldrh.u16 q7, [r8], #16; vadd.i16 q3, q3, q7",
            "vmul.i16 q3, q3, r10; vbic.i16 q3, #127; vqdmulh.s16 q3, q3, r9",
            "vadd.i16 q4, q4, q3; vadd.i16 q4, q4, q3; vdup.16 q7, r6",
            ".endif",
            "vqsub.u16 q4, q6, q4; vshr.u16 q4, q4, #2; vneg.s16 q3, q4", // the limits
            "vmin.s16 q1, q1, q4; vmax.s16 q1, q1, q3",
            "vmin.s16 q5, q5, q4; vmax.s16 q5, q5, q3",
            "vmin.s16 q2, q2, q4; vmax.s16 q2, q2, q3",
            "vadd.i16 q3, q1, q5; vsub.i16 q1, q1, q5", // the slopes' sum and difference
            "vsub.i16 q4, q1, q2; delay q4, r4, 0; vadd.i16 q4, q4, q2; vsub.i16 q4, q4, q3", // for the top row
            "vadd.i16 q3, q3, q2; delay q3, r5, 32; vsub.i16 q3, q3, q1; vsub.i16 q3, q3, q2", // for the bottom
            "vldrh.u16 q1, [r2]; vstrh.16 q3, [r2], #16; vadd.i16 q4, q4, q1",
            "vshr.s16 q1, q4, #15; vadd.i16 q4, q4, q1; vrshr.s16 q4, q4, #4; vsub.i16 q0, q0, q4",
            "vmov.i16 q1, #0; vmax.s16 q0, q0, q1; vmin.s16 q0, q0, q7; vstrh.16 q0, [r3], #16",
            "letp lr, 2b",
            ".if {spacing} > 2; add sp, #64; .endif; vpop {{d8-d15}}; pop {{r4-r10}}",
            ".purgem delay",
            easing = const EASING,
            spacing = const SPACING,
            eases = const EASES as u8,
            inout("r0") row => _,
            out("r1") _, out("r2") _, out("r3") _, out("r12") _, out("lr") _,
            out("q0") _, out("q1") _, out("q2") _, out("q3") _,
        )
    }
}
