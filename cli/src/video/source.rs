//! Where frames come from, and what stands before each one's pixels.

use std::io::BufRead;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use halfwin::video::Lines;

use super::plane::Plane;
use super::y4m;
use crate::container::check_pgm;
use crate::pnm::{self, Encoding};

/// What comes before a frame's pixels, and how to read them.
pub struct Frame {
    pub(super) header: Vec<u8>,
    pub planes: Vec<Plane>,
    pub(super) encoding: Encoding,
    /// 2 if even and odd lines were taken at different times, otherwise 1.
    pub(super) fields: usize,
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

    pub(super) fn check_len(&self, found: usize) -> Result<()> {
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
pub(super) struct EndsEarly {
    pub(super) expected: usize,
    pub(super) found: usize,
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
