//! Pixels as bytes, or as the decimal text of plain PGM and PPM.

use std::io::{BufRead, Read};

use anyhow::{Result, bail, ensure};

#[derive(Clone, Copy)]
pub enum Encoding {
    Binary,
    Text { maxval: u16 },
}

impl Encoding {
    /// Replaces `bytes` with the next `len` in binary form, or fewer where the input ends. It grows
    /// as data arrives, so a header's promise allocates nothing.
    pub fn read(self, reader: &mut dyn BufRead, len: usize, bytes: &mut Vec<u8>) -> Result<()> {
        bytes.clear();
        let Self::Text { maxval } = self else {
            reader.take(len as u64).read_to_end(bytes)?;
            return Ok(());
        };
        while bytes.len() < len
            && let Some(value) = read_number(reader, &mut Vec::new())?
        {
            ensure!(
                value <= usize::from(maxval),
                "value {value} is above maxval {maxval}"
            );
            bytes.extend(&(value as u16).to_be_bytes()[usize::from(maxval <= 255)..]);
        }
        Ok(())
    }
}

/// The most bytes of comments that are passed on.
const COMMENT_LIMIT: usize = 1 << 16;

pub fn peek(reader: &mut dyn BufRead) -> Result<Option<u8>> {
    Ok(reader.fill_buf()?.first().copied())
}

/// Reads a comment from its `#` up to, and not including, the end of its line.
pub fn read_comment(reader: &mut dyn BufRead, comments: &mut Vec<u8>) -> Result<()> {
    while let Some(byte) = peek(reader)?.filter(|byte| !b"\r\n".contains(byte)) {
        reader.consume(1);
        if comments.len() < COMMENT_LIMIT {
            comments.push(byte);
        }
    }
    if comments.last() != Some(&b'\n') {
        comments.push(b'\n');
    }
    Ok(())
}

/// Skips white space and comments, and returns the byte after them, unread.
pub fn skip_blank(reader: &mut dyn BufRead, comments: &mut Vec<u8>) -> Result<Option<u8>> {
    loop {
        match peek(reader)? {
            Some(b'#') => read_comment(reader, comments)?,
            Some(b' ' | b'\t'..=b'\r') => reader.consume(1),
            other => return Ok(other),
        }
    }
}

/// The next decimal number, or `None` at the end of the input.
pub fn read_number(reader: &mut dyn BufRead, comments: &mut Vec<u8>) -> Result<Option<usize>> {
    match skip_blank(reader, comments)? {
        None => return Ok(None),
        Some(b'0'..=b'9') => {}
        Some(other) => bail!("expected a number, found '{}'", other.escape_ascii()),
    }
    let mut number = 0usize;
    while let Some(digit @ b'0'..=b'9') = peek(reader)? {
        reader.consume(1);
        ensure!(number < usize::MAX / 20, "a number has too many digits");
        number = 10 * number + usize::from(digit - b'0');
    }
    Ok(Some(number))
}
