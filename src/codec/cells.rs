//! Cells: the smallest group of bytes that repeats along a line of mixed channels.

use core::array;
use core::marker::PhantomData;

use bytemuck::Pod;

use super::pixel::Pixel;

/// The most values in a cell.
pub(super) const VALUES: usize = 4;

pub(super) trait Cell {
    type Stored: Pod;

    /// How many values a cell gives to each plane. `read` lists them plane by plane.
    const SHARES: &'static [usize];

    fn read(stored: Self::Stored) -> [u16; VALUES];
    fn write(values: [u16; VALUES]) -> Self::Stored;
}

/// `N` channels in turn.
pub(super) struct Interleaved<P, const N: usize>(PhantomData<P>);

impl<P: Pixel, const N: usize> Cell for Interleaved<P, N>
where
    [P::Stored; N]: Pod,
{
    type Stored = [P::Stored; N];
    const SHARES: &'static [usize] = &[1; N];

    #[inline(always)]
    fn read(stored: Self::Stored) -> [u16; VALUES] {
        array::from_fn(|i| stored.get(i).map_or(0, |&value| P::read(value)))
    }

    #[inline(always)]
    fn write(values: [u16; VALUES]) -> Self::Stored {
        array::from_fn(|i| P::write(values[i % VALUES]))
    }
}

pub(super) struct Rgb565<P>(PhantomData<P>);

impl<P: Pixel> Cell for Rgb565<P> {
    type Stored = P::Stored;
    const SHARES: &'static [usize] = &[1, 1, 1];

    #[inline(always)]
    fn read(stored: P::Stored) -> [u16; VALUES] {
        let word = P::read(stored);
        [word >> 11, word >> 5 & 63, word & 31, 0]
    }

    #[inline(always)]
    fn write([red, green, blue, _]: [u16; VALUES]) -> P::Stored {
        P::write(red << 11 | green << 5 | blue)
    }
}

/// YUYV if `LUMA_FIRST`, otherwise UYVY.
pub(super) struct Yuv422<const LUMA_FIRST: bool>;

impl<const LUMA_FIRST: bool> Cell for Yuv422<LUMA_FIRST> {
    type Stored = [u8; 4];
    const SHARES: &'static [usize] = &[2, 1, 1];

    #[inline(always)]
    fn read([p, q, r, s]: [u8; 4]) -> [u16; VALUES] {
        let [y0, y1, u, v] = if LUMA_FIRST {
            [p, r, q, s]
        } else {
            [q, s, p, r]
        };
        [y0.into(), y1.into(), u.into(), v.into()]
    }

    #[inline(always)]
    fn write([y0, y1, u, v]: [u16; VALUES]) -> [u8; 4] {
        let [y0, y1, u, v] = [y0 as u8, y1 as u8, u as u8, v as u8];
        if LUMA_FIRST {
            [y0, u, y1, v]
        } else {
            [u, y0, v, y1]
        }
    }
}

/// The high 8 bits of four pixels, then their low 2 bits, the first pixel's lowest.
pub(super) struct Raw10<const MOSAIC: bool>;

impl<const MOSAIC: bool> Raw10<MOSAIC> {
    /// Between the order of columns and the order of planes, in either direction.
    #[inline(always)]
    fn reorder([p, q, r, s]: [u16; VALUES]) -> [u16; VALUES] {
        if MOSAIC { [p, r, q, s] } else { [p, q, r, s] }
    }
}

impl<const MOSAIC: bool> Cell for Raw10<MOSAIC> {
    type Stored = [u8; 5];
    const SHARES: &'static [usize] = if MOSAIC { &[2, 2] } else { &[4] };

    #[inline(always)]
    fn read([p, q, r, s, low]: [u8; 5]) -> [u16; VALUES] {
        let join = |high: u8, shift: u32| u16::from(high) << 2 | u16::from(low >> shift & 3);
        Self::reorder([join(p, 0), join(q, 2), join(r, 4), join(s, 6)])
    }

    #[inline(always)]
    fn write(values: [u16; VALUES]) -> [u8; 5] {
        let [p, q, r, s] = Self::reorder(values);
        let low = (p & 3) | (q & 3) << 2 | (r & 3) << 4 | (s & 3) << 6;
        [
            (p >> 2) as u8,
            (q >> 2) as u8,
            (r >> 2) as u8,
            (s >> 2) as u8,
            low as u8,
        ]
    }
}

/// The high 8 bits of two pixels, then their low 4 bits, the first pixel's lowest.
pub(super) struct Raw12<const MOSAIC: bool>;

impl<const MOSAIC: bool> Cell for Raw12<MOSAIC> {
    type Stored = [u8; 3];
    const SHARES: &'static [usize] = if MOSAIC { &[1, 1] } else { &[2] };

    #[inline(always)]
    fn read([p, q, low]: [u8; 3]) -> [u16; VALUES] {
        let join = |high: u8, low: u8| u16::from(high) << 4 | u16::from(low);
        [join(p, low & 15), join(q, low >> 4), 0, 0]
    }

    #[inline(always)]
    fn write([p, q, ..]: [u16; VALUES]) -> [u8; 3] {
        [
            (p >> 4) as u8,
            (q >> 4) as u8,
            ((p & 15) | (q & 15) << 4) as u8,
        ]
    }
}

/// The high 8 bits of four pixels, then their low 6 bits in three bytes, the first pixel's lowest.
pub(super) struct Raw14<const MOSAIC: bool>;

impl<const MOSAIC: bool> Cell for Raw14<MOSAIC> {
    type Stored = [u8; 7];
    const SHARES: &'static [usize] = Raw10::<MOSAIC>::SHARES;

    #[inline(always)]
    fn read([p, q, r, s, first, second, third]: [u8; 7]) -> [u16; VALUES] {
        let low = u32::from_le_bytes([first, second, third, 0]);
        let join = |high: u8, shift: u32| u16::from(high) << 6 | (low >> shift & 63) as u16;
        Raw10::<MOSAIC>::reorder([join(p, 0), join(q, 6), join(r, 12), join(s, 18)])
    }

    #[inline(always)]
    fn write(values: [u16; VALUES]) -> [u8; 7] {
        let [p, q, r, s] = Raw10::<MOSAIC>::reorder(values);
        let low = |value: u16, shift: u32| u32::from(value & 63) << shift;
        let [first, second, third, _] =
            (low(p, 0) | low(q, 6) | low(r, 12) | low(s, 18)).to_le_bytes();
        let high = |value: u16| (value >> 6) as u8;
        [high(p), high(q), high(r), high(s), first, second, third]
    }
}
