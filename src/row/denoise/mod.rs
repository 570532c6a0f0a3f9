//! The denoiser along one row: a row of windows of one layer, and the colour transform.
//!
//! Each window is computed once, when its bottom row arrives. Its shares for the rows above are added
//! up in rows of the layer's own, and its top row is finished in place.

mod colour;
mod fit;
mod limit;
mod quarter;
#[cfg(not(any(vector, dsp)))]
mod single;
#[cfg(dsp)]
mod thumb;
mod walk;

pub(crate) use colour::{ColourFn, transform};

use super::LaneWord;
use crate::layer::{Layer, Quarter};
use crate::noise::Curve;
use crate::simd::Simd;

/// The most rows that a window has taps in.
pub(crate) const TAP_ROWS: usize = 5;

/// One row of windows. Positions are those of column 0, in samples from the start of the memory.
pub(crate) struct Windows {
    /// The rows with taps, from the bottom up. At the frame's edge, some are the same row.
    pub(crate) taps: [usize; TAP_ROWS],
    /// The shares so far of the same rows, from the bottom up. The top row's lie where the bottom
    /// row's will.
    pub(crate) shares: [usize; TAP_ROWS - 1],
    /// Where the finished top row goes.
    pub(crate) target: usize,
    pub(crate) width: usize,
    /// The largest sample.
    pub(crate) max: u32,
    /// In sixteenths of a sample.
    pub(crate) sigma: u32,
    /// Replaces `sigma`, where the noise grows with the light.
    pub(crate) curve: Option<Curve>,
    /// A quarter layer's threshold, in eighths of sigma, and the most that it may come to.
    pub(crate) threshold: u32,
    pub(crate) ceiling: u32,
    #[cfg(not(any(vector, dsp)))]
    pub(crate) spacing: usize,
    /// The address of a line that will be needed soon.
    #[cfg(vector)]
    pub(crate) upcoming: usize,
}

impl Windows {
    /// Half of a quarter layer's threshold, where the noise is the same at every level.
    #[inline(always)]
    fn half_threshold(&self) -> u32 {
        ((self.threshold * self.sigma) >> 7).min(self.ceiling) / 2
    }
}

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
    /// `SHOT` says whether the code must be able to follow a [`Curve`]. Evaluate this at compile time,
    /// so that only the layers in use are linked.
    pub(crate) const fn new<W: LaneWord, const SHOT: bool>(layer: Layer) -> Self {
        let (spacing, threshold) = match layer {
            Layer::Quarter(Quarter { spacing, threshold }) => (spacing, threshold),
            Layer::Fit(fit) => (fit.spacing, 0),
        };
        Self {
            run: match (layer, spacing) {
                #[cfg(not(any(vector, dsp)))]
                (Layer::Quarter(_), _) if W::BITS == 16 && !SHOT => single::run,
                #[cfg(dsp)]
                (Layer::Quarter(_), 1) if W::BITS == 16 && !SHOT => thumb::run::<1>,
                #[cfg(dsp)]
                (Layer::Quarter(_), 2) if W::BITS == 16 && !SHOT => thumb::run::<2>,
                (Layer::Quarter(_), 1) => quarter::run::<W, 1, SHOT>,
                (Layer::Quarter(_), 2) => quarter::run::<W, 2, SHOT>,
                (Layer::Quarter(_), 4) => quarter::run::<W, 4, SHOT>,
                (Layer::Quarter(_), 8) => quarter::run::<W, 8, false>,
                (Layer::Fit(fit), 1) if !fit.diagonal => fit::run::<W, 0, 1, SHOT>,
                (Layer::Fit(_), 1) => fit::run::<W, 1, 1, SHOT>,
                (Layer::Fit(_), 2) => fit::run::<W, 2, 2, SHOT>,
                _ => panic!("this layer has no row code"),
            },
            spacing,
            gaps: layer.span() as u8 / spacing,
            threshold,
        }
    }
}
