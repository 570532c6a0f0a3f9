//! The benchmark behind `cargo xtask bench`. It prints Markdown tables.
//!
//! The two sides of a ratio are measured in turns, so a machine that slows down slows both.

mod denoise;
mod float32;
mod headline;
mod matrix;
mod peers;
mod plot;
mod quality;
mod scaling;
mod stages;
mod temporal;
mod video;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use halfwin::Simd;
use halfwin_host_tests::photos;

#[derive(Clone, Copy, ValueEnum)]
enum Section {
    /// PSNR beside time, against OpenCV and ffmpeg
    Quality,
    /// PSNR on real camera noise, if --real is given
    Real,
    /// The papers' filters, against their authors' program
    Headline,
    /// Their solver, likewise
    Solve,
    /// Kinds of pixel, and instruction sets
    Matrix,
    /// The gain from a second thread, and the cost of size
    Scaling,
    /// The denoiser through Python, and the estimator
    Denoise,
    /// Specks, stripes and colour, beside `fast` on grey
    Stages,
    /// GStreamer and the command, against ffmpeg
    Video,
    /// Denoising across frames: PSNR and ghosts beside time, against ffmpeg
    Temporal,
}

#[derive(Parser)]
struct Options {
    /// The tables to print [default: all]
    sections: Vec<Section>,
    /// A built copy of the authors' CurvatureFilter program
    #[arg(long, value_name = "PROGRAM")]
    authors: Option<PathBuf>,
    /// Leave out the slower instruction sets
    #[arg(long)]
    best_only: bool,
    /// The clean PNG images for the quality table [default: the shipped photos]
    #[arg(long, value_name = "FOLDER")]
    images: Option<PathBuf>,
    /// Also draw the quality table, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Pairs of NAME_real.png and NAME_mean.png, for the table of real noise
    #[arg(long, value_name = "FOLDER")]
    real: Option<PathBuf>,
    /// Clean videos for the table of denoising across frames [default: a pan over a shipped photo]
    #[arg(long, value_name = "FOLDER")]
    clips: Option<PathBuf>,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let peers = peers::Peers::new(options.authors)?;
    let images = options.images.unwrap_or_else(|| photos::data("photos"));
    let sections = if options.sections.is_empty() {
        Section::value_variants()
    } else {
        &options.sections
    };
    let is_timed =
        |&simd: &Simd| simd == Simd::best() || !options.best_only && simd != Simd::Portable;
    let mut sets = Vec::from_iter(Simd::available().filter(is_timed));
    sets.reverse();
    sections.iter().try_for_each(|section| match section {
        Section::Denoise => denoise::print(&peers),
        Section::Headline => headline::print(&peers),
        Section::Matrix => matrix::print(&sets),
        Section::Scaling => scaling::print(),
        Section::Stages => stages::print(&sets),
        Section::Solve => headline::print_solvers(&peers),
        Section::Real => match &options.real {
            Some(folder) => quality::print_real(&peers, folder),
            None if options.sections.is_empty() => Ok(()),
            None => anyhow::bail!("the table of real noise needs --real FOLDER"),
        },
        Section::Quality => quality::print(&peers, &images, options.plot.as_deref()),
        Section::Temporal => temporal::print(options.clips.as_deref()),
        Section::Video => video::print(),
    })
}
