//! The ways in which a line stores one channel of one pixel.

use bytemuck::Pod;

pub(super) trait Pixel {
    type Stored: Pod;

    fn read(stored: Self::Stored) -> u16;
    fn write(value: u16) -> Self::Stored;
}

pub(super) struct Byte;

impl Pixel for Byte {
    type Stored = u8;

    #[inline(always)]
    fn read(stored: u8) -> u16 {
        stored.into()
    }

    #[inline(always)]
    fn write(value: u16) -> u8 {
        value as u8
    }
}

/// Two bytes at any alignment, the high one first if `BIG`.
pub(super) struct Pair<const BIG: bool>;

pub(super) type Little = Pair<false>;
pub(super) type Big = Pair<true>;

impl<const BIG: bool> Pixel for Pair<BIG> {
    type Stored = [u8; 2];

    #[inline(always)]
    fn read(stored: [u8; 2]) -> u16 {
        if BIG {
            u16::from_be_bytes(stored)
        } else {
            u16::from_le_bytes(stored)
        }
    }

    #[inline(always)]
    fn write(value: u16) -> [u8; 2] {
        if BIG {
            value.to_be_bytes()
        } else {
            value.to_le_bytes()
        }
    }
}

/// A value already taken out of its line.
pub(super) struct Plain;

impl Pixel for Plain {
    type Stored = u16;

    #[inline(always)]
    fn read(stored: u16) -> u16 {
        stored
    }

    #[inline(always)]
    fn write(value: u16) -> u16 {
        value
    }
}
