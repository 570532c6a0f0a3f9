use anyhow::Result;
use clap::Args;
use halfwin::video::{Denoising, Filter};
use halfwin::{Preset, ShotNoise, U4F4, U16F16, U28F4};

use crate::filtering::Files;
use crate::settings::{presets, within};

/// Remove sensor noise from an image, a video or raw frames, and keep what stands clear of it
#[derive(Args)]
#[command(
    override_usage = "halfwin denoise [OPTIONS] <INPUT> <OUTPUT>\n       halfwin denoise [OPTIONS] <INPUT>... --out-dir <FOLDER>"
)]
#[command(allow_negative_numbers = true)]
pub struct Options {
    /// How much work to do
    #[arg(long, default_value = "best", value_parser = presets())]
    preset: Preset,
    /// The noise's standard deviation in each channel, in the input's own levels; 0 copies [default: measured]
    #[arg(long, value_name = "SIGMA", value_parser = within(0.0, 65535.0))]
    noise: Option<f64>,
    /// For raw sensor data, whose variance is GAIN * (level - black) + SIGMA^2
    #[arg(long, value_name = "GAIN", value_parser = within(0.0, 65535.0))]
    shot_noise: Option<f64>,
    /// The level of no light, for --shot-noise
    #[arg(long, value_name = "N", default_value_t = 0, requires = "shot_noise", value_parser = clap::value_parser!(u16))]
    black_level: u16,
    /// How hard to smooth colour, as a multiple of the usual; 0 leaves it alone
    #[arg(long, value_name = "STRENGTH", default_value_t = 1.0, value_parser = within(0.0, 15.0))]
    chroma: f64,
    #[command(flatten)]
    files: Files,
}

pub fn run(options: &Options) -> Result<()> {
    let mut settings = Denoising::new(options.preset);
    settings.sigma = options.noise.map(U28F4::from_num);
    settings.chroma = U4F4::from_num(options.chroma);
    let gain = U16F16::from_num(options.shot_noise.unwrap_or(0.0));
    settings.shot = ShotNoise::new(gain, options.black_level);
    options.files.run(Filter::Denoise(settings))
}
