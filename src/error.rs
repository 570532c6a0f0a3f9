//! One error type for each kind of operation.

use core::error::Error;
use core::fmt;

use crate::format::MAX_WIDTH;
use crate::simd::Simd;

/// Why a stream could not be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ConfigError {
    /// The width is zero or over [`Config::MAX_WIDTH`](crate::Config::MAX_WIDTH).
    Width {
        /// The width asked for.
        width: usize,
    },
    /// The format packs pixels in groups, and the width is no whole number of them.
    WidthMultiple {
        /// The width asked for.
        width: usize,
        /// Pixels in a group.
        multiple: usize,
    },
    /// The step is zero or over 1.
    Step {
        /// The step asked for.
        sixteenths: u8,
    },
    /// There are more than 8 fraction bits.
    FractionBits {
        /// The number asked for.
        bits: u8,
    },
    /// The maxval is zero, too large for the format, or not the one that a packed format fixes.
    Maxval {
        /// The maxval asked for.
        maxval: u16,
    },
    /// Luma-only filtering was asked of an RGB or Bayer format.
    LumaOnly,
    /// A flow was given the four-color sweep.
    FlowSweep,
    /// A flow's scale is over 16.
    FlowScale,
    /// A flow's time step is zero, or too long to be stable.
    TimeStep,
    /// A curvature map was asked of a format without one grey or luma channel.
    NotGray,
    /// The sample type's fraction bits are not the configuration's.
    SampleFraction {
        /// The configuration's.
        expected: u8,
        /// The type's.
        found: u8,
    },
    /// The sample type has 16 bits, and the settings need 32.
    SampleTooNarrow,
    /// The buffer is shorter than [`Config::buffer_len`](crate::Config::buffer_len).
    BufferTooSmall {
        /// Samples needed.
        needed: usize,
        /// Samples given.
        found: usize,
    },
    /// The heap could not supply the buffer.
    OutOfMemory {
        /// The size of the request.
        bytes: usize,
    },
    /// This processor, or this build, lacks the instruction set.
    Simd(Simd),
    /// A chroma plane was given a format with channels other than chroma.
    ChromaPlane,
    /// The settings use the frames that came before, and the denoiser was lent no history, or too little
    /// for one line.
    History,
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Width { width } => {
                write!(f, "width {width} is outside 1 to {MAX_WIDTH}")
            }
            Self::WidthMultiple { width, multiple } => write!(
                f,
                "this format needs a width that is a multiple of {multiple}, not {width}"
            ),
            Self::Step { sixteenths } => write!(f, "step {sixteenths}/16 is outside 1/16 to 1"),
            Self::FractionBits { bits } => write!(f, "{bits} fraction bits is more than 8"),
            Self::Maxval { maxval } => write!(f, "this format cannot have maxval {maxval}"),
            Self::LumaOnly => f.write_str("luma-only filtering needs a YUV or grey format"),
            Self::FlowSweep => f.write_str("a flow needs the simultaneous sweep"),
            Self::FlowScale => f.write_str("a flow's scale k must be at most 16"),
            Self::TimeStep => f.write_str(
                "the time step must be over 0, and at most 1/4 for an image or 1/6 for a volume",
            ),
            Self::NotGray => f.write_str("a curvature map needs a format with grey or luma"),
            Self::SampleFraction { expected, found } => write!(
                f,
                "the sample type has {found} fraction bits, and the configuration {expected}"
            ),
            Self::SampleTooNarrow => {
                f.write_str("this maxval, precision and kernel need 32-bit samples")
            }
            Self::BufferTooSmall { needed, found } => {
                write!(f, "the buffer has {found} samples, and needs {needed}")
            }
            Self::OutOfMemory { bytes } => write!(f, "cannot allocate {bytes} bytes for rows"),
            Self::ChromaPlane => f.write_str("a chroma plane needs a format of one channel"),
            Self::History => f.write_str("denoising across frames needs a history"),
            Self::Simd(simd) => write!(f, "{} is not available here", simd.name()),
        }
    }
}

impl Error for ConfigError {}

/// Why a line was refused. The stream is as it was before the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum LineError {
    /// The line is not [`Config::line_bytes`](crate::Config::line_bytes) long.
    Length {
        /// Bytes in a line.
        expected: usize,
        /// Bytes given.
        found: usize,
    },
    /// A pixel is above the configured maxval.
    AboveMaxval {
        /// The value's position in the line, counting every channel.
        index: usize,
        /// The value.
        value: u16,
        /// The largest allowed.
        maxval: u16,
    },
    /// The last frame is partly flushed. Finish the flush, or reset the stream.
    Flushing,
    /// The frame has more lines than the denoiser's history has room for.
    HistoryFull,
}

impl fmt::Display for LineError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Length { expected, found } => {
                write!(f, "expected a line of {expected} bytes, found {found}")
            }
            Self::AboveMaxval {
                index,
                value,
                maxval,
            } => write!(f, "value {value} at index {index} is above maxval {maxval}"),
            Self::Flushing => f.write_str("the previous frame is still being flushed"),
            Self::HistoryFull => f.write_str("the frame is taller than the history"),
        }
    }
}

impl Error for LineError {}

/// Why a frame was refused. Nothing has been written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum FrameError {
    /// The height is zero.
    Empty,
    /// The stride is shorter than a line.
    Stride {
        /// Bytes in a line.
        needed: usize,
        /// The stride, in bytes.
        found: usize,
    },
    /// The slice ends before the last line does.
    TooShort {
        /// Bytes that the frame spans.
        needed: usize,
        /// Bytes given.
        found: usize,
    },
    /// Input and output differ in height.
    Heights {
        /// The input's.
        input: usize,
        /// The output's.
        output: usize,
    },
    /// A line is invalid.
    Line {
        /// Which, counted from 0.
        row: usize,
        /// Why.
        error: LineError,
    },
    /// The stream is in the middle of another frame. Flush it, or reset it.
    Busy,
    /// The heap could not supply the history.
    OutOfMemory {
        /// The size of the request.
        bytes: usize,
    },
}

impl fmt::Display for FrameError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Empty => f.write_str("the frame's height is zero"),
            Self::Stride { needed, found } => {
                write!(
                    f,
                    "a stride of {found} bytes is less than a line's {needed}"
                )
            }
            Self::TooShort { needed, found } => {
                write!(f, "expected a frame of {needed} bytes, found {found}")
            }
            Self::Heights { input, output } => {
                write!(f, "the input has {input} lines, and the output {output}")
            }
            Self::Line { row, error } => write!(f, "line {row}: {error}"),
            Self::Busy => f.write_str("the stream is in the middle of another frame"),
            Self::OutOfMemory { bytes } => {
                write!(f, "cannot allocate {bytes} bytes for the history")
            }
        }
    }
}

impl Error for FrameError {}
