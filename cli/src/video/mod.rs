//! Frames that stream: PGM and PPM sequences, Y4M and headerless video.

mod pump;
pub mod raw;
mod y4m;

use std::io::BufRead;
use std::path::PathBuf;

use anyhow::Result;
use halfwin::{Config, Kernel, Yuv};

pub use pump::pump;

use crate::container::check_pgm;
use crate::filters::{Lines, Role};
use crate::pnm::{self, Encoding};

/// A run of lines within a frame.
#[derive(Clone, Copy, PartialEq)]
pub struct Plane {
    lines: Lines,
    height: usize,
    /// In bytes, the last line's padding included.
    stride: usize,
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
            lines: Lines {
                format: plane.config.format,
                width: plane.config.width,
                role: Role::Chroma,
                ..lines
            },
            height: plane.height,
            stride: plane.stride,
        });
        Ok([Self {
            lines,
            height,
            stride,
        }]
        .into_iter()
        .chain(others)
        .collect())
    }

    fn len(&self) -> usize {
        self.height.saturating_mul(self.stride)
    }
}

/// What comes before a frame's pixels, and how to read them.
pub struct Frame {
    header: Vec<u8>,
    planes: Vec<Plane>,
    encoding: Encoding,
}

pub enum Source {
    /// With the output's path, whose extension may promise grey.
    Pnm(PathBuf),
    Y4m(Vec<Plane>),
    Raw(Vec<Plane>),
}

impl Source {
    /// Reads a Y4M stream's header, and returns it for passing on.
    pub fn y4m(reader: &mut dyn BufRead) -> Result<(Self, Vec<u8>)> {
        let (planes, header) = y4m::read_stream_header(reader)?;
        Ok((Self::Y4m(planes), header))
    }

    /// Reads up to the next frame's pixels. `None` at a clean end of input.
    fn next_frame(&self, reader: &mut dyn BufRead) -> Result<Option<Frame>> {
        let binary = |header, planes: &[Plane]| Frame {
            header,
            planes: planes.into(),
            encoding: Encoding::Binary,
        };
        Ok(match self {
            Self::Raw(planes) => {
                (!reader.fill_buf()?.is_empty()).then(|| binary(Vec::new(), planes))
            }
            Self::Y4m(planes) => {
                y4m::read_frame_header(reader)?.map(|header| binary(header, planes))
            }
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
                })
            }
        })
    }
}
