use anyhow::{Result, ensure};
use clap::{Args, value_parser};
use halfwin::video::Filter;
use halfwin::{Config, Flow, I16F16, Kernel, U16F16, VolumeFlow};

use crate::filtering::Files;
use crate::input::Input;
use crate::limits;
use crate::progress::Progress;
use crate::settings::within;
use crate::still::{self, Destination};

/// Denoise by projected mean curvature flow: slower than filter, cleaner, and without colour speckles
#[derive(Args)]
#[command(
    override_usage = "halfwin flow [OPTIONS] <INPUT> <OUTPUT>\n       halfwin flow [OPTIONS] <INPUT>... --out-dir <FOLDER>"
)]
pub struct Options {
    /// Slopes over 1/K grey levels a pixel count as edges, with white as 255; 0 is plain diffusion
    #[arg(short, long = "scale", alias = "k", default_value_t = 0.05, value_parser = within(0.0, 16.0), allow_negative_numbers = true)]
    k: f64,
    /// The time that one step covers: 0.01 to 1/4, or to 1/6 for a volume
    #[arg(long, default_value_t = 0.1, value_name = "T", value_parser = within(0.01, 0.25), allow_negative_numbers = true)]
    time_step: f64,
    /// More steps smooth more; the defaults suit noise of sigma 25
    #[arg(short = 'n', long, default_value_t = 20, value_name = "N", allow_negative_numbers = true,
          value_parser = value_parser!(u16).range(0..=i64::from(limits::ITERATIONS)))]
    iterations: u16,
    /// Take the pages of a grey TIFF or PGM as the slices of one volume
    #[arg(long, conflicts_with_all = ["raw", "out_dir", "bayer", "bits"])]
    volume: bool,
    #[command(flatten)]
    files: Files,
}

pub fn run(options: &Options) -> Result<()> {
    let flow = Flow::new(
        U16F16::from_num(options.k),
        U16F16::from_num(options.time_step),
    )?;
    if options.volume {
        return through_volume(options, flow);
    }
    let config = Config::new(Kernel::Flow(flow), 1).iterations(options.iterations);
    options.files.run(Filter::Kernel(config))
}

fn through_volume(options: &Options, flow: Flow) -> Result<()> {
    let (input, output) = options.files.pair()?;
    let mut input = Input::open(input, false)?;
    let destination = Destination::new(output, input.container)?;
    let mut pages = still::read(&mut input)?;
    destination.check(&pages)?;
    for (index, page) in pages.iter().enumerate() {
        ensure!(
            page.colours() == 1 && page.describe() == pages[0].describe(),
            "a volume's slices must be grey and alike, and slice {} of {} is {}",
            index + 1,
            input.name,
            page.describe()
        );
    }
    let holes: Vec<_> = pages.iter_mut().map(|page| page.fill_holes(1)).collect();
    let mut slices: Vec<_> = pages.iter().map(|page| page.levels(0)).collect();
    let mut buffer = vec![I16F16::ZERO; 3 * slices[0].len()];
    let mut volume = VolumeFlow::new(flow, pages[0].width, pages[0].height, &mut buffer)?;
    let (progress, depth) = (Progress::new(), slices.len());
    for step in 0..options.iterations.into() {
        progress.begin_nth(step, options.iterations.into());
        for (z, slice) in slices.iter_mut().enumerate() {
            volume.push(slice)?;
            progress.set(z, depth);
        }
        // Each slice now holds the result of the one before, so the first is free for the last's.
        slices.rotate_left(1);
        volume.flush(&mut slices[depth - 1])?;
    }
    drop(progress);
    for ((page, slice), holes) in pages.iter_mut().zip(&slices).zip(holes) {
        page.set_levels(0, slice);
        page.restore_holes(holes);
    }
    destination.write(pages)
}
