//! The denoiser along one row: a row of windows of one layer, the colour transform, the blend
//! with the frames before, and the mending of specks and stripes.
//!
//! Each window is computed once, when its bottom row arrives. Its shares for the rows above are added
//! up in rows of the layer's own, and its top row is finished in place.

mod blend;
mod colour;
mod columns;
mod fit;
#[cfg(helium)]
mod fit_helium;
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

/// The noise that a layer's code must allow for: the same everywhere, eased by the trust, or following the light too.
pub(crate) const STEADY: u8 = 0;
pub(crate) const EASED: u8 = 1;
pub(crate) const ANY: u8 = 2;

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
    /// Evaluate this at compile time, so that only the layers in use are linked.
    pub(crate) const fn new<W: LaneWord, const NOISE: u8>(layer: Layer) -> Self {
        let (spacing, threshold) = match layer {
            Layer::Quarter(Quarter { spacing, threshold }) => (spacing, threshold),
            Layer::Fit(fit) => (fit.spacing, 0),
        };
        Self {
            run: match NOISE {
                STEADY => code::<W, false>(layer, W::BITS == 16),
                _ => code::<W, true>(layer, W::BITS == 16 && NOISE == EASED),
            },
            spacing,
            gaps: layer.span() as u8 / spacing,
            threshold,
        }
    }
}

/// `VARIES` says whether the noise does, and `by_hand` whether a microcontroller's own loops would serve.
#[cfg_attr(vector, expect(unused_variables))]
const fn code<W: LaneWord, const VARIES: bool>(
    layer: Layer,
    by_hand: bool,
) -> fn(Simd, &mut [u8], &Windows) {
    let (spacing, is_diagonal) = match layer {
        Layer::Quarter(quarter) => (quarter.spacing, None),
        Layer::Fit(fit) => (fit.spacing, Some(fit.diagonal)),
    };
    match (is_diagonal, spacing) {
        #[cfg(not(any(vector, dsp)))]
        (None, _) if by_hand && !VARIES => single::run,
        #[cfg(dsp)]
        (None, 1) if by_hand => thumb::run::<1, VARIES>,
        #[cfg(dsp)]
        (None, 2) if by_hand => thumb::run::<2, VARIES>,
        #[cfg(helium)]
        (None, 4) if by_hand => thumb::run::<4, VARIES>,
        #[cfg(helium)]
        (None, 8) if by_hand => thumb::run::<8, VARIES>,
        #[cfg(helium)]
        (Some(false), 1) if by_hand => fit_helium::run::<0, 2, VARIES>,
        #[cfg(helium)]
        (Some(true), 1) if by_hand => fit_helium::run::<1, 4, VARIES>,
        #[cfg(helium)]
        (Some(false), 2) if by_hand => fit_helium::run::<2, 2, VARIES>,
        (None, 1) => quarter::run::<W, 1, VARIES>,
        (None, 2) => quarter::run::<W, 2, VARIES>,
        (None, 4) => quarter::run::<W, 4, VARIES>,
        (None, 8) => quarter::run::<W, 8, VARIES>,
        (Some(false), 1) => fit::run::<W, 0, 1, VARIES>,
        (Some(true), 1) => fit::run::<W, 1, 1, VARIES>,
        (Some(false), 2) => fit::run::<W, 2, 2, VARIES>,
        _ => panic!("this layer has no row code"),
    }
}
