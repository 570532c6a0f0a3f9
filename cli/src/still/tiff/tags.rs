//! Which of a page's tags stay true of a filtered picture.

use super::directory::{Directories, Style};
use super::page::{Colour, Page, Shape, tag};
use crate::picture::{Density, Extra, Metadata, PageKind};

/// Tags that describe how the samples are stored, or what they were. They are written afresh, or not at all.
const STRUCTURE: &[u32] = &[
    256, 257, 258, 259, 262, 266, 273, 274, 277, 278, 279, 280, 281, 284, 288, 289, 292, 293, 317,
    322, 323, 324, 325, 326, 327, 328, 338, 339, 340, 341, 347, 529, 530, 531, 532, 32997, 32998,
    34675,
];

/// What a tag is called, if it holds offsets into the old file that only its maker could follow.
fn unmovable(tag: &Extra) -> Option<String> {
    Some(match tag.id {
        tag::SUB_DIRECTORIES => "the smaller copies of the picture".into(),
        513 | 514 => "the thumbnail".into(),
        33628..=33631 => "the MetaMorph tags".into(),
        34412 => "the Zeiss LSM tags".into(),
        37500 => "the maker note".into(),
        // The types of an offset to a directory.
        id if matches!(tag.kind, 13 | 18) && tag.children.is_empty() => format!("tag {id}"),
        _ => return None,
    })
}

fn name(tag: &Extra) -> Option<String> {
    Some(String::from(match tag.id {
        // Bookkeeping, such as the page's number and the program that wrote it. Or the resolution.
        254 | 255 | 282 | 283 | 296 | 297 | 305 => return None,
        tag::DESCRIPTION if tag.bytes.starts_with(b"{\"shape\"") => return None,
        tag::DESCRIPTION => "the description",
        tag::COLOUR_MAP => "the colour table",
        700 => "XMP",
        33723 | 34377 => "IPTC",
        271 | 272 | 306 | 315 | 33432 | 34665 => "EXIF",
        34853 => "the GPS position",
        33550 | 33922 | 34264 | 34735..=34737 | 42112 => "the georeference",
        tag::NO_DATA => "the no-data value",
        50838 | 50839 => "ImageJ's labels and overlays",
        id => return Some(format!("tag {id}")),
    }))
}

/// `tags` without their structure and what cannot be moved, whose names go to `lost`.
fn movable(mut tags: Vec<Extra>, lost: &mut Vec<String>) -> Vec<Extra> {
    tags.retain(|tag| {
        !STRUCTURE.contains(&tag.id) && unmovable(tag).map(|name| lost.push(name)).is_none()
    });
    for tag in &mut tags {
        tag.name = name(tag);
        tag.children = movable(std::mem::take(&mut tag.children), lost);
    }
    tags
}

/// `damaged` are the numbers of tags that could not be read.
pub fn metadata(page: &Page, shape: Shape, damaged: &[u32]) -> Metadata {
    let inches = match page.number(tag::RESOLUTION_UNIT).unwrap_or(2) {
        2 => Some(1.0),
        3 => Some(1.0 / 2.54),
        _ => None,
    };
    let resolution = |id| page.fractions(id).first().copied().unwrap_or(0.0);
    let mut lost: Vec<_> = damaged
        .iter()
        .map(|id| format!("the damaged tag {id}"))
        .collect();
    let mut extras = movable(page.tags.clone(), &mut lost);
    extras.retain(|extra| extra.id != tag::COLOUR_MAP || shape.colour == Colour::Palette);
    Metadata {
        icc: page.find(tag::ICC_PROFILE).map(|tag| tag.bytes.clone()),
        exif: None,
        orientation: page.number(tag::ORIENTATION).unwrap_or(1) as u16,
        density: Density::new(
            resolution(tag::X_RESOLUTION),
            resolution(tag::Y_RESOLUTION),
            inches,
        ),
        premultiplied: page.extra_kinds(shape).first() == Some(&1),
        zero_is_white: shape.colour == Colour::ZeroIsWhite,
        signed: shape.signed,
        no_data: no_data(page, shape),
        // The first bit marks a smaller copy, and the third a mask.
        kind: match page.number(tag::SUBFILE_TYPE).unwrap_or(0) & 5 {
            4.. => PageKind::Mask,
            _ if shape.colour == Colour::Mask => PageKind::Mask,
            1 => PageKind::Thumbnail,
            _ => PageKind::Picture,
        },
        extras,
        big_endian: page.style.big_endian,
        lost,
    }
}

/// The tag is a number in text. One that no sample can equal, such as NaN, marks nothing.
fn no_data(page: &Page, shape: Shape) -> Option<u16> {
    let text = str::from_utf8(&page.find(tag::NO_DATA)?.bytes).ok()?;
    let levels = f64::from(1 << shape.bits);
    let value = text.trim_matches(['\0', ' ']).parse::<f64>().ok()?
        + if shape.signed { levels / 2.0 } else { 0.0 };
    ((0.0..levels).contains(&value) && value.fract() == 0.0).then_some(value as u16)
}

/// Turns the EXIF of a JPEG or a PNG into tags of the page itself.
pub fn adopt_exif(metadata: &mut Metadata) {
    let Some(exif) = metadata.exif.take() else {
        return;
    };
    let read = |mut directories: Directories<'_>| {
        Ok::<_, anyhow::Error>((directories.read(&mut Vec::new())?, directories.style))
    };
    match Directories::new(&exif).and_then(read) {
        Ok((tags, Style { big_endian, .. })) => {
            (metadata.extras, metadata.big_endian) =
                (movable(tags, &mut metadata.lost), big_endian);
            // The file's own density wins, and its colours are not a palette's.
            let resolution = [tag::X_RESOLUTION, tag::Y_RESOLUTION, tag::RESOLUTION_UNIT];
            metadata
                .extras
                .retain(|extra| !resolution.contains(&extra.id) && extra.id != tag::COLOUR_MAP);
        }
        Err(_) => metadata.lost.push("EXIF".into()),
    }
}
