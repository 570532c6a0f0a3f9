//! The tables and gates behind `cargo xtask`, which first builds and installs what each one needs.

mod accuracy;
mod claims;
mod denoise;
mod mcu;
mod parity;
mod qemu;
mod sample;
mod solvers;

use std::path::PathBuf;

use clap::Parser;

#[derive(Parser)]
enum Report {
    /// How far fixed point and the f32 shader are from floating point
    Accuracy,
    /// The papers' figures beside ours, on a folder of clean PNG images
    Claims { folder: Option<PathBuf> },
    /// The denoiser's PSNR
    #[command(subcommand)]
    Denoise(denoise::Kind),
    /// Instructions, flash, RAM and stack on each microcontroller
    Mcu { contenders: Vec<String> },
    /// One PNG through every target
    Parity { image: PathBuf },
    /// A photo on every emulated core, with the logs
    Qemu,
    /// Remakes data/noisy.png
    Sample,
    /// How far above the minimum the filtering solver comes to rest
    Solvers,
}

fn main() -> anyhow::Result<()> {
    match Report::parse() {
        Report::Accuracy => accuracy::run(),
        Report::Claims { folder } => claims::run(folder),
        Report::Denoise(kind) => denoise::run(kind),
        Report::Mcu { contenders } => mcu::run(&contenders),
        Report::Parity { image } => parity::run(&image),
        Report::Qemu => qemu::run(),
        Report::Sample => sample::run(),
        Report::Solvers => solvers::run(),
    }
}
