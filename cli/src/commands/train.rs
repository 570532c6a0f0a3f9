use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};
use halfwin::Bank;
use halfwin::solve::Norm;

use crate::container::Container;
use crate::output::{self, Output};
use crate::progress::Progress;
use crate::settings::{self, within};
use crate::still;
use crate::train::{self, Objective, Photo, Plan, SIDE};

/// Learn a bank of kernels from photos, for --bank
#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Options {
    /// A folder of clean PNG, JPEG, TIFF, PGM or PPM photos, at least 64 pixels each way
    folder: PathBuf,
    /// The bank to write, as text; - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Learn to remove Gaussian noise of this sigma, with white as 255
    #[arg(long, default_value_t = 25.0, value_name = "SIGMA", value_parser = within(0.5, 100.0))]
    noise: f64,
    /// Learn to lower |U - f|^S / S + lambda * area(U) instead, for S of 1 or 2
    #[arg(long, value_name = "S", conflicts_with = "noise", value_parser = value_parser!(u8).range(1..=2))]
    energy: Option<u8>,
    /// That energy's lambda
    #[arg(long, default_value_t = 5.0, value_name = "L", requires = "energy", conflicts_with = "noise", value_parser = within(0.0, 1000.0))]
    lambda: f64,
    /// Layers, each of which costs an iteration
    #[arg(long, default_value_t = 6, value_parser = value_parser!(u8).range(1..=16))]
    layers: u8,
    /// Kernels in a layer
    #[arg(long, default_value = "8", value_parser = PossibleValuesParser::new(["4", "8", "16"]).try_map(|text| text.parse::<usize>()))]
    kernels: usize,
    /// More steps learn a little more
    #[arg(long, default_value_t = 4000, value_parser = value_parser!(u32).range(1..=10_000_000))]
    steps: u32,
    /// The same seed and photos give the same bank
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Threads to use; the result is the same with any number [default: one a core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

pub fn run(options: &Options) -> Result<()> {
    let Options {
        noise,
        lambda,
        layers,
        kernels,
        steps,
        seed,
        ..
    } = *options;
    ensure!(
        usize::from(layers) * kernels <= Bank::MAX_KERNELS,
        "{layers} layers of {kernels} kernels are over a bank's limit of {}",
        Bank::MAX_KERNELS
    );
    let (objective, aim) = match options.energy {
        None => (Objective::Denoise(noise as f32), format!("--noise {noise}")),
        Some(s) => (
            Objective::Energy(if s == 1 { Norm::L1 } else { Norm::L2 }, lambda as f32),
            format!("--energy {s} --lambda {lambda}"),
        ),
    };
    let plan = Plan {
        objective,
        layers: layers.into(),
        kernels,
        steps: steps as usize,
        seed,
    };
    let (mut output, mut photos) = (
        Output::create(&options.output)?,
        read_photos(&options.folder, &options.output)?,
    );

    let count = photos.len();
    if options.energy.is_none() {
        // Few photos are sharp to the pixel, and a bank that has seen only soft ones blurs detail.
        let halves: Vec<_> = photos.iter().filter_map(Photo::halved).collect();
        photos.extend(halves);
    }

    let progress = Progress::new();
    let (bank, loss) = train::train(
        &plan,
        &photos,
        settings::threads(options.threads),
        |done, total| progress.set(done, total),
    )?;
    drop(progress);
    let origin = format!(
        "# From {count} photos, by halfwin train {aim} --layers {layers} --kernels {kernels} --steps {steps} --seed {seed}"
    );
    output.put(format!("{origin}\n{bank}").as_bytes())?;
    output.finish()?;
    crate::messages::report(
        output::is_standard(&options.output),
        format_args!(
            "on patches of the {count} photos: {}\n",
            objective.describe(loss)
        ),
    )
}

/// The folder's images in the order of their names, in grey. Other files are passed over.
fn read_photos(folder: &Path, bank: &Path) -> Result<Vec<Photo>> {
    let list = || {
        fs::read_dir(folder)?
            .map(|entry| Ok(entry?.path()))
            .collect::<Result<Vec<_>>>()
    };
    let mut paths = list().with_context(|| format!("cannot list {}", folder.display()))?;
    paths.retain(|path| {
        let is_hidden = path
            .file_name()
            .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        let named = Container::for_output(path, Container::Raw);
        !is_hidden
            && path.is_file()
            && !matches!(named, Ok(Container::Raw | Container::Y4m) | Err(_))
    });
    paths.sort();
    output::refuse_onto(bank, &Vec::from_iter(paths.iter().map(PathBuf::as_path)))?;
    ensure!(
        !paths.is_empty(),
        "{} holds no PNG, JPEG, TIFF, PGM or PPM files",
        folder.display()
    );
    let read = |path: &PathBuf| {
        let picture = still::read_one(path)?.0.shown();
        ensure!(
            picture.width.min(picture.height) >= SIDE,
            "{} is under {SIDE} pixels wide or high",
            path.display()
        );
        Ok(Photo {
            width: picture.width,
            levels: picture.luma().map(|luma| (255.0 * luma) as f32).collect(),
        })
    };
    paths.iter().map(read).collect()
}
