//! The flags of `halfwin solve`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};

use crate::limits;
use crate::settings::within;

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Model {
    /// Total variation, with the gradient's L1 norm
    TvL1,
    /// Total variation, with the gradient's L2 norm
    #[value(alias = "tv")]
    TvL2,
    /// Mean curvature
    Mc,
    /// Gaussian curvature
    Gc,
    /// Surface area, with a squared distance; can deblur and inpaint
    AreaL2,
    /// Surface area, with an absolute distance, which shrugs off outliers
    AreaL1,
}

/// Lower the energy of a variational model: distance from the input, plus lambda times roughness
#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Options {
    /// PNG, JPEG, TIFF, PGM or PPM; - for standard input
    pub(super) input: PathBuf,
    /// Its extension picks the format; - for standard output, in the input's format
    pub(super) output: PathBuf,
    /// What counts as rough
    #[arg(short, long)]
    pub(super) model: Model,
    /// The weight of roughness [default: by model, for noise of about sigma 15]
    ///
    /// The defaults are 0.06 for tv-l1, 0.08 for tv-l2, 0.15 for mc, 2 for gc, 4 for area-l2 and 0.4 for
    /// area-l1. With --blur it is 0.02, and with --mask 0.05.
    #[arg(short, long, value_name = "L", value_parser = within(0.0, 65535.0), allow_negative_numbers = true)]
    pub(super) lambda: Option<f64>,
    /// Stop here, if it has not converged [default: 1000 for area models, otherwise 30]
    #[arg(short = 'n', long, value_name = "N", value_parser = value_parser!(u16).range(0..=i64::from(limits::ITERATIONS)))]
    pub(super) iterations: Option<u16>,
    /// Converged once pixels move by no more than this on average, with white as 255
    #[arg(long, value_name = "LEVELS", default_value_t = 0.01, value_parser = within(0.0, 255.0))]
    pub(super) tolerance: f64,
    /// Threads to use; the result is the same with any number [default: one a core]
    #[arg(long, value_name = "N")]
    pub(super) threads: Option<NonZeroUsize>,
    /// Write each iteration's energy as CSV
    #[arg(long, value_name = "FILE")]
    pub(super) csv: Option<PathBuf>,
    /// Draw each iteration's energy as a picture
    #[arg(long, value_name = "FILE")]
    pub(super) plot: Option<PathBuf>,
    #[command(flatten)]
    pub(super) filtering: Filtering,
    #[command(flatten)]
    pub(super) area: AreaOptions,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "For tv-l1, tv-l2, mc and gc")]
pub(super) struct Filtering {
    /// The distance is |U - I|^Q, on intensities from 0 to 1 [default: 2]
    #[arg(short = 'q', long, value_name = "Q", value_parser = within(0.1, 4.0))]
    pub(super) power: Option<f64>,
    /// The distance is |U - I|^(2 - |grad U|), which forgives more on edges
    #[arg(long, conflicts_with = "power")]
    pub(super) adaptive: bool,
    /// An image that scales lambda at each pixel, from 0 for black to 1 for white
    #[arg(long, value_name = "FILE")]
    pub(super) lambda_image: Option<PathBuf>,
    /// Judge a move by its own pixel alone, as the paper does; faster, but the energy can rise
    #[arg(long)]
    pub(super) pointwise: bool,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "For area-l2 and area-l1")]
pub(super) struct AreaOptions {
    /// Undo a Gaussian blur of this sigma, in pixels
    #[arg(long, value_name = "SIGMA", value_parser = within(0.1, 5.0))]
    pub(super) blur: Option<f64>,
    /// Fill in the pixels that this image marks, in white or any colour on black
    #[arg(long, value_name = "FILE", conflicts_with = "blur")]
    pub(super) mask: Option<PathBuf>,
    /// Leave the pixels that --mask does not mark exactly as they are
    #[arg(long, requires = "mask")]
    pub(super) keep_unmasked: bool,
}

impl Options {
    pub(super) fn lambda(&self) -> f64 {
        self.lambda.unwrap_or(match self.model {
            Model::TvL1 => 0.06,
            Model::TvL2 => 0.08,
            Model::Mc => 0.15,
            Model::Gc => 2.0,
            _ if self.area.blur.is_some() => 0.02,
            _ if self.area.mask.is_some() => 0.05,
            Model::AreaL2 => 4.0,
            Model::AreaL1 => 0.4,
        })
    }
}
