use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use halfwin::{Config, Kernel};

use crate::canvas::Canvas;
use crate::container::Container;
use crate::input::Input;
use crate::output::Output;
use crate::progress::Progress;
use crate::settings::{self, Settings};
use crate::still::{self, Destination, Picture};
use crate::video::raw::RawOptions;
use crate::video::{self, Source};

const SHEET_ITERATIONS: [u16; 4] = [1, 3, 10, 30];
const SHEET_SIDE: usize = 256;

/// Smooth an image, a video or raw frames, keeping edges
#[derive(Args)]
pub struct Options {
    /// PNG, JPEG, TIFF, PGM, PPM or Y4M, known by its content; - for standard input
    input: PathBuf,
    /// Its extension picks the format; - for standard output, in the input's format
    output: PathBuf,
    /// Threads to use; the result is the same with any number [default: one a core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Leave the chroma of YUV video untouched
    #[arg(long)]
    luma_only: bool,
    /// Write a sheet of the image's middle under every kernel at 1, 3, 10 and 30 iterations instead
    #[arg(long, conflicts_with_all = ["raw", "kernel", "bank", "iterations"])]
    contact_sheet: bool,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    raw: RawOptions,
}

pub fn run(options: &Options) -> Result<()> {
    let threads = settings::threads(options.threads);
    if options.contact_sheet {
        let mut input = Input::open(&options.input, false)?;
        let destination = Destination::new(&options.output, input.container)?;
        let first = still::read(&mut input)?
            .into_iter()
            .next()
            .context("there is no image")?;
        return destination.write(vec![contact_sheet(
            &first.upright(),
            &options.settings,
            threads,
        )?]);
    }
    let config = options.settings.config()?.luma_only(options.luma_only);
    any_input(
        &options.input,
        &options.output,
        &options.raw,
        config,
        threads,
    )
}

/// Runs `config` over stills, video or raw frames, whichever the input holds.
pub fn any_input(
    input: &Path,
    output: &Path,
    raw: &RawOptions,
    config: Config,
    threads: NonZeroUsize,
) -> Result<()> {
    let mut input = Input::open(input, raw.is_given())?;
    let (from, to) = (
        input.container,
        Container::for_output(output, input.container)?,
    );
    let (source, preamble) = match from {
        Container::Pnm if to == from => (Source::Pnm(config, output.to_owned()), Vec::new()),
        Container::Raw => (raw.source(config)?, Vec::new()),
        Container::Y4m => Source::y4m(&mut input.reader, config)
            .with_context(|| format!("cannot read {}", input.name))?,
        _ => return stills(input, output, config, threads),
    };
    ensure!(
        to == from,
        "cannot write {} as {}; ffmpeg can convert the result",
        from.name(),
        to.name()
    );
    video::pump(&source, &preamble, input, Output::create(output)?, threads)
}

fn stills(mut input: Input, output: &Path, config: Config, threads: NonZeroUsize) -> Result<()> {
    let destination = Destination::new(output, input.container)?;
    let mut pages = still::read(&mut input)?;
    destination.check(&pages)?;
    let (progress, count) = (Progress::new(), pages.len());
    for (index, page) in pages.iter_mut().enumerate() {
        progress.begin_nth(index, count);
        page.filter(config, threads, &progress)?;
    }
    drop(progress);
    destination.write(pages)
}

/// A row for each kernel. Pixels are shown one for one, since scaling would hide the noise.
fn contact_sheet(picture: &Picture, settings: &Settings, threads: NonZeroUsize) -> Result<Picture> {
    // The margin keeps the cut's edges from reaching the cells: four-color spreads 4 pixels an iteration.
    let margin = 4 * usize::from(SHEET_ITERATIONS[3]);
    let wider = middle(picture, SHEET_SIDE + 2 * margin);
    let mut cells = Vec::new();
    for &kernel in Kernel::ALL {
        cells.push(("original".to_owned(), middle(&wider, SHEET_SIDE)));
        for iterations in SHEET_ITERATIONS {
            let mut cell = wider.clone();
            cell.filter(
                settings.with_kernel(kernel).iterations(iterations),
                threads,
                &Progress::new(),
            )?;
            cells.push((
                format!("-k {} -n {iterations}", kernel.name()),
                middle(&cell, SHEET_SIDE),
            ));
        }
    }
    Ok(Canvas::sheet(&cells, 1 + SHEET_ITERATIONS.len()))
}

/// At most `side` pixels each way, from an even offset, which keeps the four colors in place.
fn middle(picture: &Picture, side: usize) -> Picture {
    let (width, height) = (picture.width.min(side), picture.height.min(side));
    let (left, top) = (
        (picture.width - width) / 4 * 2,
        (picture.height - height) / 4 * 2,
    );
    let pixels = (top..top + height)
        .flat_map(|y| (left..left + width).flat_map(move |x| picture.pixel(x, y)));
    Picture {
        width,
        height,
        values: pixels.copied().collect(),
        metadata: picture.metadata.clone(),
        ..*picture
    }
}
