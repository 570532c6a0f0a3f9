//! The benchmark behind `cargo xtask bench`. It prints Markdown tables.
//!
//! Rows of one table are measured in turns, so a machine that slows down slows them all.

mod float32;
mod headline;
mod matrix;
mod peers;
mod timing;
mod video;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    /// 1080p against the peers
    Headline,
    /// Each kernel at each SIMD level, depth and number of channels
    Levels,
    /// Each kernel at each size, on one and two threads
    Sizes,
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
    let wanted = |section| options.sections.is_empty() || options.sections.contains(&section);
    if wanted(Section::Headline) {
        headline::print(&peers)?;
    }
    if wanted(Section::Levels) {
        matrix::print_levels()?;
    }
    if wanted(Section::Sizes) {
        matrix::print_sizes()?;
    }
    if wanted(Section::Video) {
        video::print()?;
    }
    Ok(())
}
