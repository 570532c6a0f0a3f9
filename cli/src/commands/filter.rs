use anyhow::{Context, Result};
use clap::Args;
use halfwin::video::{Denoising, Filter};
use halfwin::{Config, Flow, Kernel, Preset};

use crate::canvas::Canvas;
use crate::filtering::Files;
use crate::input::Input;
use crate::output;
use crate::picture::Picture;
use crate::settings::{Flags, Kernels};
use crate::still::{Destination, Pictures};

const SHEET_ITERATIONS: [u16; 4] = [1, 3, 10, 30];
/// The shipped bank has six layers.
const BANK_ITERATIONS: [u16; 4] = [1, 3, 6, 12];
const SHEET_SIDE: usize = 256;

/// Smooth an image, a video or raw frames, keeping edges
#[derive(Args)]
#[command(
    override_usage = "halfwin filter [OPTIONS] <INPUT> <OUTPUT>\n       halfwin filter [OPTIONS] <INPUT>... --out-dir <FOLDER>"
)]
pub struct Options {
    /// Write a sheet of the image's middle under every kernel at 1, 3, 10 and 30 iterations, and under flow and denoise, instead
    #[arg(long, conflicts_with_all = ["raw", "out_dir", "bayer", "kernel", "bank", "iterations"])]
    contact_sheet: bool,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    settings: Flags<Kernels<false>>,
}

pub fn run(options: &Options) -> Result<()> {
    if options.contact_sheet {
        let (input, sheet) = options.files.pair()?;
        output::refuse_onto(sheet, &[input])?;
        let mut input = Input::open(input, false)?;
        let destination = Destination::new(sheet, input.container)?;
        let first = Pictures::new(&mut input)?
            .next()?
            .context("there is no image")?;
        return destination.write(vec![contact_sheet(&first.shown(), options)?]);
    }
    let config = options.settings.config()?;
    options.files.run(Filter::Kernel(config))
}

/// A row for each kernel, and one for the denoiser. Pixels are shown one for one, since scaling would hide the noise.
fn contact_sheet(picture: &Picture, options: &Options) -> Result<Picture> {
    // The margin keeps the cut's edges from reaching the cells: four-color spreads 4 pixels an iteration.
    let margin = 4 * usize::from(SHEET_ITERATIONS[3]);
    let wider = middle(picture, SHEET_SIDE + 2 * margin);
    let mut rows = Vec::new();
    for &kernel in Kernel::ALL
        .iter()
        .chain(&[Kernel::DENOISE, Kernel::Flow(Flow::DENOISE)])
    {
        let (name, config, counts) = if let Kernel::Flow(_) = kernel {
            ("flow".into(), Config::new(kernel, 1), SHEET_ITERATIONS)
        } else {
            let mut settings = options.settings.given()?;
            settings.set("kernel", kernel.name())?;
            let counts = if kernel == Kernel::DENOISE {
                BANK_ITERATIONS
            } else {
                SHEET_ITERATIONS
            };
            (
                format!("-k {}", kernel.name()),
                settings.finish()?.luma_only(false),
                counts,
            )
        };
        rows.push(counts.map(|count| {
            (
                format!("{name} -n {count}"),
                Filter::Kernel(config.iterations(count)),
            )
        }));
    }
    // The noise is measured on the whole picture, as `halfwin denoise` would.
    let noise = options
        .files
        .worker(Filter::Denoise(Denoising::new(Preset::Best)))
        .estimate(picture)?;
    let denoisers = [
        (Preset::Fast, noise / 2),
        (Preset::Fast, noise),
        (Preset::Best, noise / 2),
        (Preset::Best, noise),
    ];
    rows.push(denoisers.map(|(preset, sigma)| {
        let mut settings = Denoising::new(preset);
        settings.sigma = Some(sigma);
        (
            format!("denoise {}, noise {}", preset.name(), sigma.to_num::<f64>()),
            Filter::Denoise(settings),
        )
    }));

    let mut cells = Vec::new();
    for row in rows {
        cells.push(("original".to_owned(), middle(&wider, SHEET_SIDE)));
        for (label, filter) in row {
            let mut cell = wider.clone();
            options.files.worker(filter).picture(&mut cell)?;
            cells.push((label, middle(&cell, SHEET_SIDE)));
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
        bands: Vec::new(),
        ..*picture
    }
}
