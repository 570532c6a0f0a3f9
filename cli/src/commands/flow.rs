use anyhow::{Result, ensure};
use clap::Args;
use halfwin::video::Filter;
use halfwin::{Flow, I16F16, Kernel, VolumeFlow};

use crate::filtering::Files;
use crate::input::Input;
use crate::progress::Progress;
use crate::settings::Flags;
use crate::still::{self, Destination};

/// Denoise by projected mean curvature flow: slower than filter, cleaner, and without colour speckles
#[derive(Args)]
#[command(
    override_usage = "halfwin flow [OPTIONS] <INPUT> <OUTPUT>\n       halfwin flow [OPTIONS] <INPUT>... --out-dir <FOLDER>"
)]
pub struct Options {
    #[command(flatten)]
    settings: Flags<Flow>,
    /// Take the pages of a grey TIFF or PGM as the slices of one volume
    #[arg(long, conflicts_with_all = ["raw", "out_dir", "bayer", "bits"])]
    volume: bool,
    #[command(flatten)]
    files: Files,
}

pub fn run(options: &Options) -> Result<()> {
    let config = options.settings.finish()?;
    match config.kernel {
        Kernel::Flow(flow) if options.volume => {
            through_volume(options, flow, config.iterations.into())
        }
        _ => options.files.run(Filter::Kernel(config)),
    }
}

fn through_volume(options: &Options, flow: Flow, steps: usize) -> Result<()> {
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
    for step in 0..steps {
        progress.begin_nth(step, steps);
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
