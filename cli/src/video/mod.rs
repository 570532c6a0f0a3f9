//! Frames that stream: PGM and PPM sequences, Y4M and headerless video.

mod pump;
pub mod raw;
mod y4m;

use std::io::BufRead;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use halfwin::video::{Lines, Role};
use halfwin::{Config, Endian, Kernel, Yuv};

pub use pump::pump;

use crate::container::check_pgm;
use crate::pnm::{self, Encoding};

/// A run of lines within a frame.
#[derive(Clone, Copy, PartialEq)]
pub struct Plane {
    pub lines: Lines,
    pub height: usize,
    /// In bytes, the last line's padding included.
    pub stride: usize,
    /// Unused bits below each 16-bit value, as in P010.
    spare_bits: u32,
}

impl Plane {
    /// The planes of a frame: one, unless it has chroma apart. The default stride has no padding.
    fn all(
        lines: Lines,
        chroma: Option<Yuv>,
        height: usize,
        stride: Option<usize>,
    ) -> Result<Vec<Self>> {
        crate::limits::check_size(lines.width, height)?;
        // The kernel plays no part in the planes' shapes.
        let config = lines.kernel(Config::new(Kernel::Wmc, 1));
        config.check()?;
        let stride = stride.unwrap_or(lines.bytes());
        let others = chroma
            .into_iter()
            .flat_map(|yuv| yuv.planes(config, height, stride).skip(1));
        let others = others.map(|plane| Self {
            lines: Lines::new(plane.config.format, plane.config.width, lines.maxval)
                .role(Role::Chroma),
            height: plane.height,
            stride: plane.stride,
            spare_bits: 0,
        });
        Ok([Self {
            lines,
            height,
            stride,
            spare_bits: 0,
        }]
        .into_iter()
        .chain(others)
        .collect())
    }

    /// Moves values that lie in the high bits of `lines` down, or `back` up again.
    fn align(&self, lines: &mut [u8], back: bool) -> Result<()> {
        let (bits, big) = (
            self.spare_bits,
            self.lines.format.endian() == Some(Endian::Big),
        );
        let mut spare = 0;
        for line in lines.chunks_mut(self.stride).filter(|_| bits > 0) {
            for pair in line[..self.lines.bytes()].as_chunks_mut().0 {
                let value = if big {
                    u16::from_be_bytes(*pair)
                } else {
                    u16::from_le_bytes(*pair)
                };
                let moved = if back { value << bits } else { value >> bits };
                spare |= value << (16 - bits);
                *pair = if big {
                    moved.to_be_bytes()
                } else {
                    moved.to_le_bytes()
                };
            }
        }
        ensure!(
            back || spare == 0,
            "the low {bits} bits of some values are not zero; name the 16-bit format, such as p016le"
        );
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.height.saturating_mul(self.stride)
    }
}

/// What comes before a frame's pixels, and how to read them.
pub struct Frame {
    header: Vec<u8>,
    pub planes: Vec<Plane>,
    encoding: Encoding,
    /// 2 if even and odd lines were taken at different times, otherwise 1.
    fields: usize,
}

impl Frame {
    pub fn len(&self) -> usize {
        self.planes
            .iter()
            .map(Plane::len)
            .fold(0, usize::saturating_add)
    }

    /// Replaces `bytes` with the whole frame's.
    pub fn read(&self, reader: &mut dyn BufRead, bytes: &mut Vec<u8>) -> Result<()> {
        self.encoding.read(reader, self.len(), bytes)?;
        self.check_len(bytes.len())
    }

    fn check_len(&self, found: usize) -> Result<()> {
        ensure!(
            found == self.len(),
            EndsEarly {
                expected: self.len(),
                found
            }
        );
        Ok(())
    }
}

#[derive(Debug)]
struct EndsEarly {
    expected: usize,
    found: usize,
}

impl std::fmt::Display for EndsEarly {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "the input ends early: expected {} bytes, found {}",
            self.expected, self.found
        )
    }
}

pub enum Source {
    /// With the output's path, whose extension may promise grey.
    Pnm(PathBuf),
    /// With the `I` tag of its header.
    Y4m(Vec<Plane>, u8),
    Raw(Vec<Plane>),
}

impl Source {
    /// Reads a Y4M stream's header, and returns it for passing on.
    pub fn y4m(reader: &mut dyn BufRead) -> Result<(Self, Vec<u8>)> {
        let (planes, interlacing, header) = y4m::read_stream_header(reader)?;
        Ok((Self::Y4m(planes, interlacing), header))
    }

    /// The lines of every frame's first plane, where those are known beforehand.
    pub fn lines(&self) -> Option<Lines> {
        match self {
            Self::Y4m(planes, _) | Self::Raw(planes) => Some(planes[0].lines),
            Self::Pnm(_) => None,
        }
    }

    /// Reads up to the next frame's pixels. `None` at a clean end of input.
    pub fn next_frame(&self, reader: &mut dyn BufRead) -> Result<Option<Frame>> {
        let binary = |header, planes: &[Plane], fields| Frame {
            header,
            planes: planes.into(),
            encoding: Encoding::Binary,
            fields,
        };
        Ok(match self {
            Self::Raw(planes) => {
                (!reader.fill_buf()?.is_empty()).then(|| binary(Vec::new(), planes, 1))
            }
            Self::Y4m(planes, interlacing) => y4m::read_frame_header(reader)?.map(|header| {
                let fields = y4m::fields(*interlacing, &header);
                binary(header, planes, fields)
            }),
            Self::Pnm(path) => {
                let Some(header) = pnm::Header::read(reader)? else {
                    return Ok(None);
                };
                check_pgm(path, header.channels)?;
                let lines = Lines::new(header.format(), header.width, header.maxval);
                let planes = Plane::all(lines, None, header.height, None)?;
                Some(Frame {
                    header: header.text(),
                    planes,
                    encoding: header.encoding,
                    fields: 1,
                })
            }
        })
    }
}
