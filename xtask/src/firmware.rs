//! The microcontroller boards: built into `target/firmware`, run in QEMU, and measured.

use std::path::PathBuf;

use anyhow::Result;
use halfwin::Kernel;
use xshell::{Shell, cmd};

use crate::cross::{self, CORTEX_M0, CORTEX_M4};
use crate::uf2::uf2;
use crate::{tools, workspace};

const ARMV8_M: &str = "thumbv8m.main-none-eabihf";

/// A target, and the feature of the QEMU programs that goes with it.
#[derive(Clone, Copy, PartialEq)]
struct Build(&'static str, &'static str);

impl Build {
    /// Where its programs are kept, as the tests know it.
    fn folder(self) -> &'static str {
        if self == M55 { "helium" } else { self.0 }
    }
}

const M4: Build = Build(CORTEX_M4, "serial");
const M55: Build = Build(ARMV8_M, "helium");
const RV32: Build = Build("riscv32imc-unknown-none-elf", "");
const MICROCONTROLLERS: [Build; 5] = [Build(CORTEX_M0, ""), M4, Build(ARMV8_M, "dsp"), M55, RV32];
/// Rust cannot build for it, so the report builds the portable C.
const XTENSA: Build = Build("xtensa", "");
const NEON: Build = Build("aarch64-unknown-none", "");

/// The boards' profile, under which the library's dependencies are checked only once a target.
pub const AS_THE_BOARDS: &str = "--locked --release --config=profile.release.codegen-units=1 --config=profile.release.lto=true --config=profile.release.panic='abort'";

/// The denoiser, the kernels, and what they are compared with.
pub fn contenders() -> Vec<&'static str> {
    let kernels = Kernel::ALL.iter().map(|kernel| kernel.name());
    let denoisers = [
        "denoise",
        "denoise-yuyv",
        "denoise-rgb565",
        "denoise-best",
        "denoise-still",
        "denoise-specks",
        "denoise-columns",
        "denoise-rows",
        "estimate",
    ];
    denoisers
        .into_iter()
        .chain(kernels)
        .chain(["f32", "median"])
        .collect()
}

/// The arguments that select the QEMU programs for a target.
fn qemu_programs(Build(_, features): Build, programs: &[&str]) -> Vec<String> {
    let mut arguments = vec![
        "--locked".into(),
        "--release".into(),
        "--package=halfwin-qemu".into(),
        format!("--features={features}"),
    ];
    arguments.extend(programs.iter().map(|program| format!("--bin={program}")));
    arguments
}

/// Builds QEMU programs, and keeps each under its name and `suffix`.
fn build(sh: &Shell, build: Build, programs: &[&str], contender: Option<&str>) -> Result<()> {
    let Build(target, _) = build;
    let command = cross::cargo(sh, "boards", "build", target)?.args(qemu_programs(build, programs));
    command
        .envs(contender.map(|name| ("HALFWIN_CONTENDER", name)))
        .arg("--quiet")
        .quiet()
        .run()?;
    let kept = sh.create_dir(format!("target/firmware/{}", build.folder()))?;
    for program in programs {
        let name = contender.map_or(program.to_string(), |contender| {
            format!("{program}-{contender}")
        });
        sh.copy_file(
            format!("target/{target}/release/{program}"),
            kept.join(name),
        )?;
    }
    Ok(())
}

/// Fetches the targets, which two tasks must not do at once.
pub fn fetch_targets(sh: &Shell) -> Result<()> {
    MICROCONTROLLERS
        .into_iter()
        .chain([NEON])
        .try_for_each(|Build(target, _)| cross::cargo(sh, ".", "build", target).map(drop))
}

/// Everything that the tests and the parity table run.
pub fn build_runners(sh: &Shell) -> Result<()> {
    tools::require(sh, &tools::QEMU)?;
    for target in MICROCONTROLLERS.into_iter().chain([NEON]) {
        eprintln!("building the firmware for {}", target.folder());
        build(
            sh,
            target,
            if target == M4 {
                &["runner", "denoiser", "serial"]
            } else {
                &["runner", "denoiser"]
            },
            None,
        )?;
    }
    Ok(())
}

pub fn report(sh: &Shell, contenders: &[&str]) -> Result<()> {
    report_on(sh, &[&MICROCONTROLLERS[..], &[XTENSA]].concat(), contenders)
}

/// Measures each contender that has a budget, on the cores that it has one for.
pub fn check_budgets(sh: &Shell) -> Result<()> {
    report(sh, &["wmc", "denoise", "estimate"])?;
    report_on(
        sh,
        &[M4, M55],
        &["denoise-still", "denoise-specks", "denoise-columns"],
    )?;
    report_on(
        sh,
        &[M55],
        &["denoise-yuyv", "denoise-rgb565", "denoise-best"],
    )
}

fn report_on(sh: &Shell, targets: &[Build], contenders: &[&str]) -> Result<()> {
    tools::require(sh, &tools::QEMU)?;
    for &target in targets.iter().filter(|&&target| target != XTENSA) {
        eprintln!("building the contenders for {}", target.folder());
        build(sh, target, &["footprint"], Some("copy"))?;
        // That board has no room for a history.
        let mut fitting = contenders
            .iter()
            .filter(|&&name| target.0 != CORTEX_M0 || name != "denoise-still");
        fitting
            .try_for_each(|contender| build(sh, target, &["cost", "footprint"], Some(contender)))?;
    }
    let report = workspace::program(sh, "report")?;
    let cores = targets
        .iter()
        .map(|target| format!("on:{}", target.folder()));
    Ok(cmd!(sh, "{report} mcu {cores...} {contenders...}").run()?)
}

pub fn lint(sh: &Shell) -> Result<()> {
    cmd!(
        sh,
        "cargo fmt --all --check --manifest-path boards/Cargo.toml"
    )
    .run()?;
    let deny = ["--", "-D", "warnings"];
    // Between them, these cover every `cfg` of the boards and of the library.
    for build @ Build(target, _) in [M4, M55, RV32, NEON] {
        let programs: &[_] = if build == NEON {
            &["runner", "denoiser"]
        } else {
            &[]
        };
        cross::cargo(sh, "boards", "clippy", target)?
            .args(qemu_programs(build, programs))
            .args(deny)
            .run()?;
        cross::cargo(sh, ".", "clippy", target)?
            .args(AS_THE_BOARDS.split(' '))
            .args([
                "-phalfwin-firmware",
                "-phalfwin",
                "--features=defmt,halfwin/helium",
            ])
            .args(deny)
            .run()?;
    }
    Ok(cross::cargo(sh, "boards", "clippy", CORTEX_M0)?
        .args(["--release", "-p", "halfwin-pico"])
        .args(deny)
        .run()?)
}

/// Both applications, as files to drop on the Pico's USB drive.
pub fn pico(sh: &Shell) -> Result<()> {
    cross::cargo(sh, "boards", "build", CORTEX_M0)?
        .args(["--locked", "--release", "-p", "halfwin-pico"])
        .run()?;
    for name in ["pico-serial", "pico-viewfinder"] {
        let path = PathBuf::from("target/firmware")
            .join(name)
            .with_extension("uf2");
        sh.write_file(
            &path,
            uf2(&sh.read_binary_file(format!("target/{CORTEX_M0}/release/{name}"))?)?,
        )?;
        println!("{}: built, not run on a board", path.display());
    }
    Ok(())
}
