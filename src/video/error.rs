//! Why a video's settings or planes were refused.

use core::error::Error;
use core::fmt;

use fixed::types::{U16F16, U28F4};

use crate::error::{ConfigError, FrameError};

/// Why a plane was refused. Nothing has been written to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VideoError {
    /// No filter can be made for its lines.
    Config(ConfigError),
    /// Its pixels are invalid.
    Frame(FrameError),
    /// The noise is more than the largest level.
    Noise {
        /// The noise asked for.
        sigma: U28F4,
        /// The largest level.
        maxval: u16,
    },
    /// The shot noise is more than the largest level.
    ShotNoise {
        /// The gain asked for.
        gain: U16F16,
        /// The largest level.
        maxval: u16,
    },
    /// The black level is not below the largest level.
    BlackLevel {
        /// The black level asked for.
        black: u16,
        /// The largest level.
        maxval: u16,
    },
    /// The bits in use are none, or more than the format has.
    Bits {
        /// The number asked for.
        bits: u32,
        /// The format's.
        most: u32,
    },
    /// A picture with colour or alpha was said to be a mosaic.
    Bayer,
}

impl VideoError {
    /// Whether the message starts with the name of a setting, as the command's flags have it.
    pub const fn names_setting(self) -> bool {
        !matches!(self, Self::Config(_) | Self::Frame(_))
    }
}

impl fmt::Display for VideoError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LARGEST: &str = "the input's largest level";
        match *self {
            Self::Config(error) => error.fmt(f),
            Self::Frame(error) => error.fmt(f),
            Self::Noise { sigma, maxval } => {
                write!(f, "noise {sigma} is more than {LARGEST}, {maxval}")
            }
            Self::ShotNoise { gain, maxval } => {
                write!(f, "shot-noise {gain} is more than {LARGEST}, {maxval}")
            }
            Self::BlackLevel { black, maxval } => {
                write!(f, "black-level {black} is not below {LARGEST}, {maxval}")
            }
            Self::Bits { bits: 0, .. } => f.write_str("bits must be at least 1"),
            Self::Bits { bits, most } => write!(f, "bits {bits} is more than this format's {most}"),
            Self::Bayer => f.write_str("bayer needs one grey channel, and this input has more"),
        }
    }
}

impl Error for VideoError {}

impl From<ConfigError> for VideoError {
    fn from(error: ConfigError) -> Self {
        Self::Config(error)
    }
}

impl From<FrameError> for VideoError {
    fn from(error: FrameError) -> Self {
        Self::Frame(error)
    }
}
