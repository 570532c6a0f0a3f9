//! Takes one channel out of lines that hold several, and puts it back.

use anyhow::{Result, bail};
use halfwin::Format;
use halfwin::video::{Lines, Role};

/// How a plane's lines hold their channels.
pub struct Channels {
    /// The lines of one channel, alone.
    pub grey: Lines,
    /// Channels other than alpha.
    pub count: usize,
    /// In bytes.
    value: usize,
    pixel: usize,
    line: usize,
}

impl Channels {
    pub fn of(lines: Lines) -> Result<Self> {
        use Format::*;
        let count = match lines.format {
            _ if lines.role == Role::Alpha => 0,
            Gray8 | Gray16(_) | GrayAlpha8 | GrayAlpha16(_) => 1,
            Uv8 | Uv16(_) => 2,
            Rgb8 | Rgb16(_) | Rgba8 | Rgba16(_) => 3,
            other => bail!(
                "--channels-apart needs channels that do not share bytes or pixels, and this input is {}",
                other.name()
            ),
        };
        let mut grey = lines.role(Role::Main);
        grey.format = lines.format.endian().map_or(Gray8, Gray16);
        Ok(Self {
            grey,
            count,
            value: grey.format.line_bytes(1),
            pixel: lines.format.line_bytes(1),
            line: lines.bytes(),
        })
    }

    /// The values of one channel, row by row.
    pub fn values<'a>(
        &self,
        bytes: &'a mut [u8],
        stride: usize,
        channel: usize,
    ) -> impl Iterator<Item = &'a mut [u8]> {
        let &Self {
            value, pixel, line, ..
        } = self;
        let pixels = bytes
            .chunks_mut(stride)
            .flat_map(move |row| row[..line].chunks_mut(pixel));
        pixels.map(move |pixel| &mut pixel[channel * value..][..value])
    }
}
