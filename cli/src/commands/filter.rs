use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use halfwin::Kernel;

use crate::canvas::Canvas;
use crate::filtering;
use crate::filters::{Filter, Worker};
use crate::input::Input;
use crate::picture::Picture;
use crate::settings::{self, Settings};
use crate::still::{self, Destination};
use crate::video::raw::RawOptions;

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
    filtering::any_input(
        &options.input,
        &options.output,
        &options.raw,
        Filter::Kernel(config),
        threads,
    )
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
            let config = settings.with_kernel(kernel).iterations(iterations);
            Worker::new(Filter::Kernel(config), threads).picture(&mut cell)?;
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
