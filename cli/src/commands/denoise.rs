use anyhow::{Result, ensure};
use clap::Args;
use halfwin::Stripes;
use halfwin::video::{Denoising, Filter};

use crate::filtering::Files;
use crate::settings::Flags;

/// Remove sensor noise from an image, a video or raw frames, and keep what stands clear of it
#[derive(Args)]
#[command(
    override_usage = "halfwin denoise [OPTIONS] <INPUT> <OUTPUT>\n       halfwin denoise [OPTIONS] <INPUT>... --out-dir <FOLDER>"
)]
pub struct Options {
    #[command(flatten)]
    settings: Flags<Denoising>,
    /// Grey or luma runs from 16 to 235, so noise is clipped there; a Y4M header says this itself
    #[arg(long)]
    limited_range: bool,
    /// Measure and filter each channel by itself, as for stains or spectral bands
    #[arg(long, conflicts_with_all = ["chroma", "bayer"])]
    channels_apart: bool,
    #[command(flatten)]
    files: Files,
}

pub fn run(options: &Options) -> Result<()> {
    let settings = options.settings.finish()?;
    ensure!(
        !options.limited_range || settings.sigma.is_none() || settings.stripes != Stripes::Off,
        "--limited-range is for measuring the noise or stripes, and cannot be used with --noise alone"
    );
    let mut files = options.files.clone();
    files.sensor.is_limited = options.limited_range;
    files.sensor.is_apart = options.channels_apart;
    files.may_hint =
        !options.settings.is_typed("temporal") && settings.sigma.is_none_or(|sigma| sigma > 0);
    files.run(Filter::Denoise(settings))
}
