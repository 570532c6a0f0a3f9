//! The blend's loops for Cortex-M with DSP: two 16-bit samples in each register.
//!
//! The arithmetic is that of the loops of the same names for any lanes. `sel` picks by the flags of the last
//! `usub16` or `ssub16`, and the saturating instructions leave those flags alone. A loop that takes four columns
//! at a time runs on into a row's padding, and stops short of the next row's left neighbours.

use crate::row::assembly::row_loop;
use crate::row::denoise::columns::addresses;
use crate::temporal::{ALONE, QUIET, STIRRED};

const BOTH: u32 = 0x0001_0001;

/// A magnitude is limited to `most`, shifted `up`, and multiplied by `factor`.
pub(super) fn compare<W>(
    memory: &mut [W],
    rows: [usize; 3],
    width: usize,
    [extra, most, up, factor]: [u32; 4],
) {
    let Some([samples, means, scaled]) = addresses(memory, rows, width, 2) else {
        return;
    };
    let [extra, most, factor] = [extra, most * BOTH, factor << up].map(|word| word as usize);
    // SAFETY: the rows have been checked.
    unsafe {
        row_loop!([samples, means, scaled, width, extra, most, factor, 0];
            ".macro pair s, m",
            "lsl \\s, r4; usub16 r12, \\m, \\s; usub16 \\m, \\s, \\m; sel \\s, \\m, r12", // the difference, and its size
            "uqsub16 r12, \\s, r5; sub \\s, r12; smulwb r12, r6, \\s; smulwt \\s, r6, \\s; pkhbt \\s, r12, \\s, lsl #16",
            "qsub16 r12, r7, \\s; sel \\s, \\s, r12",
            ".endm",
            "ldm r0, {{r0-r7}}",
            "2: ldrd r8, r9, [r0], #8; ldrd r10, r11, [r1]; pair r8, r10; pair r9, r11",
            "strd r10, r11, [r1], #8; strd r8, r9, [r2], #8; subs r3, #4; bgt 2b",
            ".purgem pair"
        );
    }
}

pub(super) fn detect<W>(memory: &mut [W], rows: [usize; 4], width: usize) {
    let Some([above, middle, below, signs]) = addresses(memory, rows, width, 4) else {
        return;
    };
    // SAFETY: the rows have been checked.
    unsafe {
        row_loop!([above, middle, below, signs, width, 0];
            ".macro columns step",
            "ldrd r8, r9, [r0, #\\step]!",
            ".irp row, r1, r2; ldrd r10, r11, [\\row, #\\step]!; uadd16 r8, r8, r10; uadd16 r9, r9, r11; .endr",
            ".endm",
            ".macro sign m, window",
            "ssub16 r10, r5, \\window; sel \\window, r10, \\window; bic \\window, #0x00030003",
            "ssub16 r10, r5, \\m; sel \\m, r10, \\m; add \\m, \\m, \\window, lsr #2",
            ".endm",
            // r6 has the sums of the columns at 0 and 1, and r7 of those at 0 and -1.
            "ldm r0, {{r0-r5}}; columns -4; pkhbt r7, r9, r8; mov r6, r9",
            "2: columns 8",
            "pkhbt r10, r8, r6; uadd16 r7, r7, r10; ror r7, #16; uadd16 r11, r7, r6",
            "pkhbt r7, r9, r8; uadd16 r10, r10, r7; ror r10, #16; uadd16 r12, r10, r8; mov r6, r9",
            "ldrd r8, r9, [r1, #-4]; sign r8, r11; sign r9, r12; strd r8, r9, [r3], #8",
            "subs r4, #4; bgt 2b",
            ".purgem columns; .purgem sign"
        );
    }
}

/// Also returns how many of the middle row have stirred.
pub(super) fn gather<W>(memory: &mut [W], rows: [usize; 6], width: usize) -> u32 {
    let Some([a, b, middle, d, e, sums]) = addresses(memory, rows, width, 3) else {
        return 0;
    };
    // SAFETY: the rows have been checked.
    let count = unsafe {
        row_loop!([a, b, middle, d, e, sums, width, (STIRRED * BOTH) as usize, 0, 0];
            "ldm r0, {{r0-r9}}",
            "add r10, r2, r6, lsl #1; .irp at, 0, 2, 4; strh r9, [r10, #\\at]; .endr", // no column past the width counts
            "2: ldrd r10, r11, [r2], #8",
            ".irp signs, r10, r11; uqsub16 r12, \\signs, r7; usat16 r12, #1, r12; usada8 r8, r12, r9, r8; .endr",
            ".irp row, r0, r1, r3, r4; ldrd r12, lr, [\\row], #8; add r10, r12; add r11, lr; .endr",
            "strd r10, r11, [r5], #8; subs r6, #4; bgt 2b; mov r0, r8"
        )
    };
    count as u32
}

pub(super) fn mix<W>(memory: &mut [W], rows: [usize; 5], width: usize, [extra, most]: [u32; 2]) {
    let Some([samples, means, trusts, signs, sums]) = addresses(memory, rows, width, 4) else {
        return;
    };
    let (half, mask) = (BOTH << (extra & 15) >> 1, BOTH * (0xFFFF >> (extra & 15)));
    let [extra, most, half, mask] =
        [extra, most * 0x0101_0101, half, mask].map(|word| word as usize);
    let [alone, each, base] = [ALONE * BOTH, QUIET[1], QUIET[0] * BOTH].map(|word| word as usize);
    // SAFETY: the rows have been checked.
    unsafe {
        row_loop!([samples, means, trusts, signs, sums, width, most, extra, half, mask, alone, each, base];
            "ldm r0, {{r0-r12}}; push {{r7-r9}}; push {{r10, r11}}",
            // What each old trust grows to, as a table of bytes.
            "mov r7, #0x08080808; mov r8, #0x09090909; movw r9, #0x0A0A; movt r9, #0x0C0B; movw r10, #0x0E0D; movt r10, #0x100F",
            ".irp r, r7, r8, r9, r10; uqsub8 r11, \\r, r6; sub \\r, r11; .endr; push {{r7-r10}}",
            // r6 adds up the pairs of sums from -4 to 3.
            "ldr r6, [r4, #-8]!; .irp at, 4, 8, 12; ldr r7, [r4, #\\at]; add r6, r7; .endr; mov lr, #0",
            "2: ldr r8, [r4, #16]; ldr r7, [r4], #4; sub r6, r7; pkhbt r7, r8, r7; uadd16 r7, r7, r6",
            "add r7, r6, r7, ror #16; add r6, r8", // the window
            "ldr r8, [r3], #4; ldrd r9, r10, [sp, #16]; uqsub16 r8, r8, r9; add r7, r7, r8, lsl #5", // the change
            "ldr r8, [r2]; mla r9, r8, r10, r12; uqsub16 r7, r7, r9", // the doubt
            "usat16 r7, #10, r7; mvn r7, r7, lsr #2; uxtb16 r7, r7", // calm
            "ubfx r9, r8, #16, #4; and r8, #15; ldrb r8, [sp, r8]; ldrb r9, [sp, r9]; mov r11, #0x8000",
            "smulbb r10, r7, r7; smultt r7, r7, r7; mla r8, r10, r8, r11; mla r9, r7, r9, r11",
            "pkhtb r7, r9, r8, asr #16; str r7, [r2], #4", // the trust
            "ldr r8, [r1]; ssub16 r9, lr, r8; sel r8, r9, r8",
            "smultt r9, r8, r7; smulbb r8, r8, r7; lsr r8, #4; pkhbt r8, r8, r9, lsl #12", // the move
            "ldrd r9, r10, [sp, #24]; ldr r7, [r0]; lsl r7, r9",
            "qadd16 r11, r7, r8; qsub16 r7, r7, r8; sel r7, r11, r7; str r7, [r1], #4", // the mean
            // The sample is that, rounded. Halves go away from where it was.
            "sub r11, r10, #0x00010001; sel r10, r10, r11; add r7, r10; lsr r7, r9",
            "ldr r9, [sp, #32]; and r7, r9; str r7, [r0], #4",
            "subs r5, #2; bgt 2b; add sp, #36"
        );
    }
}
