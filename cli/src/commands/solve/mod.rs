mod companions;
mod solvers;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum, value_parser};
use halfwin::solve::Threads;

use crate::input::is_dash;
use crate::limits;
use crate::output::{self, Output};
use crate::picture::Picture;
use crate::plot::{self, Series};
use crate::progress::Progress;
use crate::settings::{self, within};
use crate::still::{self, Destination};
use solvers::History;

#[derive(Clone, Copy, ValueEnum)]
enum Model {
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
    input: PathBuf,
    /// Its extension picks the format; - for standard output, in the input's format
    output: PathBuf,
    /// What counts as rough
    #[arg(short, long)]
    model: Model,
    /// The weight of roughness [default: by model, for noise of about sigma 15]
    ///
    /// The defaults are 0.06 for tv-l1, 0.08 for tv-l2, 0.15 for mc, 2 for gc, 4 for area-l2 and 0.4 for
    /// area-l1. With --blur it is 0.02, and with --mask 0.05.
    #[arg(short, long, value_name = "L", value_parser = within(0.0, 65535.0), allow_negative_numbers = true)]
    lambda: Option<f64>,
    /// Stop here, if it has not converged [default: 1000 for area models, otherwise 30]
    #[arg(short = 'n', long, value_name = "N", value_parser = value_parser!(u16).range(0..=i64::from(limits::ITERATIONS)))]
    iterations: Option<u16>,
    /// Converged once pixels move by no more than this on average, with white as 255
    #[arg(long, value_name = "LEVELS", default_value_t = 0.01, value_parser = within(0.0, 255.0))]
    tolerance: f64,
    /// Threads to use; the result is the same with any number [default: one a core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Write each iteration's energy as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Draw each iteration's energy as a picture
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    filtering: Filtering,
    #[command(flatten)]
    area: AreaOptions,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "For tv-l1, tv-l2, mc and gc")]
struct Filtering {
    /// The distance is |U - I|^Q, on intensities from 0 to 1 [default: 2]
    #[arg(short = 'q', long, value_name = "Q", value_parser = within(0.1, 4.0))]
    power: Option<f64>,
    /// The distance is |U - I|^(2 - |grad U|), which forgives more on edges
    #[arg(long, conflicts_with = "power")]
    adaptive: bool,
    /// An image that scales lambda at each pixel, from 0 for black to 1 for white
    #[arg(long, value_name = "FILE")]
    lambda_image: Option<PathBuf>,
    /// Judge a move by its own pixel alone, as the paper does; faster, but the energy can rise
    #[arg(long)]
    pointwise: bool,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "For area-l2 and area-l1")]
struct AreaOptions {
    /// Undo a Gaussian blur of this sigma, in pixels
    #[arg(long, value_name = "SIGMA", value_parser = within(0.1, 5.0))]
    blur: Option<f64>,
    /// Fill in the pixels that this image marks, in white or any colour on black
    #[arg(long, value_name = "FILE", conflicts_with = "blur")]
    mask: Option<PathBuf>,
    /// Leave the pixels that --mask does not mark exactly as they are
    #[arg(long, requires = "mask")]
    keep_unmasked: bool,
}

impl Options {
    fn lambda(&self) -> f64 {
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

pub fn run(options: &Options) -> Result<()> {
    let inputs = [
        Some(&options.input),
        options.filtering.lambda_image.as_ref(),
        options.area.mask.as_ref(),
    ];
    let outputs = [
        Some(&options.output),
        options.csv.as_ref(),
        options.plot.as_ref(),
    ];
    for (index, extra) in outputs
        .into_iter()
        .enumerate()
        .skip(1)
        .filter_map(|(index, path)| Some((index, path?)))
    {
        let mut others = inputs
            .into_iter()
            .flatten()
            .filter(|path| !is_dash(path))
            .chain(outputs[..index].iter().flatten().copied());
        ensure!(
            !others.any(|other| output::is_same(extra, other)),
            "{} is named twice; --csv and --plot need files of their own",
            extra.display()
        );
    }
    let companions = Vec::from_iter(inputs[1..].iter().flatten().map(|path| path.as_path()));
    output::refuse_onto(&options.output, &companions)?;
    let (picture, container) = still::read_one(&options.input)?;
    let mut picture = picture.upright();
    let destination = Destination::new(&options.output, container)?;
    destination.check(std::slice::from_ref(&picture))?;
    let csv = options.csv.as_deref().map(Output::create).transpose()?;
    let plot = options
        .plot
        .as_deref()
        .map(Destination::for_drawing)
        .transpose()?;

    let holes = picture.fill_holes(1);
    let solver = solvers::choose(options, &picture)?;
    let mut threads = Threads::new(settings::threads(options.threads));
    let (progress, mut histories) = (Progress::new(), Vec::new());
    for channel in 0..picture.colours() {
        progress.begin_nth(channel, picture.colours());
        let mut levels = picture.levels(channel);
        histories.push(solver(&mut levels, &mut threads, &progress)?);
        picture.set_levels(channel, &levels);
    }
    drop(progress);
    picture.restore_holes(holes);

    // A closed pipe ends the command, but only once the files are written too.
    let energies = summed(&histories);
    let written = [
        destination.write(vec![picture]),
        csv.map_or(Ok(()), |csv| write_csv(csv, &energies)),
        plot.map_or(Ok(()), |plot| plot.write(vec![draw(&energies)])),
    ];
    if let Some(error) = written
        .into_iter()
        .filter_map(Result::err)
        .min_by_key(crate::messages::is_closed_pipe)
    {
        return Err(error);
    }
    let count = histories
        .iter()
        .fold(0, |most, history| history.iterations.max(most));
    let (tolerance, noun) = (
        options.tolerance,
        if count == 1 {
            "iteration"
        } else {
            "iterations"
        },
    );
    let ending = if histories.iter().all(|history| history.converged) {
        format!(
            "converged after {count} {noun}: the mean change fell to the tolerance, {tolerance}"
        )
    } else {
        format!("stopped after {count} {noun}: that is the limit, which -n raises")
    };
    let is_taken = outputs
        .into_iter()
        .flatten()
        .any(|path| output::is_standard(path));
    crate::messages::report(
        is_taken,
        format_args!(
            "energy: {:.3} to {:.3}\n{ending}\n",
            energies[0][2],
            energies[energies.len() - 1][2]
        ),
    )
}

fn write_csv(mut output: Output, energies: &[[f64; 3]]) -> Result<()> {
    output.put(b"iteration,data,regularity,total\n")?;
    for (index, [data, regularity, total]) in energies.iter().enumerate() {
        output.put(format!("{index},{data},{regularity},{total}\n").as_bytes())?;
    }
    output.finish()
}

fn draw(energies: &[[f64; 3]]) -> Picture {
    let series = |(part, name): (usize, _)| Series {
        name,
        points: (0u32..)
            .map(f64::from)
            .zip(energies.iter().map(|energy| energy[part]))
            .collect(),
    };
    plot::lines(
        "iteration",
        "energy",
        &[(2, "total"), (0, "data"), (1, "regularity")].map(series),
    )
}

/// Data, regularity and their total, over all channels. One that has converged stays as it is.
fn summed(histories: &[History]) -> Vec<[f64; 3]> {
    let at = |index: usize| {
        let energies = histories
            .iter()
            .map(|History { energies, .. }| energies[index.min(energies.len() - 1)]);
        energies.fold([0.0; 3], |sum, [data, rough]| {
            [sum[0] + data, sum[1] + rough, sum[2] + (data + rough)]
        })
    };
    (0..histories
        .iter()
        .map(|history| history.energies.len())
        .max()
        .unwrap_or(0))
        .map(at)
        .collect()
}
