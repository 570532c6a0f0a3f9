//! The tables behind `cargo xtask` that need a GPU.

mod accuracy;
mod parity;
mod speed;

use std::path::PathBuf;

use clap::Parser;

#[derive(Parser)]
enum Report {
    /// How far fixed point and the f32 shader are from floating point
    Accuracy,
    /// One PNG through every target
    Parity { image: PathBuf },
    /// The integer shader's time, if there is a real GPU
    Speed,
}

fn main() -> anyhow::Result<()> {
    match Report::parse() {
        Report::Accuracy => accuracy::run(),
        Report::Parity { image } => parity::run(&image),
        Report::Speed => speed::print(),
    }
}
