//! PGM and PPM held whole, for when they cannot stream.

use std::io::BufRead;

use anyhow::{Result, ensure};

use crate::limits;
use crate::picture::{Extra, Picture};
use crate::pnm::Header;

pub fn decode(reader: &mut dyn BufRead) -> Result<Option<Picture>> {
    let Some(header) = Header::read(reader)? else {
        return Ok(None);
    };
    let Header {
        width,
        height,
        channels,
        maxval,
        ..
    } = header;
    limits::check_held(width, height)?;
    let (mut pixels, expected) = (Vec::new(), header.format().line_bytes(width) * height);
    header.encoding.read(reader, expected, &mut pixels)?;
    ensure!(
        pixels.len() == expected,
        "expected {expected} bytes of pixels, found {}",
        pixels.len()
    );
    let mut picture = Picture::from_bytes(width, height, channels, maxval, &pixels);
    let largest = picture.values.iter().copied().max().unwrap_or(0);
    ensure!(
        largest <= maxval,
        "value {largest} is above maxval {maxval}"
    );
    if !header.comments.is_empty() {
        picture
            .metadata
            .extras
            .push(Extra::new(Some("the comment"), 0, &header.comments));
    }
    Ok(Some(picture))
}

pub fn encode(picture: &Picture) -> Vec<u8> {
    let mut header = Header::binary(
        picture.width,
        picture.height,
        picture.channels,
        picture.maxval,
    );
    header.comments.extend(
        picture
            .metadata
            .extras
            .iter()
            .flat_map(|extra| &extra.bytes),
    );
    let mut bytes = header.text();
    bytes.extend(picture.to_bytes());
    bytes
}
