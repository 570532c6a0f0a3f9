//! The default kernel's row loop for Cortex-M, scheduled by hand: `wmc`, simultaneous, at a full
//! step, in 16 bits. The compiler spills half of this window to the stack; here nothing spills.
//!
//! These loops, and their like elsewhere, are not naked functions, which a C library would export.
//!
//! ```text
//! a b c    r0 walks the row above, which the results replace
//! d u e    r1 the row itself, up to the address in r3
//! f g h    r2 the row below
//! ```

#[cfg(helium)]
use super::helium::wmc as row;
use super::{Pass, Simd};
use crate::sample::words_mut;

const LANES: usize = if cfg!(dsp) { 2 } else { 1 };

pub(super) fn run_wmc(_: Simd, memory: &mut [u8], pass: &Pass<'_>) {
    let memory = words_mut::<u16>(memory);
    if let Some(len @ 1..) = pass.checked_len(LANES, -1, memory.len()) {
        // SAFETY: `len` samples of each row, and one on either side, are in `memory`.
        unsafe {
            let base = memory.as_mut_ptr();
            let [above, centre, below] = pass.rows;
            row(
                base.add(above),
                base.add(centre),
                base.add(below),
                base.add(centre + len),
            );
        }
    }
}

/// Two samples at a time, by the steps of `candidates::Wmc` and `Pair::reach`.
#[cfg(all(dsp, not(helium)))]
#[inline(always)]
unsafe fn row(above: *mut u16, centre: *const u16, below: *const u16, end: *const u16) {
    /// Puts the lesser of two candidates in r6, and the greater in lr.
    macro_rules! sort {
        ($p:literal, $q:literal) => {
            concat!(
                "usub16 r6, ",
                $p,
                ", ",
                $q,
                "; sel r6, ",
                $q,
                ", ",
                $p,
                "; sel lr, ",
                $p,
                ", ",
                $q
            )
        };
    }
    /// Keeps the nearest from above in r11, and from below in r12.
    macro_rules! keep_nearest {
        () => {
            "usub16 r5, r11, r6; sel r11, r6, r11; usub16 r5, r12, lr; sel r12, r12, lr"
        };
    }
    // SAFETY: the caller vouches for the rows. Every other register is put back.
    unsafe {
        core::arch::asm!(
            #[cfg(dsp_optional)]
            ".cpu cortex-m33",
            "push {{r4-r11}}",
            "movw r5, #{reciprocal} & 0xFFFF; movt r5, #{reciprocal} >> 16; mov r6, #0x8000; push {{r5, r6}}",
            "ldr r4, [r0, #-2]", // a, which is the last round's c
            "2: ldr r5, [r0]; ldr r6, [r2], #4",
            "add r7, r5, r6; usub16 r5, r5, r6", // dy
            "ldr r6, [r1, #-2]; ldr r8, [r1, #2]",
            "add r7, r6; add r7, r8; usub16 r6, r6, r8", // dx
            "ldr r8, [r1]; add r8, r8, r8, lsl #1; lsl r8, r8, #1; usub16 r7, r7, r8", // cross
            "uadd16 r8, r4, r7; ldr r9, [r2, #-2]; uadd16 r7, r9, r7", // a and h, with cross
            "ldr r4, [r0, #2]; ldr r9, [r2, #-6]", // c and f
            "uadd16 r10, r8, r9; uadd16 r8, r8, r4; uadd16 r9, r7, r9; uadd16 r7, r7, r4",
            "uadd16 r10, r10, r6; usub16 r7, r7, r6", // left and right
            "uadd16 r8, r8, r5; usub16 r9, r9, r5", // top and bottom
            "usub16 r11, r10, r7; sel r11, r7, r10; sel r12, r10, r7",
            "uadd16 r10, r10, r6; usub16 r7, r7, r6", // leaning further
            sort!("r8", "r9"),
            "uadd16 r8, r8, r5; usub16 r9, r9, r5", // leaning further
            keep_nearest!(),
            "uadd16 r11, r11, r11; uadd16 r12, r12, r12",
            "uadd16 r5, r8, r10; uadd16 r8, r8, r7", // the top corners
            sort!("r5", "r8"),
            keep_nearest!(),
            "uadd16 r5, r9, r10; uadd16 r9, r9, r7", // the bottom corners
            sort!("r5", "r9"),
            keep_nearest!(),
            "uadd16 r5, r11, r12; sel r11, r12, r11", // the nearer
            "movs r6, #0; usub16 r5, r6, r5; sel r11, r6, r11", // or zero
            "ldrd r5, r6, [sp]; smlawb r7, r5, r11, r6; smlawt r8, r5, r11, r6; pkhtb r7, r8, r7, asr #16",
            "ldr r8, [r1], #4; uadd16 r7, r7, r8; str r7, [r0], #4",
            "cmp r1, r3; bne 2b",
            "add sp, #8; pop {{r4-r11}}",
            reciprocal = const (1u64 << 32) / 12 + 1,
            inout("r0") above => _,
            inout("r1") centre => _,
            inout("r2") below => _,
            inout("r3") end => _,
            out("r12") _, out("lr") _,
        )
    }
}

/// A sample at a time, in the instructions of a Cortex-M0.
///
/// Opposite half-windows are the Laplacian plus and minus a slope. Of those two, only the one whose
/// slope opposes the Laplacian can be the nearest, and if the Laplacian is zero, they all tie. So
/// there are four candidates, `|Laplacian| - |slope|`, and the Laplacian's sign is put back last.
#[cfg(not(dsp))]
#[inline(always)]
unsafe fn row(above: *mut u16, centre: *const u16, below: *const u16, end: *const u16) {
    /// Turns a slope, whose sign the flags hold, into its candidate.
    macro_rules! candidate {
        ($r:literal) => {
            concat!(
                "bpl 3f; negs ",
                $r,
                ", ",
                $r,
                "; 3: subs ",
                $r,
                ", r5, ",
                $r
            )
        };
    }
    /// Keeps the nearest from above in r11, and from below in lr.
    macro_rules! keep_nearest {
        ($r:literal) => {
            concat!(
                "cmp ",
                $r,
                ", r11; bhs 3f; mov r11, ",
                $r,
                "; 3: cmp ",
                $r,
                ", lr; bls 3f; mov lr, ",
                $r,
                "; 3:"
            )
        };
    }
    // SAFETY: the caller vouches for the rows. Every other register is put back.
    unsafe {
        core::arch::asm!(
            "push {{r4-r7}}; mov r4, r8; mov r5, r9; mov r6, r10; mov r7, r11; push {{r4-r7}}",
            "movs r4, #{twelfth} >> 8; lsls r4, #8; adds r4, #{twelfth} & 0xFF; push {{r4}}",
            "subs r0, #2; subs r1, #2; subs r2, #2; subs r3, #2; mov r12, r3",
            "ldrh r3, [r0]; mov r8, r3", // a, which is the last round's b
            "2: ldrh r3, [r0, #2]; ldrh r4, [r2, #2]; mov r7, r8; mov r8, r3",
            "adds r5, r3, r4; subs r3, r3, r4; lsls r3, #1", // 2 (b - g)
            "ldrh r4, [r1]; ldrh r6, [r1, #4]; adds r5, r4; adds r5, r6; subs r4, r4, r6; lsls r4, #1", // 2 (d - e)
            "ldrh r6, [r1, #2]; lsls r6, #1; subs r5, r6; lsls r6, #1; subs r5, r6; lsls r5, #1",
            "ldrh r6, [r2, #4]; adds r5, r7; adds r5, r6; subs r7, r7, r6; mov r9, r7", // a - h
            "ldrh r6, [r2]; ldrh r7, [r0, #4]; adds r5, r6; subs r6, r6, r7", // f - c
            "adds r5, r7; beq 5f; mov r10, r5; bpl 3f; negs r5, r5; 3:", // the Laplacian, and its magnitude
            "subs r3, r3, r6; adds r6, r4; add r6, r9; adds r7, r6, r3", // top left
            candidate!("r7"),
            "mov r11, r7; mov lr, r7; cmp r6, #0", // left
            candidate!("r6"),
            keep_nearest!("r6"),
            "subs r4, r3", // bottom left
            candidate!("r4"),
            keep_nearest!("r4"),
            "mov r7, r9; adds r3, r7", // top
            candidate!("r3"),
            keep_nearest!("r3"),
            "mov r5, r11; mov r4, lr; negs r4, r4; mov r6, r10; cmp r5, r4; beq 6f",
            "blo 3f; movs r5, r4; negs r6, r6; 3:", // the nearer one's magnitude and sign
            "adds r5, #6; ldr r4, [sp]; muls r5, r4; lsrs r5, #17",
            "cmp r6, #0; bpl 5f; negs r5, r5",
            "5: ldrh r4, [r1, #2]; adds r4, r5; strh r4, [r0, #2]",
            "adds r0, #2; adds r1, #2; adds r2, #2; cmp r1, r12; bne 2b",
            "pop {{r3-r7}}; mov r8, r4; mov r9, r5; mov r10, r6; mov r11, r7; pop {{r4-r7}}; b 7f",
            "6: movs r5, #0; b 5b; 7:",
            twelfth = const (1u32 << 17).div_ceil(12),
            inout("r0") above => _,
            inout("r1") centre => _,
            inout("r2") below => _,
            inout("r3") end => _,
            out("r12") _, out("lr") _,
        )
    }
}
