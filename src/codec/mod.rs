//! Whole lines to rows of samples, and back.

mod cells;
mod packed_gray;
mod pixel;
mod plane;

use bytemuck::Zeroable;

use cells::{Cell, Interleaved, Raw10, Raw12, Raw14, VALUES, Yuv422};
use pixel::{Big, Byte, Little, Pixel, Plain};

use crate::config::Lines;
use crate::error::LineError;
use crate::format::{Endian, Format, Plane};
use crate::invariant::{Assured, broken};
use crate::row::keep_rolled;
use crate::sample::{Word, words, words_mut};
use crate::simd::Simd;

/// Mixed channels are parted on the stack, this many cells at a time. An even number.
const BLOCK: usize = if cfg!(vector) { 256 } else { 32 };

/// A block's values, plane after plane.
type Parted = [u16; VALUES * BLOCK];

/// The routines for one format, word and sweep.
#[derive(Clone, Copy)]
pub(crate) struct Codec {
    /// From a line to a row.
    pub(crate) unpack: CopyFn,
    /// From a row to a line.
    pub(crate) pack: CopyFn,
    /// Looks for a pixel above a maxval, where the format has room for one.
    pub(crate) check: Option<CheckFn>,
}

/// From its third argument to its fourth.
pub(crate) type CopyFn = fn(Simd, &[Plane], &[u8], &mut [u8]);

pub(crate) type CheckFn = fn(Simd, &[u8], u16) -> Result<(), LineError>;

impl Codec {
    /// Inlined, so that constant arguments leave one format to link.
    #[inline(always)]
    pub(crate) fn select<W: Word, const SPLIT: bool>(lines: &Lines) -> Self {
        let Lines { format, maxval, .. } = *lines;
        let packs = cfg!(all(not(vector), target_endian = "little"))
            && format == Format::Gray8
            && W::BITS == 16;
        let mut codec = match format.endian() {
            #[cfg(helium)]
            _ if W::BITS == 16
                && !SPLIT
                && let Some(codec) = Self::helium(lines) =>
            {
                codec
            }
            None if packs && lines.fraction_bits == 2 => Self::packed_gray::<SPLIT, 2>(),
            None if packs && lines.fraction_bits == 0 && !SPLIT => Self::packed_gray::<false, 0>(),
            None => Self::of::<Byte, W, SPLIT>(format),
            Some(Endian::Little) => Self::of::<Little, W, SPLIT>(format),
            Some(Endian::Big) => Self::of::<Big, W, SPLIT>(format),
        };
        if maxval == format.maxval() {
            codec.check = None;
        }
        codec
    }

    #[inline(always)]
    fn packed_gray<const SPLIT: bool, const BITS: u8>() -> Self {
        Self {
            unpack: packed_gray::unpack::<SPLIT, BITS>,
            pack: packed_gray::pack::<SPLIT, BITS>,
            check: Some(check::<Byte>),
        }
    }

    #[cfg(helium)]
    #[inline(always)]
    fn helium(lines: &Lines) -> Option<Self> {
        use crate::row::helium::{RGB565_BIG, RGB565_LITTLE, UYVY, YUYV, pack, unpack};
        macro_rules! codec {
            ($format:ident) => {
                match lines.fraction_bits {
                    0 => (unpack::<$format, 0> as CopyFn, pack::<$format, 0> as CopyFn),
                    2 => (unpack::<$format, 2> as CopyFn, pack::<$format, 2> as CopyFn),
                    _ => return None,
                }
            };
        }
        let (unpack, pack) = match lines.format {
            Format::Yuyv => codec!(YUYV),
            Format::Uyvy => codec!(UYVY),
            Format::Rgb565(Endian::Little) => codec!(RGB565_LITTLE),
            Format::Rgb565(Endian::Big) => codec!(RGB565_BIG),
            _ => return None,
        };
        Some(Self {
            unpack,
            pack,
            check: Some(check::<Byte>),
        })
    }

    /// `P` is how the format stores a channel, where channels do not share bytes.
    #[inline(always)]
    fn of<P: Pixel, W: Word, const SPLIT: bool>(format: Format) -> Self {
        use Format::*;
        let codec = match format {
            Gray8 | Gray16(_) => Self {
                unpack: unpack_gray::<P, W, SPLIT>,
                pack: pack_gray::<P, W, SPLIT>,
                check: None,
            },
            GrayAlpha8 | GrayAlpha16(_) | Uv8 | Uv16(_) | Bayer8 | Bayer16(_) => {
                Self::mixed::<Interleaved<P, 2>, W, SPLIT>()
            }
            #[cfg(all(vector, target_arch = "x86_64"))]
            Rgb8 if W::BITS == 16 && !SPLIT => Self {
                unpack: |simd, planes, line, row| {
                    if !crate::row::rgb::unpack(simd, planes, line, row) {
                        unpack_mixed::<Interleaved<P, 3>, W, SPLIT>(simd, planes, line, row);
                    }
                },
                pack: |simd, planes, row, line| {
                    if !crate::row::rgb::pack(simd, planes, row, line) {
                        pack_mixed::<Interleaved<P, 3>, W, SPLIT>(simd, planes, row, line);
                    }
                },
                check: None,
            },
            Rgb8 | Rgb16(_) => Self::mixed::<Interleaved<P, 3>, W, SPLIT>(),
            Rgba8 | Rgba16(_) => Self::mixed::<Interleaved<P, 4>, W, SPLIT>(),
            Rgb565(Endian::Little) => Self::mixed::<cells::Rgb565<Little>, W, SPLIT>(),
            Rgb565(Endian::Big) => Self::mixed::<cells::Rgb565<Big>, W, SPLIT>(),
            Yuyv => Self::mixed::<Yuv422<true>, W, SPLIT>(),
            Uyvy => Self::mixed::<Yuv422<false>, W, SPLIT>(),
            BayerRaw10 => Self::mixed::<Raw10<true>, W, SPLIT>(),
            BayerRaw12 => Self::mixed::<Raw12<true>, W, SPLIT>(),
            BayerRaw14 => Self::mixed::<Raw14<true>, W, SPLIT>(),
            GrayRaw14 => Self::mixed::<Raw14<false>, W, SPLIT>(),
            GrayRaw10 => Self::mixed::<Raw10<false>, W, SPLIT>(),
            GrayRaw12 => Self::mixed::<Raw12<false>, W, SPLIT>(),
        };
        Self {
            check: Some(check::<P>),
            ..codec
        }
    }

    #[inline(always)]
    fn mixed<C: Cell, W: Word, const SPLIT: bool>() -> Self {
        Self {
            unpack: unpack_mixed::<C, W, SPLIT>,
            pack: pack_mixed::<C, W, SPLIT>,
            check: None,
        }
    }
}

fn check<P: Pixel>(simd: Simd, line: &[u8], maxval: u16) -> Result<(), LineError> {
    let values = || words(line).iter().map(|&stored| P::read(stored));
    // A maximum vectorises and a search does not, so search only once there is something to find.
    let largest = simd.vectorize(
        #[inline(always)]
        || values().fold(0, u16::max),
    );
    if largest <= maxval {
        return Ok(());
    }
    let (index, value) = values()
        .enumerate()
        .find(|&(_, value)| value > maxval)
        .assured();
    Err(LineError::AboveMaxval {
        index,
        value,
        maxval,
    })
}

fn unpack_gray<P: Pixel, W: Word, const SPLIT: bool>(
    simd: Simd,
    planes: &[Plane],
    line: &[u8],
    row: &mut [u8],
) {
    let [plane] = planes else { return broken() };
    plane.store::<P, W, SPLIT>(simd, words_mut(row), 0, words(line));
}

fn pack_gray<P: Pixel, W: Word, const SPLIT: bool>(
    simd: Simd,
    planes: &[Plane],
    row: &[u8],
    line: &mut [u8],
) {
    let [plane] = planes else { return broken() };
    plane.fetch::<P, W, SPLIT>(simd, words(row), 0, words_mut(line));
}

/// For each plane: its first column in the block numbered `block`, and its part of [`Parted`].
#[inline(always)]
fn parts<C: Cell>(
    planes: &[Plane],
    block: usize,
) -> impl Iterator<Item = (&Plane, usize, core::ops::Range<usize>)> {
    let mut next = 0;
    planes.iter().zip(C::SHARES).map(move |(plane, share)| {
        let (start, x) = (next, block * BLOCK * share);
        next += BLOCK * share;
        let len = plane.width.saturating_sub(x).min(BLOCK * share);
        (plane, x, start..start + len)
    })
}

fn unpack_mixed<C: Cell, W: Word, const SPLIT: bool>(
    simd: Simd,
    planes: &[Plane],
    line: &[u8],
    row: &mut [u8],
) {
    let mut parted = [0; VALUES * BLOCK];
    for (block, bytes) in line.chunks(BLOCK * size_of::<C::Stored>()).enumerate() {
        part::<C>(simd, bytes, &mut parted);
        for (plane, x, range) in parts::<C>(planes, block) {
            let pixels = parted.get(range).assured();
            plane.store::<Plain, W, SPLIT>(simd, words_mut(row), x, pixels);
        }
    }
}

fn pack_mixed<C: Cell, W: Word, const SPLIT: bool>(
    simd: Simd,
    planes: &[Plane],
    row: &[u8],
    line: &mut [u8],
) {
    let mut parted = [0; VALUES * BLOCK];
    for (block, bytes) in line.chunks_mut(BLOCK * size_of::<C::Stored>()).enumerate() {
        for (plane, x, range) in parts::<C>(planes, block) {
            let pixels = parted.get_mut(range).assured();
            plane.fetch::<Plain, W, SPLIT>(simd, words(row), x, pixels);
        }
        join::<C>(simd, &parted, bytes);
    }
}

/// Calls `visit` with each value's index in a cell, and its place in [`Parted`].
#[inline(always)]
fn places<C: Cell>(cell: usize, mut visit: impl FnMut(usize, usize)) {
    let mut first = 0;
    for &share in C::SHARES {
        for i in 0..share {
            visit(first + i, first * BLOCK + cell * share + i);
        }
        first += share;
    }
}

/// A mosaic of odd width ends in half a cell, hence the remainders here and in [`join`].
#[cfg_attr(not(vector), inline(never))]
fn part<C: Cell>(simd: Simd, bytes: &[u8], parted: &mut Parted) {
    let (whole, rest) = bytes.split_at(bytes.len() - bytes.len() % size_of::<C::Stored>());
    let cells: &[C::Stored] = words(whole);
    simd.vectorize(
        #[inline(always)]
        || {
            for (i, &cell) in (0..BLOCK).zip(cells) {
                let values = C::read(cell);
                places::<C>(i, |value, place| parted[place] = values[value]);
                keep_rolled();
            }
        },
    );
    if !rest.is_empty() && cells.len() < BLOCK {
        let mut cell = C::Stored::zeroed();
        bytemuck::bytes_of_mut(&mut cell)
            .iter_mut()
            .zip(rest)
            .for_each(|(to, from)| *to = *from);
        let values = C::read(cell);
        places::<C>(cells.len(), |value, place| parted[place] = values[value]);
    }
}

#[cfg_attr(not(vector), inline(never))]
fn join<C: Cell>(simd: Simd, parted: &Parted, bytes: &mut [u8]) {
    #[inline(always)]
    fn cell<C: Cell>(parted: &Parted, i: usize) -> C::Stored {
        let mut values = [0; VALUES];
        places::<C>(i, |value, place| values[value] = parted[place]);
        C::write(values)
    }

    let (whole, rest) = bytes.split_at_mut(bytes.len() - bytes.len() % size_of::<C::Stored>());
    let cells: &mut [C::Stored] = words_mut(whole);
    let count = cells.len();
    simd.vectorize(
        #[inline(always)]
        || {
            for (i, stored) in (0..BLOCK).zip(cells) {
                *stored = cell::<C>(parted, i);
                keep_rolled();
            }
        },
    );
    if !rest.is_empty() && count < BLOCK {
        let last = cell::<C>(parted, count);
        rest.iter_mut()
            .zip(bytemuck::bytes_of(&last))
            .for_each(|(to, from)| *to = *from);
    }
}
