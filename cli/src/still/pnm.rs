//! PGM and PPM held whole, for when they cannot stream.

use anyhow::{Result, ensure};

use super::Picture;
use crate::limits;
use crate::pnm::Header;

pub fn decode(mut bytes: &[u8]) -> Result<Vec<Picture>> {
    let mut pages = Vec::new();
    while let Some(header) = Header::read(&mut bytes)? {
        let Header {
            width,
            height,
            channels,
            maxval,
            ..
        } = header;
        limits::check_held(width, height)?;
        let (mut pixels, expected) = (Vec::new(), header.format().line_bytes(width) * height);
        header.encoding.read(&mut bytes, expected, &mut pixels)?;
        ensure!(
            pixels.len() == expected,
            "expected {expected} bytes of pixels, found {}",
            pixels.len()
        );
        let page = Picture::from_bytes(width, height, channels, maxval, &pixels);
        let largest = page.values.iter().copied().max().unwrap_or(0);
        ensure!(
            largest <= maxval,
            "value {largest} is above maxval {maxval}"
        );
        pages.push(page);
    }
    Ok(pages)
}

pub fn encode(pages: &[Picture]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for page in pages {
        bytes.extend(Header::binary(page.width, page.height, page.channels, page.maxval).text());
        bytes.extend(page.to_bytes());
    }
    bytes
}
