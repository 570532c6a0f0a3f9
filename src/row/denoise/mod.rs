//! The denoiser along one row: a row of windows of one layer, the colour transform, the blend
//! with the frames before, and the mending of specks and stripes.
//!
//! Each window is computed once, when its bottom row arrives. Its shares for the rows above are added
//! up in rows of the layer's own, and its top row is finished in place.

mod blend;
mod colour;
mod columns;
mod fit;
mod kept;
mod limit;
pub(crate) mod motion;
mod quarter;
#[cfg(not(any(vector, dsp)))]
mod single;
mod specks;
mod stripes;
#[cfg(dsp)]
mod thumb;
mod walk;
mod windows;

pub(crate) use windows::{TAP_ROWS, Windows};

pub(crate) use blend::{Blend, Scales};
pub(crate) use colour::transform;
pub(crate) use columns::pad;
pub(crate) use kept::{keep, recall};
pub(crate) use specks::{Specks, mirror};
pub(crate) use stripes::{Offset, take_off};

use super::LaneWord;
use crate::layer::{Layer, Quarter};
use crate::simd::Simd;

/// A layer with its code, and with all that the schedule needs to know of it.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) run: fn(Simd, &mut [u8], &Windows),
    /// From one row of taps to the next.
    pub(crate) spacing: u8,
    /// Rows of taps, less one.
    pub(crate) gaps: u8,
    pub(crate) threshold: u8,
}

impl Step {
    /// `VARIES` says whether the code must allow for noise that varies, with the light or with the trust. Evaluate this at compile time,
    /// so that only the layers in use are linked.
    pub(crate) const fn new<W: LaneWord, const VARIES: bool>(layer: Layer) -> Self {
        let (spacing, threshold) = match layer {
            Layer::Quarter(Quarter { spacing, threshold }) => (spacing, threshold),
            Layer::Fit(fit) => (fit.spacing, 0),
        };
        Self {
            run: match (layer, spacing) {
                #[cfg(not(any(vector, dsp)))]
                (Layer::Quarter(_), _) if W::BITS == 16 && !VARIES => single::run,
                #[cfg(dsp)]
                (Layer::Quarter(_), 1) if W::BITS == 16 && !VARIES => thumb::run::<1>,
                #[cfg(dsp)]
                (Layer::Quarter(_), 2) if W::BITS == 16 && !VARIES => thumb::run::<2>,
                (Layer::Quarter(_), 1) => quarter::run::<W, 1, VARIES>,
                (Layer::Quarter(_), 2) => quarter::run::<W, 2, VARIES>,
                (Layer::Quarter(_), 4) => quarter::run::<W, 4, VARIES>,
                (Layer::Quarter(_), 8) => quarter::run::<W, 8, VARIES>,
                (Layer::Fit(fit), 1) if !fit.diagonal => fit::run::<W, 0, 1, VARIES>,
                (Layer::Fit(_), 1) => fit::run::<W, 1, 1, VARIES>,
                (Layer::Fit(_), 2) => fit::run::<W, 2, 2, VARIES>,
                _ => panic!("this layer has no row code"),
            },
            spacing,
            gaps: layer.span() as u8 / spacing,
            threshold,
        }
    }
}
