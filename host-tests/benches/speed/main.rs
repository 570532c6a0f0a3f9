//! The benchmark behind `cargo xtask bench`. It prints Markdown tables.
//!
//! The two sides of a ratio are measured in turns, so a machine that slows down slows both.

mod denoise;
mod float32;
mod gpu;
mod headline;
mod limit;
mod matrix;
mod peers;
mod plot;
mod quality;
mod scaling;
mod timing;
mod video;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use halfwin_host_tests::photos;

#[derive(Clone, Copy, ValueEnum)]
enum Section {
    /// The denoiser at 1080p, against OpenCV
    Denoise,
    /// The papers' filters at 1080p, against the peers
    Headline,
    /// Each kernel and format, and each peer, at three sizes on one and two threads
    Matrix,
    /// The gain from a second thread, and the cost of size
    Scaling,
    /// Vector operations, against the core's limit
    Limit,
    /// PSNR beside time
    Quality,
    /// The shader, if there is a real GPU
    Gpu,
    /// The command in a video pipe, against ffmpeg
    Video,
}

#[derive(Parser)]
struct Options {
    /// The tables to print [default: all]
    sections: Vec<Section>,
    /// A built copy of the authors' CurvatureFilter program
    #[arg(long, value_name = "PROGRAM")]
    authors: Option<PathBuf>,
    /// Leave out the slower instruction sets, which take most of the matrix's time
    #[arg(long)]
    best_only: bool,
    /// The clean PNG images for the quality table [default: the shipped photos]
    #[arg(long, value_name = "FOLDER")]
    images: Option<PathBuf>,
    /// Also draw the quality table, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// A Python that can import cv2
    #[arg(long, value_name = "PROGRAM")]
    python: Option<PathBuf>,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let peers = peers::Peers::new(options.authors, options.python)?;
    let images = options.images.unwrap_or_else(|| photos::data("photos"));
    let sections = if options.sections.is_empty() {
        Section::value_variants()
    } else {
        &options.sections
    };
    sections.iter().try_for_each(|section| match section {
        Section::Denoise => denoise::print(&peers),
        Section::Headline => headline::print(&peers),
        Section::Matrix => matrix::print(&peers, !options.best_only),
        Section::Scaling => scaling::print(),
        Section::Limit => limit::print(),
        Section::Quality => quality::print(&peers, &images, options.plot.as_deref()),
        Section::Gpu => gpu::print(),
        Section::Video => video::print(),
    })
}
