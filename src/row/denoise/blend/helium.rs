//! The blend's loops for Helium: eight 16-bit samples in each register.
//!
//! The arithmetic is that of the loops of the same names for any lanes.

use crate::row::assembly::row_loop;
use crate::row::denoise::columns::addresses;
use crate::temporal::{ALONE, QUIET, STIRRED};

/// A magnitude is limited to `most`, shifted `up`, and multiplied by `factor`.
pub(super) fn compare<W>(memory: &mut [W], rows: [usize; 3], width: usize, numbers: [u32; 4]) {
    let Some([samples, means, scaled]) = addresses(memory, rows, width, 0) else {
        return;
    };
    let [extra, most, up, factor] = numbers.map(|word| word as usize);
    // SAFETY: the rows have been checked.
    unsafe {
        row_loop!([samples, means, scaled, width, extra, most, up, factor];
            "ldm r0, {{r0-r7}}; vdup.16 q2, r5; vdup.16 q3, r7; dlstp.16 lr, r3",
            "2: vldrh.u16 q0, [r0], #16; vldrh.u16 q1, [r1]; vshl.u16 q0, r4; vsub.i16 q0, q0, q1; vstrh.16 q0, [r1], #16",
            "vabs.s16 q1, q0; vmin.u16 q1, q1, q2; vshl.u16 q1, r6; vmulh.u16 q1, q1, q3",
            "vpt.s16 lt, q0, zr; vnegt.s16 q1, q1; vstrh.16 q1, [r2], #16; letp lr, 2b"
        );
    }
}

pub(super) fn detect<W>(memory: &mut [W], rows: [usize; 4], width: usize) {
    let Some([above, middle, below, signs]) = addresses(memory, rows, width, 1) else {
        return;
    };
    // SAFETY: the rows have been checked.
    unsafe {
        row_loop!([above, middle, below, signs, width];
            // The sums of the last two columns carry over: r5 has one of them, and r6 both.
            "ldm r0, {{r0-r4}}; ldr r6, [r0, #-2]; .irp row, r1, r2; ldr r5, [\\row, #-2]; uadd16 r6, r6, r5; .endr",
            "lsr r5, r6, #16; sub r0, #14; sub r2, #14; dlstp.16 lr, r4",
            "2: vldrh.u16 q0, [r1, #2]; vldrh.u16 q2, [r1], #16",
            ".irp row, r0, r2; vldrh.u16 q1, [\\row, #16]!; vadd.i16 q0, q0, q1; .endr",
            "vmov q1, q0; vshlc q1, r5, #16; vadd.i16 q1, q1, q0; vshlc q0, r6, #32; vadd.i16 q0, q0, q1",
            "vabs.s16 q0, q0; vshr.u16 q0, q0, #2; vabs.s16 q2, q2; vadd.i16 q0, q0, q2; vstrh.16 q0, [r3], #16",
            "letp lr, 2b"
        );
    }
}

/// Also returns how many of the middle row have stirred.
pub(super) fn gather<W>(memory: &mut [W], rows: [usize; 6], width: usize) -> u32 {
    let Some([a, b, middle, d, e, sums]) = addresses(memory, rows, width, 0) else {
        return 0;
    };
    // SAFETY: the rows have been checked.
    let count = unsafe {
        row_loop!([0, middle, a, b, d, e, sums, width, STIRRED as usize];
            "ldm r0, {{r0-r8}}; vmov.i16 q2, #1; dlstp.16 lr, r7",
            "2: vldrh.u16 q0, [r1], #16; vpt.u16 hi, q0, r8; vaddvat.u16 r0, q2",
            ".irp row, r2, r3, r4, r5; vldrh.u16 q1, [\\row], #16; vadd.i16 q0, q0, q1; .endr",
            "vstrh.16 q0, [r6], #16; letp lr, 2b"
        )
    };
    count as u32
}

pub(super) fn mix<W>(memory: &mut [W], rows: [usize; 5], width: usize, numbers: [u32; 2]) {
    let Some([samples, means, trusts, signs, sums]) = addresses(memory, rows, width, 3) else {
        return;
    };
    let ([extra, most], [base, each]) = (
        numbers.map(|word| word as usize),
        QUIET.map(|word| word as usize),
    );
    // SAFETY: the rows have been checked.
    unsafe {
        row_loop!([samples, means, trusts, signs, sums, width, most, extra, ALONE as usize, 32, each, base];
            "ldm r0, {{r0-r11}}; vdup.16 q4, r6; negs r6, r7",
            "vmov.i16 q5, #255; vmov.i16 q6, #8; vmov.i16 q7, #1; dlstp.16 lr, r5",
            "2: vldrh.u16 q0, [r4], #16",
            ".irp at, -22, -20, -18, -14, -12, -10; vldrh.u16 q1, [r4, #\\at]; vadd.i16 q0, q0, q1; .endr",
            "vldrh.u16 q1, [r3], #16; vqsub.u16 q1, q1, r8; vmla.s16 q0, q1, r9", // the change
            "vldrh.u16 q2, [r2]; vmul.i16 q1, q2, r10; vadd.i16 q1, q1, r11; vqsub.u16 q0, q0, q1", // the doubt
            "vshr.u16 q0, q0, #2; vqsub.u16 q0, q5, q0", // calm
            "vshr.u16 q1, q2, #2; vadd.i16 q1, q1, q6; vadd.i16 q2, q2, q7; vmax.u16 q1, q1, q2; vmin.u16 q1, q1, q4",
            "vmul.i16 q0, q0, q0; vrmulh.u16 q0, q0, q1; vstrh.16 q0, [r2], #16", // the trust
            "vldrh.u16 q1, [r1]; vabs.s16 q2, q1; vshl.i16 q0, q0, #12; vmulh.u16 q2, q2, q0", // the move
            "vmov q3, q2; vrshl.u16 q3, r6; vptt.s16 lt, q1, zr; vnegt.s16 q2, q2; vnegt.s16 q3, q3",
            "vldrh.u16 q0, [r0]; vsub.i16 q3, q0, q3; vstrh.16 q3, [r0], #16",
            "vshl.u16 q0, r7; vsub.i16 q0, q0, q2; vstrh.16 q0, [r1], #16; letp lr, 2b"
        );
    }
}
