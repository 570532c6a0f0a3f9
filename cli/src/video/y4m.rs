//! The headers of YUV4MPEG2. They are passed on byte for byte.

use std::io::{BufRead, Read};

use anyhow::{Context, Result, bail, ensure};
use halfwin::video::{Lines, Role};
use halfwin::{Endian, Format, Yuv};

use super::Plane;

const LINE_LIMIT: u64 = 1 << 16;

fn read_line(reader: &mut dyn BufRead) -> Result<Vec<u8>> {
    let mut line = Vec::new();
    reader.take(LINE_LIMIT).read_until(b'\n', &mut line)?;
    Ok(line)
}

/// The planes of each frame, the letter of the `I` tag, and the header itself.
pub fn read_stream_header(reader: &mut dyn BufRead) -> Result<(Vec<Plane>, u8, Vec<u8>)> {
    let line = read_line(reader)?;
    ensure!(line.ends_with(b"\n"), "the Y4M header has no end");
    let text = String::from_utf8_lossy(&line);
    let tag = |letter: char| {
        text.split_ascii_whitespace()
            .skip(1)
            .filter_map(|word| word.strip_prefix(letter))
            .last()
    };
    let number = |letter: char| -> Result<usize> {
        let value = tag(letter).with_context(|| format!("the Y4M header has no {letter} tag"))?;
        value
            .parse()
            .with_context(|| format!("the Y4M tag {letter}{} is not a size", value.escape_debug()))
    };
    let (width, height) = (number('W')?, number('H')?);
    let space = tag('C').unwrap_or("420");
    let (chroma, bits) = colour_space(space)?;

    let format = if bits > 8 {
        Format::Gray16(Endian::Little)
    } else {
        Format::Gray8
    };
    // Without the tag, YUV is limited and grey is not, as ffmpeg has it.
    let range = text
        .split_ascii_whitespace()
        .find_map(|word| word.strip_prefix("XCOLORRANGE="));
    let is_limited = range.map_or(chroma.is_some(), |range| range == "LIMITED");
    let luma = Lines::new(format, width, u16::MAX >> (16 - bits)).limited_range(is_limited);
    let mut planes = Plane::all(luma, chroma, height, None)?;
    if space == "444alpha" {
        planes.push(Plane {
            lines: luma.role(Role::Alpha),
            ..planes[0]
        });
    }
    let interlacing = tag('I').and_then(|tag| tag.bytes().next()).unwrap_or(b'p');
    Ok((planes, interlacing, line))
}

/// How many fields a frame has, given the stream's `I` tag and the frame's own header.
pub fn fields(interlacing: u8, header: &[u8]) -> usize {
    // In a mixed stream, the second letter of a frame's `I` tag says how it was sampled.
    let mut words = header.split(u8::is_ascii_whitespace).skip(1);
    let is_interlaced = match interlacing {
        b't' | b'b' => true,
        b'm' => words.any(|word| matches!(word, [b'I', _, b'i', ..])),
        _ => false,
    };
    1 + usize::from(is_interlaced)
}

/// The chroma layout and bit depth of a `C` tag.
fn colour_space(tag: &str) -> Result<(Option<Yuv>, u32)> {
    let layouts = [
        ("mono", None),
        ("420", Some(Yuv::Planar420)),
        ("422", Some(Yuv::Planar422)),
        ("444", Some(Yuv::Planar444)),
    ];
    let found = layouts.into_iter().find_map(|(name, chroma)| {
        let bits = match (name, tag.strip_prefix(name)?) {
            (_, "") | ("420", "jpeg" | "mpeg2" | "paldv") | ("444", "alpha") => 8,
            ("mono", bits) => bits.parse().ok()?,
            (_, rest) => rest.strip_prefix('p')?.parse().ok()?,
        };
        (8..=16).contains(&bits).then_some((chroma, bits))
    });
    let tag = tag.escape_debug();
    found.with_context(|| {
        format!("the Y4M colour space C{tag} is not supported; use mono, 420, 422 or 444")
    })
}

pub fn read_frame_header(reader: &mut dyn BufRead) -> Result<Option<Vec<u8>>> {
    let line = read_line(reader)?;
    match line.strip_prefix(b"FRAME") {
        Some([b'\n'] | [b' ', .., b'\n']) => Ok(Some(line)),
        _ if line.is_empty() => Ok(None),
        _ => bail!(
            "expected a FRAME line, found \"{}\"",
            line[..line.len().min(16)].escape_ascii()
        ),
    }
}
