//! For an output or a command that has no use for a TIFF's thumbnails and masks as pages of their own.

use crate::picture::{PageKind, Picture};

/// Drops the thumbnails, and makes each mask the alpha of the picture before it.
pub fn fold(pages: Vec<Picture>) -> Vec<Picture> {
    if pages
        .iter()
        .all(|page| page.metadata.kind != PageKind::Picture)
    {
        return pages;
    }
    let (mut pictures, mut lost) = (Vec::<Picture>::new(), Vec::new());
    for page in pages {
        let size = |page: &Picture| (page.width, page.height);
        match (page.metadata.kind, pictures.last_mut()) {
            (PageKind::Picture, _) => pictures.push(page),
            (PageKind::Mask, Some(last)) if size(last) == size(&page) && page.channels == 1 => {
                hide(last, &page)
            }
            (PageKind::Mask, _) => lost.push("a mask page".into()),
            (PageKind::Thumbnail, _) => lost.push("the thumbnail".into()),
        }
    }
    pictures[0].metadata.lost.extend(lost);
    pictures
}

fn hide(picture: &mut Picture, mask: &Picture) {
    let (colours, opaque) = (picture.colours(), picture.maxval);
    let pixels = picture.values.chunks(picture.channels).zip(&mask.values);
    let pixels = pixels.flat_map(|(pixel, &shown)| {
        let alpha = u32::from(*pixel.get(colours).unwrap_or(&opaque)) * u32::from(shown)
            / u32::from(mask.maxval);
        pixel[..colours].iter().copied().chain([alpha as u16])
    });
    (picture.values, picture.channels) = (pixels.collect(), colours + 1);
}
