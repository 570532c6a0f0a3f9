use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::{Args, value_parser};
use halfwin::{
    Config, Denoise, Estimator, Frame, FrameMut, HeapDenoiser, Preset, Stream, U28F4, serial,
};

use crate::board::Board;
use crate::output;
use crate::progress::Progress;
use crate::settings::{Flags, GROUP, Kernels, presets, within};
use crate::similarity;
use crate::still::{self, Destination};

/// Have a microcontroller or an FPGA filter an image, and check its result against this machine's
///
/// A microcontroller uses the filter flags. An FPGA uses the settings that it was built with.
#[derive(Args)]
pub struct Options {
    /// The board's serial port, such as /dev/ttyUSB0 or COM3
    port: String,
    /// An 8-bit image; colour goes a channel at a time
    input: PathBuf,
    /// Where to save the board's result
    output: PathBuf,
    /// How long a board may stay silent
    #[arg(long, default_value_t = 2, value_name = "SECONDS", value_parser = value_parser!(u64).range(1..=3600))]
    timeout: u64,
    /// Run the denoiser, in place of a kernel
    #[arg(long, value_name = "PRESET", value_parser = presets(), conflicts_with = GROUP)]
    denoise: Option<Preset>,
    /// The noise's standard deviation, for --denoise [default: measured in each channel]
    #[arg(long, value_name = "SIGMA", requires = "denoise", value_parser = within(0.0, 255.0))]
    noise: Option<f64>,
    #[command(flatten)]
    settings: Flags<Kernels<true>>,
}

pub fn run(options: &Options) -> Result<()> {
    let (mut picture, container) = still::read_one(&options.input)?;
    ensure!(
        picture.maxval == 255,
        "boards take 8-bit pixels, and {} is {}",
        options.input.display(),
        picture.describe()
    );
    let destination = Destination::new(&options.output, container)?;
    destination.check(std::slice::from_ref(&picture))?;
    let width = picture.width;
    let kernel = options.settings.config()?.width(width);
    let mut board = Board::open(&options.port, Duration::from_secs(options.timeout))?;

    let (mut expected, progress) = (picture.clone(), Progress::new());
    let (mut flags, mut is_as_asked) = (Vec::new(), true);
    for channel in 0..picture.colours() {
        progress.begin_nth(channel, picture.colours());
        let original: Vec<u8> = picture.channel(channel).map(|value| value as u8).collect();
        let asked = match options.denoise {
            Some(preset) => denoising(Denoise::new(preset, width), options.noise, &original)?,
            None => serial::Settings::new(&kernel)
                .context("the protocol allows 255 iterations, and built-in kernels")?,
        };
        let mut plane = original.clone();
        let used = board
            .filter(asked, width, &mut plane, &progress)
            .with_context(|| format!("the board on {}", options.port))?;
        picture.set_channel(channel, plane.into_iter().map(u16::from));

        let (plane, described) = on_the_host(used, width, original)?;
        expected.set_channel(channel, plane.into_iter().map(u16::from));
        flags.push(described);
        is_as_asked &= used == asked;
    }
    drop(progress);
    flags.dedup();

    let (largest, count) = similarity::differences(&picture, &expected);
    destination.write(vec![picture])?;
    if !is_as_asked {
        crate::messages::warn("the board has settings of its own, and used those");
    }
    ensure!(
        count == 0,
        "the board's result differs from the host's in {count} values, by up to {largest}; it is saved all the same"
    );
    crate::messages::report(
        output::is_standard(&options.output),
        format_args!(
            "{}: the board's result equals the host's\n",
            flags.join(", ")
        ),
    )
}

/// With no `sigma`, that of `plane` is measured here.
fn denoising(config: Denoise, sigma: Option<f64>, plane: &[u8]) -> Result<serial::Settings> {
    let sigma = match sigma {
        Some(sigma) => U28F4::from_num(sigma),
        None => {
            let mut estimator = Estimator::new(config)?;
            estimator.push_frame(Frame::new(plane, plane.len() / config.width, config.width))?;
            estimator.finish().sigma
        }
    };
    serial::Settings::denoising(config.preset, sigma)
        .context("the noise is too strong for the protocol")
}

/// What a board must make of `plane` with these settings, and the settings as flags.
fn on_the_host(
    settings: serial::Settings,
    width: usize,
    mut plane: Vec<u8>,
) -> Result<(Vec<u8>, String)> {
    let height = plane.len() / width;
    let frame = FrameMut::new(&mut plane, height, width);
    let flags = if let Some((config, noise)) = settings.denoise(width) {
        let mut denoiser = HeapDenoiser::on_heap(config)?;
        denoiser.set_noise(noise);
        denoiser.filter_in_place(frame)?;
        format!(
            "--denoise {} --noise {}",
            config.preset.name(),
            noise.sigma.to_num::<f64>()
        )
    } else {
        let config = settings
            .config(width)
            .context("the board's settings are unknown")?;
        config.check()?;
        Stream::new(config, &mut vec![0u32; config.buffer_len()])?.filter_in_place(frame)?;
        describe(&config)
    };
    Ok((plane, flags))
}

fn describe(config: &Config) -> String {
    let Config {
        kernel,
        iterations,
        sweep,
        border,
        step,
        fraction_bits,
        ..
    } = config;
    let (kernel, sweep, border, step) = (
        kernel.name(),
        sweep.name(),
        border.name(),
        step.to_num::<f64>(),
    );
    format!(
        "-k {kernel} -n {iterations} --sweep {sweep} --border {border} --step {step} --fraction-bits {fraction_bits}"
    )
}
