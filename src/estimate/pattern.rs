//! Repeating patterns, which the rule knows from noise, named for a warning.

use core::fmt;

use super::block::at;
use super::census::Census;
use super::octaves::OCTAVE;
use super::places::BLOCKS;
use super::reader::Source;

/// A colour filter's pattern that the format does not allow for. It is not taken for noise, but the
/// denoiser can do little through it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Pattern {
    /// It repeats every 2 pixels, as a Bayer mosaic does, in lines that are not said to be one.
    Bayer,
    /// It repeats every 4 pixels, in cells of 2x2.
    QuadBayer,
    /// It repeats every 4 pixels, in one place of each 2x2.
    RgbIr,
}

impl Pattern {
    /// What was seen and what to do, for a user. `bayer` is how they would say that grey is a mosaic.
    pub fn warning(self, bayer: &str) -> impl fmt::Display {
        fmt::from_fn(move |f| match self {
            Self::Bayer => write!(f, "{self}; if it is one, in one grey channel, use {bayer}"),
            _ => write!(
                f,
                "{self}; it is not taken for noise, but little noise can be removed through it"
            ),
        })
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (period, like) = match self {
            Self::Bayer => (2, "a Bayer"),
            Self::QuadBayer => (4, "a Quad-Bayer"),
            Self::RgbIr => (4, "an RGB-IR"),
        };
        write!(
            f,
            "a pattern repeats every {period} pixels, as in {like} mosaic"
        )
    }
}

impl Census {
    pub(super) fn pattern(&self, source: Source) -> Option<Pattern> {
        // Whether most blocks of a plane, or of all, have two thirds of their twist in a pattern.
        let repeats = |scale: usize, plane: Option<usize>| {
            let (mut count, mut found) = (0, 0);
            for (index, block) in self.iter() {
                if plane.is_none_or(|plane| plane == index % 2 + index / BLOCKS % 2 * 2) {
                    let share = block.get(at::PATTERN + scale) - block.get(at::TWIST + scale);
                    count += 1;
                    found += usize::from(share > -OCTAVE * 5 / 8);
                }
            }
            found >= 4 && 2 * found > count
        };
        match source {
            Source::Chroma => None,
            Source::Mosaic => match (0..4).filter(|&plane| repeats(0, Some(plane))).count() {
                0 => None,
                1 => Some(Pattern::RgbIr),
                _ => Some(Pattern::QuadBayer),
            },
            _ => match (repeats(0, None), repeats(1, None)) {
                (false, false) => None,
                (true, false) => Some(Pattern::Bayer),
                (false, true) => Some(Pattern::QuadBayer),
                (true, true) => Some(Pattern::RgbIr),
            },
        }
    }
}
