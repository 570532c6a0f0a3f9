//! The stages of `cargo xtask test`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;
use std::{env, thread};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use xshell::{Shell, cmd};

use crate::{
    capi, cmake, cross, firmware, floors, fpga, integrations, memory, package, portable, tools,
    web, workspace,
};

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Stage {
    /// What to run before a commit: formatting, imports, clippy, and the tests that need no outside tool
    Quick,
    /// Formatting, the order of imports, clippy, documentation, ruff and mypy
    Lint,
    /// Clippy on the boards, the Pico's images, and the library's budgets on microcontrollers
    Firmware,
    /// The C header, and C programs against the library, with and without CMake; and the Arduino library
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
    /// The Python package, installed from its wheel
    Python,
    /// The GStreamer plugin, in real pipelines
    Gstreamer,
    /// The page, in Chromium
    Web,
}

pub fn run(sh: &Shell, stages: &[Stage]) -> Result<()> {
    workspace::share_with_the_tests();
    if stages.is_empty() {
        return all(sh);
    }
    for stage in stages {
        let start = Instant::now();
        match stage {
            Stage::Quick => {
                rust_lint(sh)?;
                workspace::cargo_test(sh)
                    .args(["--quiet", "--no-fail-fast"])
                    .run()?;
            }
            Stage::Lint => lint(sh)?,
            Stage::Firmware => {
                firmware::lint(sh)?;
                firmware::pico(sh)?;
                firmware::check_budgets(sh)?;
            }
            Stage::Capi => {
                capi::check(sh)?;
                cmake::check(sh)?;
                portable::check(sh)?;
            }
            Stage::Parity => parity(sh, None)?,
            Stage::Memory => memory::check(sh)?,
            Stage::Package => package::check(sh)?,
            Stage::Fpga => fpga::check(sh)?,
            Stage::Python => integrations::check_python(sh)?,
            Stage::Gstreamer => integrations::check_gstreamer(sh)?,
            Stage::Web => web::check(sh)?,
            Stage::Tests => tests(sh)?,
        }
        eprintln!("{stage:?} passed in {} s", start.elapsed().as_secs());
    }
    Ok(())
}

/// Installs all that the stages need, which two of them must not do at once.
fn set_up(sh: &Shell) -> Result<()> {
    let packages = [
        &tools::QEMU[..],
        &tools::C_COMPILERS,
        &tools::CMAKE,
        &tools::ARDUINO,
        &tools::BROWSER,
        &tools::SIMULATORS,
        &tools::ICESTORM,
        &tools::IMAGE_TOOLS,
        &tools::GSTREAMER,
        &[tools::FFMPEG, tools::YOSYS, tools::VALGRIND],
    ];
    tools::require(sh, &packages.concat())?;
    tools::require_gpu(sh)?;
    tools::python(sh, "requirements")?;
    firmware::fetch_targets(sh)?;
    [cmake::RV32IMAFC, web::WASM]
        .into_iter()
        .try_for_each(|target| cross::cargo(sh, ".", "build", target).map(drop))
}

/// Set-up and cross builds keep one core busy at most, so they run beside the rest.
fn all(sh: &Shell) -> Result<()> {
    let other = sh.clone();
    thread::scope(|scope| {
        let building = scope.spawn(move || clippy(&other).and_then(|()| workspace::build(&other)));
        set_up(sh)?;
        beside("firmware capi package memory fpga gstreamer web", || {
            building.join().ok().context("the build was lost")??;
            run(sh, &[Stage::Lint, Stage::Tests])?;
            // This one installs the wheel again, so it waits for the tests that use it.
            beside("python", || run(sh, &[Stage::Parity]))
        })
    })?;
    eprintln!("Everything passed.");
    Ok(())
}

/// Runs some stages in another process while `own` runs here, and prints their output afterwards.
fn beside(stages: &str, own: impl FnOnce() -> Result<()>) -> Result<()> {
    let mut command = Command::new(env::current_exe()?);
    command.arg("test").args(stages.split(' '));
    let other = thread::spawn(move || command.output());
    let own = own();
    let other = other.join().ok().context("some stages were lost")??;
    io::stderr().write_all(&[other.stdout, other.stderr].concat())?;
    own?;
    ensure!(
        other.status.success(),
        "one of the stages {stages} failed; see above"
    );
    Ok(())
}

fn clippy(sh: &Shell) -> Result<()> {
    Ok(cmd!(
        sh,
        "cargo clippy --locked --workspace --all-targets -- -D warnings"
    )
    .run()?)
}

fn rust_lint(sh: &Shell) -> Result<()> {
    cmd!(sh, "cargo fmt --all --check").run()?;
    floors::check(&sh.current_dir())?;
    clippy(sh)
}

fn lint(sh: &Shell) -> Result<()> {
    rust_lint(sh)?;
    // With the alias's settings, so that the library is not built again.
    let unoptimised =
        ["halfwin", "fixed"].map(|name| format!("--config=profile.dev.package.{name}.opt-level=0"));
    cmd!(
        sh,
        "cargo test --locked --quiet --package xtask {unoptimised...}"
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
        "{bin}/mypy --strict --cache-dir target/mypy --disable-error-code import-untyped fit/tables xtask/pictures.py host-tests/benches/speed integrations/fusesoc integrations/litex integrations/python/python"
    )
    .run()?)
}

/// What the emulated, simulated and GPU targets need. The cost report builds in the same folders, so a
/// second call would build everything again.
fn prepare_targets(sh: &Shell) -> Result<()> {
    static IS_DONE: AtomicBool = AtomicBool::new(false);
    if IS_DONE.swap(true, Ordering::Relaxed) {
        return Ok(());
    }
    tools::require(sh, &tools::SIMULATORS)?;
    tools::require_gpu(sh)?;
    firmware::build_runners(sh)
}

fn tests(sh: &Shell) -> Result<()> {
    tools::require(
        sh,
        &[&[tools::FFMPEG, tools::YOSYS], &tools::IMAGE_TOOLS[..]].concat(),
    )?;
    integrations::install_wheel(sh, integrations::Profile::Dev)?;
    workspace::build(sh)?;
    for example in sh.read_dir("examples")? {
        let name = example.file_stem().context("an example has no name")?;
        cmd!(sh, "target/debug/examples/{name}").run()?;
    }
    prepare_targets(sh)?;
    Ok(workspace::cargo_test(sh)
        .args(["--no-fail-fast", "--", "--include-ignored"])
        .run()?)
}

pub fn parity(sh: &Shell, image: Option<PathBuf>) -> Result<()> {
    let scratch = sh.create_temp_dir()?;
    let (image, png) = (
        image.unwrap_or("data/authors/camera.png".into()),
        scratch.path().join("image.png"),
    );
    let (halfwin, report) = (
        workspace::program(sh, "halfwin")?,
        workspace::program(sh, "gpu-report")?,
    );
    cmd!(sh, "{halfwin} filter {image} {png} -n 0").run()?;
    prepare_targets(sh)?;
    Ok(cmd!(sh, "{report} parity {png}").run()?)
}
