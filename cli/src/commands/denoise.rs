use anyhow::Result;
use clap::Args;
use halfwin::video::{Denoising, Filter};
use halfwin::{Preset, U4F4, U16F16, U28F4};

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
    /// For raw sensor data, whose variance is GAIN * (level - black) + SIGMA^2; "auto" fits it to the input
    #[arg(long, value_name = "GAIN", value_parser = gain)]
    shot_noise: Option<Gain>,
    /// The level of no light, for --shot-noise
    #[arg(long, value_name = "N", default_value_t = 0, requires = "shot_noise", value_parser = clap::value_parser!(u16))]
    black_level: u16,
    /// How hard to smooth colour, as a multiple of the usual; 0 leaves it alone [default: measured, or 1 with --noise]
    #[arg(long, value_name = "STRENGTH", value_parser = within(0.0, 15.0))]
    chroma: Option<f64>,
    /// Grey or luma runs from 16 to 235, so noise is clipped there; a Y4M header says this itself
    #[arg(long, conflicts_with = "noise")]
    limited_range: bool,
    /// Measure and filter each channel by itself, as for stains or spectral bands
    #[arg(long, conflicts_with_all = ["chroma", "bayer"])]
    channels_apart: bool,
    #[command(flatten)]
    files: Files,
}

#[derive(Clone, Copy)]
enum Gain {
    Auto,
    Given(f64),
}

fn gain(text: &str) -> Result<Gain, String> {
    match within(0.0, 65535.0)(text) {
        _ if text == "auto" => Ok(Gain::Auto),
        number => number.map(Gain::Given).map_err(|error| error + ", or auto"),
    }
}

pub fn run(options: &Options) -> Result<()> {
    let mut settings = Denoising::new(options.preset);
    settings.sigma = options.noise.map(U28F4::from_num);
    settings.chroma = U4F4::from_num(options.chroma.unwrap_or(1.0));
    settings.measure_chroma = options.chroma.is_none();
    settings.shot.black = options.black_level;
    match options.shot_noise {
        Some(Gain::Given(gain)) => settings.shot.gain = U16F16::from_num(gain),
        auto => settings.measure_shot = auto.is_some(),
    }
    let mut files = options.files.clone();
    files.sensor.is_limited = options.limited_range;
    files.sensor.is_apart = options.channels_apart;
    files.run(Filter::Denoise(settings))
}
