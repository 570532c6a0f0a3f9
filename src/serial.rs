//! The messages with which a host has a board filter an 8-bit grey image over a serial port.
//!
//! The host sends a [`Request`], and the board a [`Reply`]. The host then sends a line at a time,
//! and waits for [`TAKEN`], or for [`LINE`] and a finished line. After the last, the board sends
//! the lines that remain. A board that hears nothing for [`TIMEOUT_MS`] abandons the image.
//!
//! ```
//! use halfwin::serial::Request;
//! use halfwin::{Config, Kernel};
//!
//! let request = Request::new(&Config::new(Kernel::Tv, 320), 240).unwrap();
//! let bytes = request.to_bytes();
//! assert_eq!(Request::from_bytes(&bytes), Some(request));
//! ```

use fixed::types::{U4F4, U28F4};

use crate::config::{Border, Config, Denoise};
use crate::kernel::{Kernel, Sweep};
use crate::layer::Preset;
use crate::noise::Noise;

/// Bits a second, with 8 data bits, no parity and 1 stop bit.
pub const BAUD: u32 = 1_000_000;

/// The silence after which a board goes back to waiting for a request.
pub const TIMEOUT_MS: u32 = 500;

/// The board has taken a line, and has none to give yet.
pub const TAKEN: u8 = b'+';

/// A finished line follows.
pub const LINE: u8 = b'L';

/// The kernel number of the denoiser's first preset. Firmware without the denoiser refuses it.
const FIRST_PRESET: u8 = 0x80;

/// A filter's settings, as they travel: kernel, iterations, flags, step and fraction bits. For the
/// denoiser they are the preset, two zeros, and sigma in sixteenths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Settings(pub [u8; 5]);

impl Settings {
    /// `None` for over 255 iterations, or a kernel that is not built in.
    pub fn new(config: &Config) -> Option<Self> {
        let kernel = Kernel::ALL
            .iter()
            .position(|&kernel| kernel == config.kernel)?;
        let flags = u8::from(config.sweep == Sweep::FourColor)
            | u8::from(config.border == Border::Keep) << 1;
        let iterations = config.iterations.try_into().ok()?;
        Some(Self([
            kernel as u8,
            iterations,
            flags,
            config.step.to_bits(),
            config.fraction_bits,
        ]))
    }

    /// For the denoiser. `None` for a sigma of 4096 or more.
    pub fn denoising(preset: Preset, sigma: U28F4) -> Option<Self> {
        let index = Preset::ALL.iter().position(|&other| other == preset)?;
        let [low, high] = u16::try_from(sigma.to_bits()).ok()?.to_le_bytes();
        Some(Self([FIRST_PRESET + index as u8, 0, 0, low, high]))
    }

    /// For 8-bit grey lines of `width` pixels. `None` unless these are a known denoiser's settings.
    pub fn denoise(self, width: usize) -> Option<(Denoise, Noise)> {
        let [kernel @ FIRST_PRESET..=u8::MAX, 0, 0, low, high] = self.0 else {
            return None;
        };
        let preset = *Preset::ALL.get(usize::from(kernel - FIRST_PRESET))?;
        let sigma = U28F4::from_bits(u16::from_le_bytes([low, high]).into());
        Some((Denoise::new(preset, width), Noise::new(sigma)))
    }

    /// For 8-bit grey lines of `width` pixels. `None` for the denoiser, or an unknown kernel or flag.
    pub fn config(self, width: usize) -> Option<Config> {
        let [kernel, iterations, flags @ 0..4, step, fraction_bits] = self.0 else {
            return None;
        };
        let config = Config::new(*Kernel::ALL.get(usize::from(kernel))?, width)
            .iterations(iterations.into())
            .sweep(if flags & 1 == 0 {
                Sweep::Simultaneous
            } else {
                Sweep::FourColor
            })
            .border(if flags & 2 == 0 {
                Border::Replicate
            } else {
                Border::Keep
            });
        Some(
            config
                .step(U4F4::from_bits(step))
                .fraction_bits(fraction_bits),
        )
    }
}

/// From the host: an image follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Request {
    /// Pixels in a line.
    pub width: u16,
    /// Lines.
    pub height: u16,
    /// What the host would like. An FPGA has its own.
    pub settings: Settings,
}

impl Request {
    /// A request's first bytes. The last is the protocol's version.
    pub const MAGIC: [u8; 4] = *b"HWF1";

    /// A request's length in bytes.
    pub const LEN: usize = 14;

    /// `None` if the size or the settings do not fit the message.
    pub fn new(config: &Config, height: usize) -> Option<Self> {
        Some(Self {
            width: config.width.try_into().ok()?,
            height: height.try_into().ok()?,
            settings: Settings::new(config)?,
        })
    }

    /// The message.
    pub fn to_bytes(self) -> [u8; Self::LEN] {
        let ([w0, w1], [h0, h1]) = (self.width.to_le_bytes(), self.height.to_le_bytes());
        let ([m0, m1, m2, m3], [s0, s1, s2, s3, s4]) = (Self::MAGIC, self.settings.0);
        let check = checksum(&[w0, w1, h0, h1, s0, s1, s2, s3, s4]);
        [m0, m1, m2, m3, w0, w1, h0, h1, s0, s1, s2, s3, s4, check]
    }

    /// `None` for a wrong magic or checksum.
    pub fn from_bytes(bytes: &[u8; Self::LEN]) -> Option<Self> {
        let [_, _, _, _, w0, w1, h0, h1, settings @ .., _] = *bytes;
        let request = Self {
            width: u16::from_le_bytes([w0, w1]),
            height: u16::from_le_bytes([h0, h1]),
            settings: Settings(settings),
        };
        (request.to_bytes() == *bytes).then_some(request)
    }
}

/// What a board makes of a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Status {
    /// Send the lines.
    Ready = 0,
    /// The width or the height is zero, or the width is over the board's largest.
    BadSize = 1,
    /// The settings are invalid, or need more memory than the board has.
    BadSettings = 2,
    /// The request's checksum is wrong.
    Damaged = 3,
    /// The board has the denoiser, but not the memory for this preset at this width.
    NoRoomToDenoise = 4,
}

/// From the board: whether to go on, and what it will compute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Reply {
    /// Whether to go on.
    pub status: Status,
    /// The settings that the board will use.
    pub settings: Settings,
    /// The widest line that it takes.
    pub max_width: u16,
}

impl Reply {
    /// A reply's length in bytes.
    pub const LEN: usize = 11;

    /// The message.
    pub fn to_bytes(self) -> [u8; Self::LEN] {
        let (status, [w0, w1]) = (self.status as u8, self.max_width.to_le_bytes());
        let [s0, s1, s2, s3, s4] = self.settings.0;
        let check = checksum(&[status, s0, s1, s2, s3, s4, w0, w1]);
        [b'h', b'w', status, s0, s1, s2, s3, s4, w0, w1, check]
    }

    /// `None` for a wrong magic, status or checksum.
    pub fn from_bytes(bytes: &[u8; Self::LEN]) -> Option<Self> {
        let [_, _, status, settings @ .., w0, w1, _] = *bytes;
        let statuses = [
            Status::Ready,
            Status::BadSize,
            Status::BadSettings,
            Status::Damaged,
            Status::NoRoomToDenoise,
        ];
        let reply = Self {
            status: *statuses.get(usize::from(status))?,
            settings: Settings(settings),
            max_width: u16::from_le_bytes([w0, w1]),
        };
        (reply.to_bytes() == *bytes).then_some(reply)
    }
}

/// The byte that brings the sum to zero.
fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_sub(byte))
}
