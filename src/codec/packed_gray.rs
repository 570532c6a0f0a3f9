//! 8-bit grey with 0 or 2 fraction `BITS`, on little-endian processors without vectors: four pixels at a
//! time, and two samples in each 32-bit word. Rows are word-aligned.

use crate::format::Plane;
use crate::invariant::broken;
use crate::row::keep_rolled;
use crate::sample::{words, words_mut};
use crate::simd::Simd;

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

/// Only the DSP cores load a word from any address, and transpose in two instructions.
#[inline(always)]
fn samples<const SPLIT: bool, const BITS: u8>(group: [u8; 4]) -> [u32; 2] {
    keep_rolled();
    if cfg!(dsp) {
        let pixels = u32::from_le_bytes(group);
        let split = [pixels << BITS, pixels >> (8 - BITS)].map(|pair| pair & LOW_BYTES << BITS);
        return if SPLIT { split } else { transpose(split) };
    }
    let [p, q, r, s] = group.map(u32::from);
    if SPLIT {
        [(p | r << 16) << BITS, (q | s << 16) << BITS]
    } else {
        [(p | q << 16) << BITS, (r | s << 16) << BITS]
    }
}

/// As `Scale::pixel`, twice over. The results are bytes 0 and 2.
#[inline(always)]
fn round<const BITS: u8>(pair: u32) -> u32 {
    if BITS == 0 {
        return pair;
    }
    pair.wrapping_add(ONES).wrapping_add(pair >> 2 & ONES) >> 2
}

#[inline(always)]
fn pixels<const SPLIT: bool, const BITS: u8>(pairs: [u32; 2]) -> [u8; 4] {
    keep_rolled();
    if SPLIT || cfg!(dsp) {
        let [even, odd] = if SPLIT { pairs } else { transpose(pairs) }.map(round::<BITS>);
        // Without fraction bits, the other bytes are zero already.
        let mask = if BITS == 0 { !0 } else { LOW_BYTES };
        return (even & mask | (odd & mask) << 8).to_le_bytes();
    }
    let [first, second] = pairs.map(round::<BITS>);
    [
        first as u8,
        (first >> 16) as u8,
        second as u8,
        (second >> 16) as u8,
    ]
}

pub(super) fn unpack<const SPLIT: bool, const BITS: u8>(
    _: Simd,
    planes: &[Plane],
    line: &[u8],
    row: &mut [u8],
) {
    #[cfg(helium)]
    if !SPLIT {
        return crate::row::helium::widen::<BITS>(line, words_mut(row));
    }
    let [plane] = planes else { return broken() };
    let (row, (groups, rest)) = (words_mut::<u32>(row), line.as_chunks());
    let singles: &mut [u16] = bytemuck::must_cast_slice_mut(row);
    for (x, &pixel) in (4 * groups.len()..).zip(rest) {
        if let Some(sample) = singles.get_mut(column::<SPLIT>(plane, x)) {
            *sample = u16::from(pixel) << BITS;
        } else {
            broken()
        }
    }
    if !SPLIT {
        for (pair, &group) in row.as_chunks_mut().0.iter_mut().zip(groups) {
            *pair = samples::<SPLIT, BITS>(group);
        }
    } else if let Some((even, odd)) = row.split_at_mut_checked(plane.odd / 2) {
        for ((even, odd), &group) in even.iter_mut().zip(odd).zip(groups) {
            [*even, *odd] = samples::<SPLIT, BITS>(group);
        }
    } else {
        broken()
    }
}

pub(super) fn pack<const SPLIT: bool, const BITS: u8>(
    _: Simd,
    planes: &[Plane],
    row: &[u8],
    line: &mut [u8],
) {
    #[cfg(helium)]
    if !SPLIT {
        return crate::row::helium::narrow::<BITS>(words(row), line);
    }
    let [plane] = planes else { return broken() };
    let (row, (groups, rest)) = (words::<u32>(row), line.as_chunks_mut::<4>());
    let singles: &[u16] = bytemuck::must_cast_slice(row);
    for (x, pixel) in (4 * groups.len()..).zip(rest) {
        if let Some(&sample) = singles.get(column::<SPLIT>(plane, x)) {
            *pixel = round::<BITS>(sample.into()) as u8;
        } else {
            broken()
        }
    }
    if !SPLIT {
        for (group, &pair) in groups.iter_mut().zip(row.as_chunks().0) {
            *group = pixels::<SPLIT, BITS>(pair);
        }
    } else if let Some(odd) = row.get(plane.odd / 2..) {
        for (group, (&even, &odd)) in groups.iter_mut().zip(row.iter().zip(odd)) {
            *group = pixels::<SPLIT, BITS>([even, odd]);
        }
    } else {
        broken()
    }
}

/// As [`Plane::column`], for the pixels after the last whole group.
#[inline(always)]
fn column<const SPLIT: bool>(plane: &Plane, x: usize) -> usize {
    keep_rolled();
    if SPLIT { x / 2 + x % 2 * plane.odd } else { x }
}
