//! The firmware in QEMU, and `halfwin device` against both kinds of board.

#![cfg(unix)]

mod denoise;
mod device;
mod parity;
mod portable;
