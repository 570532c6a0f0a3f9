//! The header of a PGM or PPM image.

mod encoding;

use std::io::BufRead;

use anyhow::{Context, Result, bail, ensure};
use halfwin::{Endian, Format};

pub use encoding::Encoding;
use encoding::{peek, read_comment, read_number, skip_blank};

pub struct Header {
    pub width: usize,
    pub height: usize,
    pub channels: usize,
    pub maxval: u16,
    pub encoding: Encoding,
    pub comments: Vec<u8>,
}

impl Header {
    pub fn binary(width: usize, height: usize, channels: usize, maxval: u16) -> Self {
        Self {
            width,
            height,
            channels,
            maxval,
            encoding: Encoding::Binary,
            comments: Vec::new(),
        }
    }

    /// `None` if only white space is left.
    pub fn read(reader: &mut dyn BufRead) -> Result<Option<Self>> {
        let Some(first) = skip_blank(reader, &mut Vec::new())? else {
            return Ok(None);
        };
        reader.consume(1);
        let (channels, plain) = match (first, peek(reader)?) {
            (b'P', Some(b'2')) => (1, true),
            (b'P', Some(b'3')) => (3, true),
            (b'P', Some(b'5')) => (1, false),
            (b'P', Some(b'6')) => (3, false),
            _ => bail!(
                "there is more data than the header promises, and it is not another PGM or PPM image"
            ),
        };
        reader.consume(1);

        let mut comments = Vec::new();
        let mut field = |name| {
            let number = read_number(reader, &mut comments)
                .and_then(|number| number.context("the input ends"));
            number.with_context(|| format!("cannot read the header's {name}"))
        };
        let (width, height, maxval) = (field("width")?, field("height")?, field("maxval")?);
        let Ok(maxval @ 1..) = u16::try_from(maxval) else {
            bail!("maxval {maxval} is outside 1 to 65535");
        };
        if peek(reader)? == Some(b'#') {
            read_comment(reader, &mut comments)?;
        }
        // Exactly one byte of white space, since the first pixel may look like more.
        let separator = peek(reader)?.context("the input ends after the header")?;
        ensure!(
            matches!(separator, b' ' | b'\t'..=b'\r'),
            "expected white space after the maxval"
        );
        reader.consume(1);
        // A header saved with Windows line ends would otherwise shift every pixel by a byte.
        let ambiguous = !plain && separator == b'\r' && peek(reader)? == Some(b'\n');
        ensure!(
            !ambiguous,
            "the header ends in CR LF, so the file was saved as text and its pixels may be damaged"
        );

        let encoding = if plain {
            Encoding::Text { maxval }
        } else {
            Encoding::Binary
        };
        Ok(Some(Self {
            width,
            height,
            channels,
            maxval,
            encoding,
            comments,
        }))
    }

    pub fn format(&self) -> Format {
        match (self.channels, self.maxval) {
            (1, ..=255) => Format::Gray8,
            (1, _) => Format::Gray16(Endian::Big),
            (_, ..=255) => Format::Rgb8,
            _ => Format::Rgb16(Endian::Big),
        }
    }

    /// The header for binary pixels, comments included.
    pub fn text(&self) -> Vec<u8> {
        let magic = if self.channels == 1 { b"P5\n" } else { b"P6\n" };
        let numbers = format!("{} {}\n{}\n", self.width, self.height, self.maxval);
        [magic, &self.comments[..], numbers.as_bytes()].concat()
    }
}
