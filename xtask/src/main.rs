//! `cargo xtask`: everything that needs more than Cargo. Each task installs or names its tools.

mod archive;
mod capi;
mod checks;
mod cmake;
mod cross;
mod firmware;
mod fit;
mod floors;
mod fpga;
mod imports;
mod integrations;
mod memory;
mod package;
mod pictures;
mod portable;
mod tools;
mod uf2;
mod web;
mod workspace;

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
    /// Check that the published crates' interfaces still serve programs written for a released commit
    Api {
        /// The released commit
        commit: String,
    },
    /// Measure speed and memory, beside the peers
    Bench {
        /// Only these tables: quality, real, headline, solve, matrix, scaling, denoise, stages, video, temporal, web, gpu
        tables: Vec<String>,
        /// A built copy of the authors' CurvatureFilter program
        #[arg(long, value_name = "PROGRAM")]
        authors: Option<PathBuf>,
        /// Leave out the slower instruction sets
        #[arg(long)]
        best_only: bool,
        /// The clean PNG images for the quality table [default: the shipped photos]
        #[arg(long, value_name = "FOLDER")]
        images: Option<PathBuf>,
        /// Pairs of NAME_real.png and NAME_mean.png, for the table of real noise
        #[arg(long, value_name = "FOLDER")]
        real: Option<PathBuf>,
        /// Clean videos for the table of denoising across frames [default: a pan over a shipped photo]
        #[arg(long, value_name = "FOLDER")]
        clips: Option<PathBuf>,
        /// Also draw the quality table, as SVG
        #[arg(long, value_name = "FILE")]
        plot: Option<PathBuf>,
    },
    /// Run one image through every target, and fail if any differs by a bit
    Parity {
        /// Any 8-bit image that `halfwin filter` reads [default: a shipped photo]
        image: Option<PathBuf>,
    },
    /// Print how far fixed point and the f32 shader are from floating point
    Accuracy,
    /// Print the papers' figures beside ours
    Claims {
        /// Clean PNG images to measure on [default: the shipped photos]
        folder: Option<PathBuf>,
    },
    /// Print how far above the minimum the filtering solver comes to rest
    Solvers,
    /// Print the denoiser's PSNR: `white [FOLDER] [--first N] [--colour]`, `real FOLDER`, `faults FOLDER`, or `mosaic`
    Denoise {
        #[arg(
            trailing_var_arg = true,
            allow_hyphen_values = true,
            default_value = "white"
        )]
        arguments: Vec<String>,
    },
    /// Fit the estimator's table or those of `best` again, or report on the estimator
    #[command(subcommand)]
    Fit(fit::Task),
    /// Build the FPGA boards' bitstreams, and print each kernel's size and speed
    Fpga {
        /// Only these parts
        parts: Vec<fpga::Part>,
    },
    /// Filter a photo on emulated microcontrollers, and show their logs
    Qemu,
    /// Print instructions, flash, RAM and stack for each kernel and core
    McuReport {
        /// Only these
        #[arg(value_parser = firmware::contenders(), default_values = firmware::contenders())]
        filters: Vec<String>,
    },
    /// Build the Raspberry Pi Pico's two images
    Pico,
    /// Write the C header, and build the static library
    Capi(capi::Options),
    /// Pack the portable C as a ZIP for Arduino, PlatformIO and ESP-IDF
    C99,
    /// Build the page that runs the denoiser in a browser, and serve it on this machine
    Web {
        #[arg(long, default_value_t = 8000)]
        port: u16,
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
        Task::Api { commit } => package::check_api(sh, &commit),
        Task::Bench {
            tables,
            authors,
            best_only,
            images,
            real,
            clips,
            plot,
        } => {
            tools::require(sh, &[tools::FFMPEG])?;
            tools::python(sh, "requirements")?;
            let wants = |table: &str| tables.is_empty() || tables.iter().any(|name| name == table);
            if wants("denoise") {
                integrations::install_wheel(sh, integrations::Profile::Release)?;
            }
            if wants("video") {
                integrations::build_plugin(sh, integrations::Profile::Release)?;
                workspace::release(sh, "halfwin")?;
            }
            let options = [
                option("--real", real)?,
                option("--clips", clips)?,
                option("--authors", authors)?,
                option("--images", images)?,
                option("--plot", plot)?,
                Vec::from_iter(best_only.then(|| "--best-only".into())),
            ]
            .concat();
            let others =
                Vec::from_iter(tables.iter().filter(|&name| name != "gpu" && name != "web"));
            if tables.is_empty() || !others.is_empty() {
                cmd!(sh, "cargo bench --package=halfwin-host-tests --bench=speed -- {others...} {options...}").run()?;
            }
            if wants("web") {
                web::bench(sh)?;
            }
            if wants("gpu") {
                sh.cmd(workspace::release(sh, "gpu-report")?)
                    .arg("speed")
                    .run()?;
            }
            Ok(())
        }
        Task::Parity { image } => checks::parity(sh, image.map(path::absolute).transpose()?),
        Task::Accuracy => {
            tools::require_gpu(sh)?;
            Ok(sh
                .cmd(workspace::program(sh, "gpu-report")?)
                .arg("accuracy")
                .run()?)
        }
        Task::Solvers => Ok(sh
            .cmd(workspace::program(sh, "report")?)
            .arg("solvers")
            .run()?),
        Task::Claims { folder } => {
            let folder = folder.map(path::absolute).transpose()?;
            workspace::release(sh, "halfwin")?;
            Ok(sh
                .cmd(workspace::release(sh, "report")?)
                .arg("claims")
                .args(folder)
                .run()?)
        }
        Task::Denoise { arguments } => {
            let report = workspace::program(sh, "report")?;
            // Folders are named from where the user is.
            sh.change_dir(std::env::current_dir()?);
            Ok(cmd!(sh, "{report} denoise {arguments...}").run()?)
        }
        Task::Fit(task) => fit::run(sh, &task),
        Task::Fpga { parts } => fpga::run(sh, &parts),
        Task::Qemu => {
            firmware::build_runners(sh)?;
            Ok(sh
                .cmd(workspace::program(sh, "report")?)
                .arg("qemu")
                .run()?)
        }
        Task::McuReport { filters } => {
            firmware::report(sh, &filters.iter().map(String::as_str).collect::<Vec<_>>())
        }
        Task::Pico => firmware::pico(sh),
        Task::Capi(options) => capi::build(sh, &options),
        Task::C99 => portable::pack(sh).map(|zip| println!("{}", zip.display())),
        Task::Web { port } => web::serve(sh, port),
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
