//! `cargo xtask`: everything that needs more than Cargo. Each task installs or names its tools.

mod capi;
mod checks;
mod cross;
mod firmware;
mod fpga;
mod pictures;
mod tools;

use std::path::{self, Path, PathBuf};

use anyhow::Result;
use clap::Parser;
use xshell::{Shell, cmd};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run every check and test
    Test {
        /// Only these stages
        stages: Vec<checks::Stage>,
    },
    /// Measure speed and memory, beside the peers
    Bench {
        /// Only these tables: headline, levels, sizes, video
        tables: Vec<String>,
        /// A built copy of the authors' CurvatureFilter program
        #[arg(long, value_name = "PROGRAM")]
        authors: Option<PathBuf>,
    },
    /// Build the FPGA boards' bitstreams, and print each kernel's size and speed
    Fpga {
        /// Only these parts
        parts: Vec<fpga::Part>,
    },
    /// Filter a photo on emulated microcontrollers, and show their logs
    Qemu,
    /// Print instructions, flash, RAM and stack for each kernel and core
    McuReport {
        /// Only these: a kernel, f32 or median
        #[arg(value_parser = firmware::CONTENDERS, default_values = firmware::CONTENDERS)]
        filters: Vec<String>,
    },
    /// Build the Raspberry Pi Pico's two images
    Pico,
    /// Write the C header, and build the static library
    Capi {
        /// Such as thumbv7em-none-eabihf [default: this machine]
        target: Option<String>,
    },
    /// Remake the sample image and the manual's pictures
    Pictures,
}

fn main() -> Result<()> {
    let sh = &Shell::new()?;
    sh.change_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."));
    // Tests and reports look for what the tasks build under `target`.
    sh.set_var("CARGO_TARGET_DIR", sh.current_dir().join("target"));
    match Task::parse() {
        Task::Test { stages } => checks::run(sh, &stages),
        Task::Bench { tables, authors } => {
            tools::require(sh, &[tools::FFMPEG])?;
            let python = tools::python(sh, "requirements")?.join("python");
            cmd!(sh, "cargo build --release").run()?;
            let options = [
                option("--python", Some(python))?,
                option("--authors", authors)?,
            ]
            .concat();
            Ok(cmd!(sh, "cargo bench --bench speed -- {tables...} {options...}").run()?)
        }
        Task::Fpga { parts } => fpga::run(sh, &parts),
        Task::Qemu => {
            firmware::build_runners(sh)?;
            Ok(cmd!(sh, "cargo run --quiet --example qemu").run()?)
        }
        Task::McuReport { filters } => {
            firmware::report(sh, &filters.iter().map(String::as_str).collect::<Vec<_>>())
        }
        Task::Pico => firmware::pico(sh),
        Task::Capi { target } => capi::build(sh, target.as_deref()),
        Task::Pictures => pictures::run(sh),
    }
}

/// A flag with a path, made absolute since tasks run in the repository's root.
fn option(flag: &str, path: Option<PathBuf>) -> Result<Vec<PathBuf>> {
    Ok(path
        .map(path::absolute)
        .transpose()?
        .map_or(Vec::new(), |path| vec![flag.into(), path]))
}
