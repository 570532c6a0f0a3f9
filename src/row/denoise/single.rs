//! The quarter layer a window at a time, for cores without vectors: 16-bit samples, and steady noise.
//!
//! One loop serves every spacing, which saves flash. It takes every `spacing`th column, and comes back
//! for the others, so that a window's right column is the next one's left. It starts one window left of
//! the image. What it stores there lands in padding that nothing reads again.

use super::Windows;
use super::walk::prepare;
use crate::row::keep_rolled;
use crate::sample::words_mut;
use crate::simd::Simd;

/// Distances are in bytes, from the top row. The Cortex-M loop knows this order.
#[repr(C)]
struct Run {
    /// The first window's top left.
    start: *mut u16,
    bottom: isize,
    /// No window starts here or later.
    end: *mut u16,
    /// A window's limit is this, less its largest term, over four.
    threshold: i32,
    shares: isize,
    target: isize,
    stride: usize,
    max: i32,
}

pub(super) fn run(_: Simd, memory: &mut [u8], windows: &Windows) {
    let (memory, spacing) = (words_mut::<u16>(memory), windows.spacing);
    if !prepare::<u16, 1>(memory, windows, spacing, spacing, 1) {
        return;
    }
    let top = memory.as_mut_ptr().wrapping_add(windows.taps[1]);
    let distance = |row: usize| 2 * (row as isize - windows.taps[1] as isize);
    let mut run = Run {
        start: top.wrapping_sub(spacing),
        bottom: distance(windows.taps[0]),
        end: top.wrapping_add(windows.width),
        threshold: 2 * windows.half_threshold() as i32 + 1,
        shares: distance(windows.shares[0]),
        target: distance(windows.target),
        stride: 2 * spacing,
        max: windows.max as i32,
    };
    while run.start != top {
        // SAFETY: `prepare` has checked that each row has `spacing` samples on either side.
        unsafe { along(&run) };
        run.start = run.start.wrapping_add(1);
        keep_rolled();
    }
}

#[cfg(not(thumb))]
#[inline(always)]
unsafe fn along(run: &Run) {
    // SAFETY: the caller vouches for each row from `start` to a stride past `end`.
    unsafe {
        let column = |top: *mut u16| {
            let (top, bottom) = (i32::from(*top), i32::from(*top.byte_offset(run.bottom)));
            (top, bottom + top, bottom - top)
        };
        let (mut at, mut left, mut b_share, mut d_share) = (run.start, column(run.start), 0, 0);
        while at < run.end {
            let next = at.byte_add(run.stride);
            let right = column(next);
            let (x, y, z) = (right.1 - left.1, right.2 + left.2, right.2 - left.2);
            let limit = (run.threshold - (x.abs() + y.abs()).max(z.abs())).max(0) >> 2;
            let [x, y, z] = [x, y, z].map(|term| term.min(limit).max(-limit));
            let (sum, difference) = (x + y, x - y);

            let shares = at.byte_offset(run.shares).cast::<i16>();
            let total = i32::from(*shares) + z - sum + b_share;
            *shares = (d_share - difference - z) as i16;
            let moved = left.0 - ((total + 8 + (total >> 31)) >> 4);
            *at.byte_offset(run.target) = moved.min(run.max).max(0) as u16;
            (at, left, b_share, d_share) = (next, right, difference - z, sum + z);
            keep_rolled();
        }
    }
}

/// The same, scheduled by hand in the instructions of a Cortex-M0, where the compiler's loop spills.
///
/// r8 and r9 are the left column's sum and rise, and r10 and r11 the last window's shares for it.
#[cfg(thumb)]
#[inline(always)]
unsafe fn along(run: &Run) {
    /// Limits a term to between r6 and r7.
    macro_rules! within {
        ($r:literal) => {
            concat!(
                "cmp ",
                $r,
                ", r7; ble 3f; movs ",
                $r,
                ", r7; 3: cmp ",
                $r,
                ", r6; bge 3f; movs ",
                $r,
                ", r6; 3:"
            )
        };
    }
    // SAFETY: the caller vouches for the rows. Every other register is put back.
    unsafe {
        core::arch::asm!(
            "push {{r4-r7}}; mov r4, r8; mov r5, r9; mov r6, r10; mov r7, r11; push {{r4-r7}}",
            "movs r7, r0; ldm r7!, {{r0-r3}}; mov lr, r2; mov r12, r3; ldm r7!, {{r2-r5}}; push {{r2-r5}}",
            "ldrh r2, [r0]; ldrh r3, [r0, r1]; adds r4, r2, r3; subs r3, r3, r2; mov r8, r4; mov r9, r3",
            "movs r2, #0; mov r10, r2; mov r11, r2; ldr r7, [sp, #8]",
            "2: adds r7, r0; ldrh r2, [r7]; ldrh r3, [r7, r1]; adds r4, r2, r3; subs r3, r3, r2", // the right column
            "mov r2, r8; mov r8, r4; subs r2, r4, r2",                                            // x
            "mov r4, r9; mov r9, r3; subs r5, r3, r4; adds r3, r4", // z and y
            "negs r4, r2; bpl 3f; movs r4, r2; 3: negs r6, r3; bpl 3f; movs r6, r3; 3: adds r4, r6",
            "negs r6, r5; bpl 3f; movs r6, r5; 3: cmp r4, r6; bge 3f; movs r4, r6; 3:", // the largest term
            "mov r7, r12; subs r7, r4; bpl 3f; movs r7, #0; 3: lsrs r7, #2; negs r6, r7", // the limits
            within!("r2"),
            within!("r3"),
            within!("r5"),
            "adds r4, r2, r3; subs r2, r2, r3", // the slopes' sum and difference
            "subs r3, r5, r4; add r3, r10; subs r6, r2, r5; mov r10, r6", // for the top row
            "mov r6, r11; subs r6, r2; subs r6, r5; adds r4, r5; mov r11, r4", // for the bottom
            "ldr r4, [sp]; ldrsh r2, [r0, r4]; strh r6, [r0, r4]",
            "adds r3, r2; bpl 3f; subs r3, #1; 3: adds r3, #8; asrs r3, #4; ldrh r2, [r0]; subs r2, r3",
            "ldr r4, [sp, #12]; cmp r2, r4; bhi 5f",
            "4: ldr r4, [sp, #4]; strh r2, [r0, r4]; ldr r7, [sp, #8]; adds r0, r7; cmp r0, lr; blo 2b",
            "add sp, #16; pop {{r4-r7}}; mov r8, r4; mov r9, r5; mov r10, r6; mov r11, r7; pop {{r4-r7}}; b 7f",
            "5: asrs r2, #31; bics r4, r2; movs r2, r4; b 4b; 7:", // zero or max
            inout("r0") run => _,
            out("r1") _, out("r2") _, out("r3") _, out("r12") _, out("lr") _,
        )
    }
}
