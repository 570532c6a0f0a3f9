//! The orientation tag of EXIF and TIFF.

use super::Picture;

const TAG: usize = 0x0112;

/// Where the tag's two bytes lie in an EXIF block, and whether the high one is first.
fn locate(exif: &[u8]) -> Option<(usize, bool)> {
    let big = exif.starts_with(b"MM");
    let number = |at: usize, len: usize| {
        let bytes = exif.get(at..at.checked_add(len)?)?.iter();
        let add = |sum: usize, &byte: &u8| sum << 8 | usize::from(byte);
        Some(if big {
            bytes.fold(0, add)
        } else {
            bytes.rfold(0, add)
        })
    };
    let directory = number(4, 4)?;
    let mut entries = (0..number(directory, 2)?).map(|i| directory + 2 + 12 * i);
    let entry = entries.find(|&entry| number(entry, 2) == Some(TAG))?;
    // Type 3 is the standard's 16 bits; type 4, which some cameras write, is 32.
    let at = entry
        + 8
        + if big && number(entry + 2, 2)? == 4 {
            2
        } else {
            0
        };
    number(at, 2).map(|_| (at, big))
}

pub fn from_exif(exif: Option<&[u8]>) -> u16 {
    let found = exif.and_then(|exif| locate(exif).map(|(at, big)| ([exif[at], exif[at + 1]], big)));
    match found {
        Some((bytes, true)) => u16::from_be_bytes(bytes),
        Some((bytes, false)) => u16::from_le_bytes(bytes),
        None => 1,
    }
}

/// Moves the pixels to where a viewer would show them, and clears the tag.
pub fn turn_upright(picture: &mut Picture) {
    let orientation = std::mem::replace(&mut picture.metadata.orientation, 1);
    if !(2..=8).contains(&orientation) {
        return;
    }
    for band in &mut picture.bands {
        band.metadata.orientation = orientation;
        turn_upright(band);
    }
    let (transposed, from_right, from_bottom) = (
        orientation >= 5,
        matches!(orientation, 2 | 3 | 7 | 8),
        matches!(orientation, 3 | 4 | 6 | 7),
    );
    let (columns, rows) = (picture.width, picture.height);
    let (width, height) = if transposed {
        (rows, columns)
    } else {
        (columns, rows)
    };
    let mut values = Vec::with_capacity(picture.values.len());
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        let (x, y) = if transposed { (y, x) } else { (x, y) };
        let x = if from_right { columns - 1 - x } else { x };
        let y = if from_bottom { rows - 1 - y } else { y };
        values.extend(picture.pixel(x, y));
    }
    (picture.width, picture.height, picture.values) = (width, height, values);

    let metadata = &mut picture.metadata;
    if transposed {
        if let Some(density) = &mut metadata.density {
            std::mem::swap(&mut density.across, &mut density.down);
        }
        // A TIFF's own resolution tags are 282 and 283, and those of PNG and JPEG are rewritten if missing.
        metadata
            .extras
            .retain(|extra| ![u32::from_be_bytes(*b"pHYs"), 0xE0].contains(&extra.id));
        for extra in metadata
            .extras
            .iter_mut()
            .filter(|extra| matches!(extra.id, 282 | 283))
        {
            extra.id ^= 1;
        }
    }
    if let Some(exif) = &mut metadata.exif
        && let Some((at, big)) = locate(exif)
    {
        exif[at..at + 2].copy_from_slice(if big { &[0, 1] } else { &[1, 0] });
    }
}

impl Picture {
    pub fn upright(mut self) -> Self {
        turn_upright(&mut self);
        self
    }
}
