//! The stages of `cargo xtask test`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;
use std::{env, thread};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use xshell::{Shell, cmd};

use crate::{capi, cmake, cross, firmware, floors, fpga, memory, package, tools};

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Stage {
    /// Formatting, the order of imports, clippy, documentation, ruff and mypy
    Lint,
    /// Clippy on the boards, the Pico's images, and the library's budgets on microcontrollers
    Firmware,
    /// The C header, and C programs against the library, with and without CMake
    Capi,
    /// Every test, those that need outside tools included
    Tests,
    /// The table of `cargo xtask parity`
    Parity,
    /// The unsafe row code under Miri, or else Valgrind
    Memory,
    /// Each feature alone, and the packaged crates from outside
    Package,
    /// The iCEBreaker's bitstream, and the core's size on Xilinx
    Fpga,
}

pub fn run(sh: &Shell, stages: &[Stage]) -> Result<()> {
    if stages.is_empty() {
        return all(sh);
    }
    for stage in stages {
        let start = Instant::now();
        match stage {
            Stage::Lint => lint(sh)?,
            Stage::Firmware => {
                firmware::lint(sh)?;
                firmware::pico(sh)?;
                firmware::report(sh, &["wmc", "denoise"])?;
            }
            Stage::Capi => {
                capi::check(sh)?;
                cmake::check(sh)?;
            }
            Stage::Parity => parity(sh, None)?,
            Stage::Memory => memory::check(sh)?,
            Stage::Package => package::check(sh)?,
            Stage::Fpga => fpga::check(sh)?,
            Stage::Tests => tests(sh)?,
        }
        eprintln!("{stage:?} passed in {} s", start.elapsed().as_secs());
    }
    Ok(())
}

/// Cross builds keep one core busy at most, so they run beside the rest, and report afterwards.
fn all(sh: &Shell) -> Result<()> {
    let packages = [
        &tools::QEMU[..],
        &tools::C_COMPILERS,
        &tools::CMAKE,
        &tools::SIMULATORS,
        &tools::ICESTORM,
        &tools::IMAGE_TOOLS,
        &[tools::FFMPEG, tools::YOSYS, tools::VALGRIND],
    ];
    tools::require(sh, &packages.concat())?;
    tools::require_gpu(sh)?;
    firmware::fetch_targets(sh)?;
    cross::cargo(sh, ".", "build", cmake::RV32IMAFC).map(drop)?;

    let mut command = Command::new(env::current_exe()?);
    let beside = thread::spawn(move || {
        command
            .args(["test", "capi", "firmware", "package", "memory"])
            .output()
    });
    let own = run(sh, &[Stage::Lint, Stage::Tests, Stage::Parity, Stage::Fpga]);
    let other = beside.join().ok().context("the cross builds were lost")??;
    io::stderr().write_all(&[other.stdout, other.stderr].concat())?;
    own?;
    ensure!(
        other.status.success(),
        "the capi, firmware, package or memory stage failed; see above"
    );
    eprintln!("Everything passed.");
    Ok(())
}

fn lint(sh: &Shell) -> Result<()> {
    cmd!(sh, "cargo fmt --all --check").run()?;
    cmd!(sh, "cargo test --locked --quiet --package xtask").run()?;
    floors::check(&sh.current_dir())?;
    cmd!(
        sh,
        "cargo clippy --locked --workspace --all-targets -- -D warnings"
    )
    .run()?;
    cmd!(sh, "cargo doc --workspace --no-deps")
        .env("RUSTDOCFLAGS", "-D warnings")
        .run()?;
    let bin = tools::python(sh, "requirements")?;
    cmd!(sh, "{bin}/ruff check .").run()?;
    cmd!(sh, "{bin}/ruff format --check .").run()?;
    Ok(cmd!(
        sh,
        "{bin}/mypy --strict --cache-dir target/mypy --disable-error-code import-untyped host-tests/benches/speed/opencv.py integrations"
    )
    .run()?)
}

/// What the emulated, simulated and GPU targets need.
fn prepare_targets(sh: &Shell) -> Result<()> {
    tools::require(sh, &tools::SIMULATORS)?;
    tools::require_gpu(sh)?;
    firmware::build_runners(sh)
}

fn tests(sh: &Shell) -> Result<()> {
    tools::require(
        sh,
        &[&[tools::FFMPEG, tools::YOSYS], &tools::IMAGE_TOOLS[..]].concat(),
    )?;
    tools::python(sh, "requirements")?;
    cmd!(sh, "cargo test --locked --no-run").run()?;
    for example in ["stream", "frame", "bayer"] {
        cmd!(sh, "cargo run --quiet --example {example}").run()?;
    }
    prepare_targets(sh)?;
    Ok(cmd!(sh, "cargo test --locked -- --include-ignored").run()?)
}

pub fn parity(sh: &Shell, image: Option<PathBuf>) -> Result<()> {
    let scratch = sh.create_temp_dir()?;
    let (image, png) = (
        image.unwrap_or("data/authors/camera.png".into()),
        scratch.path().join("image.png"),
    );
    cmd!(sh, "cargo run --quiet -- filter {image} {png} -n 0").run()?;
    prepare_targets(sh)?;
    Ok(cmd!(sh, "cargo run --quiet --bin report -- parity {png}").run()?)
}
