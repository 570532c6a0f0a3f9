//! Row loops for Helium, the vectors of Cortex-M55 and M85: eight samples in a register.
//!
//! Stable Rust has no such vectors, so these are whole loops. Each leaves out the lanes past its
//! length by itself. The denoiser's loops are in `denoise`.

use super::assembly::row_loop;
use crate::format::Plane;
use crate::invariant::broken;
use crate::simd::Simd;

/// The default kernel, for `thumb::run_wmc`, by the steps of `candidates::Wmc`.
#[inline(always)]
pub(super) unsafe fn wmc(above: *mut u16, centre: *const u16, below: *const u16, end: *const u16) {
    /// Keeps the nearest candidate from above in q5, and from below in q7.
    macro_rules! keep_nearest {
        ($q:literal) => {
            concat!("vmin.u16 q5, q5, ", $q, "; vmax.u16 q7, q7, ", $q)
        };
    }
    // SAFETY: the caller vouches for the rows. Every other register is put back.
    unsafe {
        core::arch::asm!(
            ".cpu cortex-m55",
            "push {{r4-r6}}; vpush {{d8-d15}}",
            "subs r3, r3, r1; lsrs r3, #1; ldrh r4, [r0, #-2]; mvn r5, #5; movw r6, #{twelfth}",
            "dlstp.16 lr, r3",
            "2: vldrh.u16 q0, [r0]; vldrh.u16 q1, [r2], #16", // b and g
            "vadd.i16 q2, q0, q1; vsub.i16 q1, q0, q1", // dy
            "vshlc q0, r4, #16", // a, whose first lane the last round has overwritten in memory
            "vldrh.u16 q3, [r1, #-2]; vldrh.u16 q4, [r1, #2]", // d and e
            "vadd.i16 q2, q2, q3; vadd.i16 q2, q2, q4; vsub.i16 q3, q3, q4", // dx
            "vldrh.u16 q4, [r1]; vmla.s16 q2, q4, r5", // cross
            "vadd.i16 q0, q0, q2; vldrh.u16 q4, [r2, #-14]; vadd.i16 q2, q2, q4", // a and h, with cross
            "vldrh.u16 q4, [r0, #2]; vldrh.u16 q5, [r2, #-18]", // c and f
            "vadd.i16 q6, q0, q5; vadd.i16 q6, q6, q3; vadd.i16 q0, q0, q4; vadd.i16 q0, q0, q1", // left and top
            "vadd.i16 q4, q2, q4; vsub.i16 q4, q4, q3; vadd.i16 q2, q2, q5; vsub.i16 q2, q2, q1", // right and bottom
            "vmin.u16 q5, q6, q4; vmax.u16 q7, q6, q4",
            keep_nearest!("q0"),
            keep_nearest!("q2"),
            "vadd.i16 q5, q5, q5; vadd.i16 q7, q7, q7",
            "vadd.i16 q6, q6, q3; vsub.i16 q4, q4, q3; vadd.i16 q0, q0, q1; vsub.i16 q2, q2, q1", // leaning further
            "vadd.i16 q1, q0, q6; vadd.i16 q0, q0, q4; vadd.i16 q3, q2, q6; vadd.i16 q2, q2, q4", // the corners
            keep_nearest!("q0"),
            keep_nearest!("q1"),
            keep_nearest!("q2"),
            keep_nearest!("q3"),
            "vneg.s16 q7, q7; vmin.u16 q1, q5, q7; vsub.i16 q1, q1, r5", // the nearer one's size, plus 6
            "vdup.16 q0, r6; vmulh.u16 q1, q1, q0; vshr.u16 q1, q1, #3; vldrh.u16 q2, [r1], #16",
            "vpt.u16 hi, q7, q5; vaddt.i16 q2, q2, q1; vpt.u16 hi, q5, q7; vsubt.i16 q2, q2, q1",
            "vstrh.16 q2, [r0], #16; letp lr, 2b",
            "vpop {{d8-d15}}; pop {{r4-r6}}",
            twelfth = const (1u32 << 19).div_ceil(12),
            inout("r0") above => _,
            inout("r1") centre => _,
            inout("r2") below => _,
            inout("r3") end => _,
            out("r12") _, out("lr") _,
            out("q0") _, out("q1") _, out("q2") _, out("q3") _,
        )
    }
}

/// Turns as many 8-bit pixels as there is room for into samples with `BITS` fraction bits.
#[inline(always)]
pub(crate) fn widen<const BITS: u8>(pixels: &[u8], samples: &mut [u16]) {
    #[inline(always)]
    unsafe fn run<const BITS: u8>(from: *const u8, to: *mut u16, len: usize) {
        // SAFETY: the caller vouches for the rows. Every other register is put back.
        unsafe {
            core::arch::asm!(
                ".cpu cortex-m55",
                "wlstp.16 lr, r2, 3f",
                "2: vldrb.u16 q0, [r0], #8",
                ".if {bits}; vshl.i16 q0, q0, #{bits}; .endif",
                "vstrh.16 q0, [r1], #16; letp lr, 2b",
                "3:",
                bits = const BITS,
                inout("r0") from => _,
                inout("r1") to => _,
                inout("r2") len => _,
                out("r3") _, out("r12") _, out("lr") _,
                out("q0") _, out("q1") _, out("q2") _, out("q3") _,
            )
        }
    }
    let len = pixels.len().min(samples.len());
    // SAFETY: both have `len` elements.
    unsafe { run::<BITS>(pixels.as_ptr(), samples.as_mut_ptr(), len) }
}

/// The way back from [`widen`], which rounds as `Scale::pixel` does. `BITS` is 0 or 2.
#[inline(always)]
pub(crate) fn narrow<const BITS: u8>(samples: &[u16], pixels: &mut [u8]) {
    #[inline(always)]
    unsafe fn run<const BITS: u8>(from: *const u16, to: *mut u8, len: usize) {
        // SAFETY: the caller vouches for the rows. Every other register is put back.
        unsafe {
            core::arch::asm!(
                ".cpu cortex-m55",
                "movs r3, #1; vdup.16 q2, r3; wlstp.16 lr, r2, 3f",
                "2: vldrh.u16 q0, [r0], #16",
                ".if {bits}",
                "vshr.u16 q1, q0, #2; vand q1, q1, q2; vadd.i16 q0, q0, q1; vadd.i16 q0, q0, q2; vshr.u16 q0, q0, #2",
                ".endif",
                "vstrb.16 q0, [r1], #8; letp lr, 2b",
                "3:",
                bits = const BITS,
                inout("r0") from => _,
                inout("r1") to => _,
                inout("r2") len => _,
                out("r3") _, out("r12") _, out("lr") _,
                out("q0") _, out("q1") _, out("q2") _, out("q3") _,
            )
        }
    }
    let len = pixels.len().min(samples.len());
    // SAFETY: both have `len` elements.
    unsafe { run::<BITS>(samples.as_ptr(), pixels.as_mut_ptr(), len) }
}

/// The formats of two bytes a pixel and three planes.
pub(crate) const YUYV: u8 = 0;
pub(crate) const UYVY: u8 = 1;
pub(crate) const RGB565_LITTLE: u8 = 2;
pub(crate) const RGB565_BIG: u8 = 3;

/// A line's address, those of its planes in a row, and its width, if they all fit.
#[inline(always)]
fn places(
    planes: &[Plane],
    halves: bool,
    line: (usize, usize),
    row: (usize, usize),
) -> Option<[usize; 5]> {
    let [first, second, third] = planes else {
        return broken();
    };
    let (width, others) = (first.width, first.width >> u8::from(halves));
    let fits = |plane: &Plane, len: usize| plane.offset.saturating_add(len) <= row.1 / 2;
    if width > line.1 / 2
        || (halves && width % 2 == 1)
        || !(fits(first, width) && fits(second, others) && fits(third, others))
    {
        return broken();
    }
    let [first, second, third] = [first, second, third].map(|plane| row.0 + 2 * plane.offset);
    Some([line.0, first, second, third, width])
}

/// From such a line to 16-bit samples with `BITS` fraction bits.
pub(crate) fn unpack<const FORMAT: u8, const BITS: u8>(
    _: Simd,
    planes: &[Plane],
    line: &[u8],
    row: &mut [u8],
) {
    let (line, row) = (
        (line.as_ptr().expose_provenance(), line.len()),
        (row.as_mut_ptr().expose_provenance(), row.len()),
    );
    let Some(words) = places(planes, FORMAT <= UYVY, line, row) else {
        return;
    };
    // SAFETY: `places` has checked the lengths.
    unsafe {
        row_loop!(words;
            "ldm r0, {{r0-r4}}; wlstp.16 lr, r4, 3f",
            "2: vldrb.u8 q0, [r0], #16; .if {format} & 1; vrev16.8 q0, q0; .endif",
            ".if {format} < 2",
            "vshr.u16 q1, q0, #8; vmovlb.u8 q0, q0",
            ".if {bits}; vshl.i16 q0, q0, #{bits}; vshl.i16 q1, q1, #{bits}; .endif",
            "vshr.u32 q2, q1, #16; vstrh.32 q1, [r2], #8; vstrh.32 q2, [r3], #8",
            ".else",
            "vshl.i16 q1, q0, #5; vshl.i16 q2, q0, #11; vshr.u16 q0, q0, #11; vshr.u16 q1, q1, #10",
            "vshl.i16 q0, q0, #3 + {bits}; vshl.i16 q1, q1, #2 + {bits}; vshr.u16 q2, q2, #8 - {bits}",
            "vstrh.16 q1, [r2], #16; vstrh.16 q2, [r3], #16",
            ".endif",
            "vstrh.16 q0, [r1], #16; letp lr, 2b; 3:";
            format = FORMAT, bits = BITS
        );
    }
}

/// The way back, which rounds as `Scale::pixel` does.
pub(crate) fn pack<const FORMAT: u8, const BITS: u8>(
    _: Simd,
    planes: &[Plane],
    row: &[u8],
    line: &mut [u8],
) {
    let (line, row) = (
        (line.as_mut_ptr().expose_provenance(), line.len()),
        (row.as_ptr().expose_provenance(), row.len()),
    );
    let Some(words) = places(planes, FORMAT <= UYVY, line, row) else {
        return;
    };
    // SAFETY: `places` has checked the lengths.
    unsafe {
        row_loop!(words;
            ".macro round q, by",
            ".if \\by; vshr.u16 q3, \\q, #\\by; vbic q3, q4, q3; vsub.i16 \\q, \\q, q3; vrshr.s16 \\q, \\q, #\\by; .endif",
            ".endm",
            "ldm r0, {{r0-r4}}; vmov.i16 q4, #1; wlstp.16 lr, r4, 3f",
            "2: .if {format} < 2",
            "vldrh.u16 q0, [r1], #16; vldrh.u32 q1, [r2], #8; vldrh.u32 q2, [r3], #8; vsli.32 q1, q2, #16",
            "round q0, {bits}; round q1, {bits}; vsli.16 q0, q1, #8",
            ".else",
            "vldrh.u16 q2, [r1], #16; vldrh.u16 q1, [r2], #16; vldrh.u16 q0, [r3], #16",
            "round q2, (3+{bits}); round q1, (2+{bits}); round q0, (3+{bits}); vsli.16 q0, q1, #5; vsli.16 q0, q2, #11",
            ".endif",
            ".if {format} & 1; vrev16.8 q0, q0; .endif; vstrb.8 q0, [r0], #16; letp lr, 2b; 3:",
            ".purgem round";
            format = FORMAT, bits = BITS
        );
    }
}

/// The loop of `Trackers::add` on 16-bit samples, four columns at a time. The `numbers` are the first sample that
/// is not clipped, the count of those, the first and the least spread, and the oldest age.
pub(crate) fn track<W, const FINE: u32>(
    row: &[W],
    [sizes, spreads]: [&mut [i32]; 2],
    ages: &mut [u16],
    numbers: [u32; 5],
) {
    let len = (size_of_val(row) / 2)
        .saturating_sub(1)
        .min(sizes.len())
        .min(spreads.len())
        .min(ages.len());
    let [sizes, spreads] = [sizes, spreads].map(|words| words.as_mut_ptr().expose_provenance());
    let (row, ages) = (
        row.as_ptr().expose_provenance(),
        ages.as_mut_ptr().expose_provenance(),
    );
    let [first, count, widest, least, oldest] = numbers.map(|number| number as usize);
    // SAFETY: each has `len` elements, and the row one more.
    unsafe {
        row_loop!([row, sizes, spreads, ages, len, first, count, widest, least, oldest, 8 << 20, 1 << 12, 1];
            "ldm r0, {{r0-r12}}; wlstp.32 lr, r4, 3f",
            "2: vldrh.u32 q1, [r0, #2]; vldrh.u32 q0, [r0], #8; vsub.i32 q2, q1, q0; vshl.i32 q2, q2, #{fine}",
            "vsub.i32 q0, q0, r5; vsub.i32 q1, q1, r5; vmax.u32 q7, q0, q1", // under the count unless either is clipped
            "vldrw.u32 q3, [r1]; vsub.i32 q2, q2, q3; vabs.s32 q0, q2", // the error
            "vldrh.u32 q4, [r3]; vldrw.u32 q5, [r2]; vpt.i32 eq, q4, zr; vdupt.32 q5, r7", // the scale
            "vshr.u32 q6, q4, #12; vmvn q6, q6", // minus the pace
            "vadd.i32 q3, q5, q5; vshr.u32 q1, q0, #1; vqsub.u32 q1, q3, q1; vmin.u32 q1, q1, q5",
            "vmin.s32 q2, q2, q1; vneg.s32 q1, q1; vmax.s32 q2, q2, q1; vshl.s32 q2, q2, q6",
            "vldrw.u32 q3, [r1]; vadd.i32 q2, q2, q3", // the size
            "vsub.i32 q0, q0, q5; vshr.u32 q1, q5, #1; vmin.s32 q0, q0, q1; vshl.s32 q0, q0, q6",
            "vadd.i32 q0, q0, q5; vdup.32 q1, r8; vmax.s32 q0, q0, q1", // the spread
            "vadd.i32 q4, q4, r12; vshl.i32 q1, q4, #20; vshl.u32 q1, q1, q6; vpt.i32 eq, q1, r10; vaddt.i32 q4, q4, r11",
            "vdup.32 q1, r9; vmin.u32 q4, q4, q1", // the age
            "vdup.32 q1, r6; vpttt.u32 hi, q1, q7; vstrwt.32 q2, [r1], #16; vstrwt.32 q0, [r2], #16; vstrht.32 q4, [r3], #8",
            "letp lr, 2b; 3:";
            fine = FINE
        );
    }
}
