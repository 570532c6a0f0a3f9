//! The denoiser as a list of stages. The library, the Verilog, the shaders and the models all walk it.
//!
//! ```
//! use halfwin::chain::Stage;
//! use halfwin::{Denoise, Format, Preset};
//!
//! let grey = Denoise::new(Preset::Fast, 320);
//! let layers = Stage::Layers(Preset::Fast);
//! assert!(grey.stages().eq([layers]));
//! assert!(grey.format(Format::Rgb8).stages().eq([Stage::ToYCoCg, layers, Stage::ToRgb]));
//! ```

use crate::layer::Preset;
use crate::temporal::Temporal;

/// One step of a pixel's way through the denoiser. One that is not in the list costs nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Stage {
    /// From RGB to luma, orange chroma and green chroma, by the reversible YCoCg transform.
    ///
    /// Chroma does not show how much light there is, so a frame with shot noise stays RGB.
    ToYCoCg,
    /// The preset's layers for luma or for chroma, on each plane.
    Layers(Preset),
    /// Undoes [`ToYCoCg`](Self::ToYCoCg).
    ToRgb,
    /// Blends each plane with the frames before it, and tells the layers how much noise is left. It stands
    /// before them, and is never [`Temporal::Off`].
    AcrossFrames(Temporal),
    /// Takes an offset off each column of each plane. The three stages for a sensor's faults come first, in
    /// this order.
    ColumnStripes,
    /// Takes an offset off each row.
    RowStripes,
    /// Mends hot and dead pixels.
    Specks,
}

/// The sigmas of luma, orange chroma and green chroma, in sixteenths of that of red, green and blue.
pub const YCOCG_GAINS: [u8; 3] = [10, 24, 20];
