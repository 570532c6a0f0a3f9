//! The images that say something about each pixel of the input.

use std::path::Path;

use anyhow::{Result, ensure};
use halfwin::U16F16;

use crate::messages::warn;
use crate::picture::Picture;
use crate::still;

/// Each pixel's lambda: from 0 where the image at `path` is black, to `lambda` where it is white.
pub fn lambdas(path: &Path, picture: &Picture, lambda: f64) -> Result<Vec<U16F16>> {
    let scale = |share| U16F16::saturating_from_num(lambda * share);
    Ok(read(path, picture)?.luma().map(scale).collect())
}

/// For each pixel, whether the mask at `path` leaves it unmarked.
pub fn known(path: &Path, picture: &Picture) -> Result<Vec<bool>> {
    let known = unmarked(&read(path, picture)?, path)?;
    let hidden = known.iter().filter(|&&known| !known).count();
    if 2 * hidden > known.len() && hidden < known.len() {
        warn(format_args!(
            "{} marks {}% of the pixels for filling in; a mask's background should be black",
            path.display(),
            100 * hidden / known.len()
        ));
    }
    Ok(known)
}

fn unmarked(mask: &Picture, path: &Path) -> Result<Vec<bool>> {
    let strengths = mask.values.chunks(mask.channels);
    let strengths =
        strengths.map(|pixel| pixel[..mask.colours()].iter().copied().fold(0, u16::max));
    let strongest = strengths.clone().fold(0, u16::max);
    ensure!(
        strongest > 0,
        "{} is all black, so the mask hides no pixel",
        path.display()
    );
    // Values too dark to see are labels, such as 0 and 1. Otherwise half way ignores a soft brush's
    // fringe, and what JPEG adds.
    let least = if strongest <= mask.maxval / 16 {
        1
    } else {
        strongest.div_ceil(2)
    };
    let known = Vec::from_iter(strengths.map(|strength| strength < least));
    if known.contains(&true) {
        return Ok(known);
    }
    // The background is not black, so this may be white on a dark colour.
    let known = Vec::from_iter(mask.luma().map(|light| light < 0.5));
    ensure!(
        known.contains(&false),
        "{} has no black to tell its marks from, so the mask hides every pixel",
        path.display()
    );
    Ok(known)
}

fn read(path: &Path, picture: &Picture) -> Result<Picture> {
    let other = still::read_one(path)?.0.shown();
    ensure!(
        (other.width, other.height) == (picture.width, picture.height),
        "{} is {}x{}, and the input is {}x{}",
        path.display(),
        other.width,
        other.height,
        picture.width,
        picture.height
    );
    ensure!(
        !other.has_alpha()
            || other
                .values
                .chunks(other.channels)
                .all(|pixel| pixel.last() == Some(&other.maxval)),
        "{} has transparent pixels; flatten it to black and white",
        path.display()
    );
    Ok(other)
}
