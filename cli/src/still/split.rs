//! Cuts a stream of JPEG or PNG files into its frames, by their own structure.
//!
//! Searching for signatures would not do, since a frame may hold a thumbnail with the same ones.

use std::io::{BufRead, Read};
use std::ops::Range;

use anyhow::{Context, Result, ensure};

use crate::limits;

const PNG_SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// A JPEG's start, and the first byte of the marker that follows.
const JPEG_START: &[u8] = &[0xFF, 0xD8, 0xFF];

const INCOMPLETE: &str = "the picture is incomplete: the input ends in the middle of it";

/// One JPEG, without any padding between its segments.
pub struct Jpeg {
    pub bytes: Vec<u8>,
    /// Each segment's marker, and where its data lies.
    pub segments: Vec<(u8, Range<usize>)>,
    /// Whether it came with its end marker.
    pub has_end: bool,
}

impl Jpeg {
    pub fn segments(&self) -> impl Iterator<Item = (u8, &[u8])> {
        self.segments
            .iter()
            .map(|(marker, range)| (*marker, &self.bytes[range.clone()]))
    }

    /// Whether it announces what follows it as its own: a gain map, a second view or a short video.
    pub fn has_attachments(&self) -> bool {
        let mentions = |data: &[u8], word: &[u8]| data.windows(word.len()).any(|part| part == word);
        self.segments().any(|(marker, data)| match marker {
            0xE1 => {
                data.starts_with(b"http")
                    && (mentions(data, b"MotionPhoto") || mentions(data, b"MicroVideo"))
            }
            0xE2 => data.starts_with(b"MPF\0"),
            _ => false,
        })
    }
}

#[derive(Default)]
pub struct Splitter {
    frames: usize,
    /// Whether the next JPEG's start marker has been read already.
    has_started: bool,
    /// Whether the rest of the input belongs to the last frame.
    is_done: bool,
    trailing_bytes: usize,
}

impl Splitter {
    pub fn trailing_bytes(&self) -> usize {
        self.trailing_bytes
    }

    pub fn png(&mut self, reader: &mut dyn BufRead) -> Result<Option<Vec<u8>>> {
        if !self.find(reader, PNG_SIGNATURE)? {
            return Ok(None);
        }
        let mut bytes = PNG_SIGNATURE.to_vec();
        loop {
            let head = append(reader, 8, &mut bytes)?;
            let (len, name) = bytes[head].split_at(4);
            let (len, is_last) = (u32::from_be_bytes(len.try_into()?), name == b"IEND");
            append(reader, len as usize + 4, &mut bytes)?;
            if is_last {
                return Ok(Some(bytes));
            }
        }
    }

    pub fn jpeg(&mut self, reader: &mut dyn BufRead) -> Result<Option<Jpeg>> {
        if self.is_done {
            std::io::copy(reader, &mut std::io::sink())?;
            return Ok(None);
        }
        // Either way, a start marker has been read. After a search, so has the next byte.
        let mut after_ff = !std::mem::take(&mut self.has_started) && self.frames > 0;
        if self.frames == 0 {
            append(reader, 2, &mut Vec::new())?;
            self.frames = 1;
        } else if after_ff && !self.find(reader, JPEG_START)? {
            return Ok(None);
        }
        let mut jpeg = Jpeg {
            bytes: JPEG_START[..2].into(),
            segments: Vec::new(),
            has_end: false,
        };
        let mut in_scan = false;
        loop {
            if !std::mem::take(&mut after_ff) {
                // Between segments, anything but a marker is padding.
                let start = jpeg.bytes.len();
                reader
                    .take(limits::FRAME_BYTES as u64)
                    .read_until(0xFF, &mut jpeg.bytes)?;
                let found =
                    jpeg.bytes.len() > start && jpeg.bytes.pop_if(|last| *last == 0xFF).is_some();
                ensure!(
                    jpeg.bytes.len() < limits::FRAME_BYTES,
                    "a frame is over 2 GiB"
                );
                if !in_scan {
                    jpeg.bytes.truncate(start);
                }
                if !found {
                    break;
                }
            }
            match byte(reader)? {
                // Some cameras leave the end marker out. The decoder will tell if anything else is missing.
                end @ (None | Some(0xD9)) => {
                    jpeg.has_end = end.is_some();
                    break;
                }
                Some(0xFF) => after_ff = true,
                Some(0xD8) => {
                    self.has_started = true;
                    break;
                }
                // A stuffed byte, or a marker that has no length.
                Some(marker @ (0..=1 | 0xD0..=0xD7)) => jpeg
                    .bytes
                    .extend(in_scan.then_some([0xFF, marker]).iter().flatten()),
                Some(marker) => {
                    jpeg.bytes.extend([0xFF, marker]);
                    let head = append(reader, 2, &mut jpeg.bytes)?;
                    let len = usize::from(u16::from_be_bytes(jpeg.bytes[head].try_into()?));
                    let data = append(
                        reader,
                        len.checked_sub(2).context("a segment has no length")?,
                        &mut jpeg.bytes,
                    )?;
                    jpeg.segments.push((marker, data));
                    in_scan = marker == 0xDA;
                }
            }
        }
        jpeg.bytes.extend([0xFF, 0xD9]);
        self.is_done = jpeg.has_attachments();
        Ok(Some(jpeg))
    }

    /// Reads up to the end of the next `signature`, past padding and the headers of an HTTP stream.
    /// Returns whether there was one.
    fn find(&mut self, reader: &mut dyn BufRead, signature: &[u8]) -> Result<bool> {
        let (mut matched, mut skipped) = (0, 0);
        while matched < signature.len() {
            let Some(next) = byte(reader)? else {
                // Part of a signature is a frame that was cut short. One byte could be chance.
                ensure!(matched < 2, INCOMPLETE);
                self.trailing_bytes = skipped;
                return Ok(false);
            };
            skipped += usize::from(!matches!(next, 0 | 0xFF) && !next.is_ascii_whitespace());
            matched = if next == signature[matched] {
                matched + 1
            } else {
                usize::from(next == signature[0])
            };
        }
        self.frames += 1;
        Ok(true)
    }
}

fn byte(reader: &mut dyn BufRead) -> Result<Option<u8>> {
    let next = reader.fill_buf()?.first().copied();
    reader.consume(usize::from(next.is_some()));
    Ok(next)
}

/// Adds the next `len` bytes to `bytes`, and returns where they lie. A false length allocates nothing.
fn append(reader: &mut dyn BufRead, len: usize, bytes: &mut Vec<u8>) -> Result<Range<usize>> {
    let start = bytes.len();
    ensure!(
        reader.take(len as u64).read_to_end(bytes)? == len,
        INCOMPLETE
    );
    ensure!(bytes.len() < limits::FRAME_BYTES, "a frame is over 2 GiB");
    Ok(start..bytes.len())
}
