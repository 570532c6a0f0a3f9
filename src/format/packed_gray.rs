//! 8-bit grey on little-endian processors without vectors: four pixels at a time, and two samples
//! in each 32-bit word. Rows are word-aligned, and padded far enough for a last, partial group.

use super::Plane;
use crate::row::{Simd, keep_rolled};
use crate::sample::{words, words_mut};

const LOW_BYTES: u32 = 0x00FF_00FF;
const ONES: u32 = 0x0001_0001;

/// Exchanges the high half of the first word with the low half of the second. That turns columns
/// (0, 2) and (1, 3) into (0, 1) and (2, 3), and back.
#[inline(always)]
fn transpose([first, second]: [u32; 2]) -> [u32; 2] {
    [
        first & 0xFFFF | second << 16,
        second & 0xFFFF_0000 | first >> 16,
    ]
}

pub(super) fn unpack<const SPLIT: bool>(_: Simd, planes: &[Plane], line: &[u8], row: &mut [u8]) {
    let [plane] = planes else { return };
    let (row, shift) = (words_mut::<u32>(row), plane.fraction_bits & 15);
    let samples = |group: [u8; 4]| {
        keep_rolled();
        let pixels = u32::from_le_bytes(group);
        [
            (pixels & LOW_BYTES) << shift,
            (pixels >> 8 & LOW_BYTES) << shift,
        ]
    };
    let (groups, rest) = line.as_chunks();
    let last = samples(core::array::from_fn(|i| rest.get(i).copied().unwrap_or(0)));
    if SPLIT {
        let Some((even, odd)) = row.split_at_mut_checked(plane.odd / 2) else {
            return;
        };
        for ((even, odd), &group) in even.iter_mut().zip(&mut *odd).zip(groups) {
            [*even, *odd] = samples(group);
        }
        if let (Some(even), Some(odd)) = (even.get_mut(groups.len()), odd.get_mut(groups.len())) {
            [*even, *odd] = last;
        }
    } else {
        let pairs = row.as_chunks_mut().0;
        for (pair, &group) in pairs.iter_mut().zip(groups) {
            *pair = transpose(samples(group));
        }
        if let Some(pair) = pairs.get_mut(groups.len()).filter(|_| !rest.is_empty()) {
            *pair = transpose(last);
        }
    }
}

pub(super) fn pack<const SPLIT: bool>(_: Simd, planes: &[Plane], row: &[u8], line: &mut [u8]) {
    let [plane] = planes else { return };
    let (row, shift) = (words::<u32>(row), plane.fraction_bits & 15);
    // As `Scale::pixel`, twice over. The high half may be padding, whose excess only falls off the top.
    let (bias, odd) = (
        (((1 << shift) - 1) >> 1) * ONES,
        u32::from(shift != 0) * ONES,
    );
    let round =
        |pair: u32| pair.wrapping_add(bias).wrapping_add(pair >> shift & odd) >> shift & LOW_BYTES;
    let pixels = |[even, odd]: [u32; 2]| {
        keep_rolled();
        round(even) | round(odd) << 8
    };
    let (groups, rest) = line.as_chunks_mut::<4>();
    // The output line is aligned too, which lets a Cortex-M0 store whole words.
    let groups = words_mut::<u32>(groups.as_flattened_mut());
    let last = if SPLIT {
        let odd = row.get(plane.odd / 2..).unwrap_or_default();
        for (group, (&even, &odd)) in groups.iter_mut().zip(row.iter().zip(odd)) {
            *group = pixels([even, odd]);
        }
        row.get(groups.len())
            .zip(odd.get(groups.len()))
            .map(|(&even, &odd)| [even, odd])
    } else {
        let pairs = row.as_chunks().0;
        for (group, &pair) in groups.iter_mut().zip(pairs) {
            *group = pixels(transpose(pair));
        }
        pairs.get(groups.len()).copied().map(transpose)
    };
    for (pixel, value) in rest
        .iter_mut()
        .zip(pixels(last.unwrap_or_default()).to_le_bytes())
    {
        *pixel = value;
    }
}
