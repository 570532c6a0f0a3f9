//! The tables and gates behind `cargo xtask`, which first builds and installs what each one needs.

mod claims;
mod denoise;
mod mcu;
mod qemu;
mod sample;
mod solvers;

use std::path::PathBuf;

use clap::Parser;

#[derive(Parser)]
enum Report {
    /// The papers' figures beside ours, on a folder of clean PNG images
    Claims { folder: Option<PathBuf> },
    /// The denoiser's PSNR
    #[command(subcommand)]
    Denoise(denoise::Kind),
    /// Instructions, flash, RAM and stack on each microcontroller
    Mcu { contenders: Vec<String> },
    /// A photo on every emulated core, with the logs
    Qemu,
    /// Remakes data/noisy.png
    Sample,
    /// How far above the minimum the filtering solver comes to rest
    Solvers,
}

fn main() -> anyhow::Result<()> {
    match Report::parse() {
        Report::Claims { folder } => claims::run(folder),
        Report::Denoise(kind) => denoise::run(kind),
        Report::Mcu { contenders } => mcu::run(&contenders),
        Report::Qemu => qemu::run(),
        Report::Sample => sample::run(),
        Report::Solvers => solvers::run(),
    }
}
