//! Writes a picture a row at a time, where its format allows that.

use std::io::Write;

use anyhow::Result;

use super::{Destination, tiff};
use crate::container::Container;
use crate::output::Output;
use crate::picture::Picture;
use crate::pnm::Header;

/// Takes each row in turn.
type Sink<'a, T> = &'a mut dyn FnMut(&[T]) -> Result<()>;

/// A TIFF of floats, whose rows `fill` supplies.
pub fn write_float_rows(
    mut output: Output,
    [width, height, channels]: [usize; 3],
    fill: impl FnOnce(Sink<'_, f32>) -> Result<()>,
) -> Result<()> {
    output.put(&tiff::float_header(width, height, channels))?;
    fill(&mut |row| {
        output.put(&Vec::from_iter(
            row.iter().flat_map(|value| value.to_le_bytes()),
        ))
    })?;
    output.finish()
}

/// A picture in 8-bit RGB, whose rows `fill` supplies.
pub fn write_colour_rows(
    mut destination: Destination,
    [width, height]: [usize; 2],
    fill: impl FnOnce(Sink<'_, u8>) -> Result<()>,
) -> Result<()> {
    let output = &mut destination.output;
    match destination.container {
        Container::Png => {
            let mut encoder = png::Encoder::new(output, width as u32, height as u32);
            encoder.set_color(png::ColorType::Rgb);
            encoder.set_compression(png::Compression::Fast);
            let mut file = encoder.write_header()?;
            let mut rows = file.stream_writer_with_size(1 << 16)?;
            fill(&mut |row| Ok(rows.write_all(row)?))?;
            rows.finish()?;
            file.finish()?;
        }
        Container::Pnm => {
            output.put(&Header::binary(width, height, 3, 255).text())?;
            fill(&mut |row| output.put(row))?;
        }
        _ => {
            let mut picture = Picture::from_bytes(width, height, 3, 255, &[]);
            picture.values.reserve_exact(3 * width * height);
            fill(&mut |row| {
                picture
                    .values
                    .extend(row.iter().map(|&byte| u16::from(byte)));
                Ok(())
            })?;
            destination.push(picture)?;
        }
    }
    destination.end(Ok(()))
}
