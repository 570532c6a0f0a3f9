//! 8-bit RGB to and from three planes of 16-bit samples, with AVX2. The compiler's own loops for pixels of three
//! bytes take as long as both layers of a plane.

use core::arch::x86_64::*;

use crate::format::Plane;
use crate::sample::{words, words_mut};
use crate::simd::Simd;

/// Pixels at a time. Each half of a register has eight, whose 24 bytes are two overlapping runs of 16.
const GROUP: usize = 16;

/// Whether these loops can serve, with the planes inside a row of `row_len` samples.
fn serves(simd: Simd, planes: &[Plane; 3], line_len: usize, row_len: usize) -> bool {
    let width = planes[0].width;
    matches!(simd, Simd::Avx2 | Simd::Avx512)
        && Simd::Avx2.is_available()
        && (GROUP..=line_len / 3).contains(&width)
        && planes
            .iter()
            .all(|plane| plane.offset.saturating_add(width) <= row_len)
}

/// A byte shuffle, the same for both halves. Byte `n` is taken from `source`, or is zero if that is outside 0 to 15.
macro_rules! shuffle {
    ($n:ident => $source:expr) => {
        const {
            let (mut bytes, mut at) = ([0i8; 32], 0);
            while at < 32 {
                let $n = at as i8 % 16;
                bytes[at] = if $source < 16 { $source } else { -1 };
                at += 1;
            }
            // SAFETY: any 32 bytes are such a vector.
            unsafe { core::mem::transmute::<[i8; 32], __m256i>(bytes) }
        }
    };
}

/// Widens a channel's bytes to samples, from each of the two runs.
const fn widening<const CHANNEL: i8>() -> [__m256i; 2] {
    [
        shuffle!(n => if n % 2 == 0 { n / 2 * 3 + CHANNEL } else { -1 }),
        shuffle!(n => if n % 2 == 0 { n / 2 * 3 + CHANNEL - 8 } else { -1 }),
    ]
}

/// Makes the run that starts at a byte, from a register of eight reds and eight greens, and from one of blues.
const fn mixing<const START: i8>() -> [__m256i; 2] {
    [
        shuffle!(n => [0, 8, 16][(START + n) as usize % 3] + (START + n) / 3),
        shuffle!(n => [16, 16, 0][(START + n) as usize % 3] + (START + n) / 3),
    ]
}

/// Returns whether it could.
pub(crate) fn unpack(simd: Simd, planes: &[Plane], line: &[u8], row: &mut [u8]) -> bool {
    #[target_feature(enable = "avx2")]
    unsafe fn run(planes: [Plane; 3], line: *const u8, row: *mut u16) {
        let (last, bits) = (
            planes[0].width - GROUP,
            _mm_cvtsi32_si128(planes[0].fraction_bits.into()),
        );
        let picks = [widening::<0>(), widening::<1>(), widening::<2>()];
        for x in (0..last).step_by(GROUP).chain([last]) {
            // SAFETY: the caller vouches for the line and the planes, and a group ends within the width.
            unsafe {
                let at = |byte: usize| line.add(3 * x + byte).cast();
                let (first, second) = (
                    _mm256_loadu2_m128i(at(24), at(0)),
                    _mm256_loadu2_m128i(at(32), at(8)),
                );
                for (plane, [early, late]) in planes.iter().zip(picks) {
                    let pixels = _mm256_or_si256(
                        _mm256_shuffle_epi8(first, early),
                        _mm256_shuffle_epi8(second, late),
                    );
                    _mm256_storeu_si256(
                        row.add(plane.offset + x).cast(),
                        _mm256_sll_epi16(pixels, bits),
                    );
                }
            }
        }
    }
    let row = words_mut::<u16>(row);
    let planes = planes
        .as_array()
        .filter(|planes| serves(simd, planes, line.len(), row.len()));
    // SAFETY: `serves` has checked the instructions and the lengths.
    planes
        .map(|planes| unsafe { run(*planes, line.as_ptr(), row.as_mut_ptr()) })
        .is_some()
}

/// The way back, which rounds as `Scale::pixel` does.
pub(crate) fn pack(simd: Simd, planes: &[Plane], row: &[u8], line: &mut [u8]) -> bool {
    #[target_feature(enable = "avx2")]
    unsafe fn run(planes: [Plane; 3], row: *const u16, line: *mut u8) {
        let (last, bits) = (planes[0].width - GROUP, planes[0].fraction_bits & 15);
        let (bias, odd) = (
            _mm256_set1_epi16((((1 << bits) - 1) >> 1) as i16),
            _mm256_set1_epi16((bits > 0).into()),
        );
        let bits = _mm_cvtsi32_si128(bits.into());
        for x in (0..last).step_by(GROUP).chain([last]) {
            // SAFETY: as in `unpack`.
            unsafe {
                let mut pixels = [bias; 3];
                for (pixels, plane) in pixels.iter_mut().zip(&planes) {
                    let samples = _mm256_loadu_si256(row.add(plane.offset + x).cast());
                    let parity = _mm256_and_si256(_mm256_srl_epi16(samples, bits), odd);
                    let biased = _mm256_add_epi16(_mm256_add_epi16(samples, bias), parity);
                    *pixels = _mm256_srl_epi16(biased, bits);
                }
                let [red, green, blue] = pixels;
                let (first, second) = (
                    _mm256_packus_epi16(red, green),
                    _mm256_packus_epi16(blue, blue),
                );
                for (start, [early, late]) in [(0, mixing::<0>()), (8, mixing::<8>())] {
                    let bytes = _mm256_or_si256(
                        _mm256_shuffle_epi8(first, early),
                        _mm256_shuffle_epi8(second, late),
                    );
                    let at = |byte: usize| line.add(3 * x + start + byte).cast();
                    _mm256_storeu2_m128i(at(24), at(0), bytes);
                }
            }
        }
    }
    let row = words::<u16>(row);
    let planes = planes
        .as_array()
        .filter(|planes| serves(simd, planes, line.len(), row.len()));
    // SAFETY: as in `unpack`.
    planes
        .map(|planes| unsafe { run(*planes, row.as_ptr(), line.as_mut_ptr()) })
        .is_some()
}
