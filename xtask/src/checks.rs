//! The stages of `cargo xtask test`.

use std::time::Instant;

use anyhow::Result;
use clap::ValueEnum;
use xshell::{Shell, cmd};

use crate::{cross, fpga, tools};

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Stage {
    /// Formatting, clippy, documentation, ruff and mypy
    Lint,
    /// The library for Cortex-M0
    Cross,
    /// Every test, those that need outside tools included
    Tests,
    /// The iCEBreaker's bitstream, and the core's size on Xilinx
    Fpga,
}

pub fn run(sh: &Shell, stages: &[Stage]) -> Result<()> {
    let stages = if stages.is_empty() {
        Stage::value_variants()
    } else {
        stages
    };
    for stage in stages {
        let start = Instant::now();
        match stage {
            Stage::Lint => lint(sh)?,
            Stage::Cross => cross::cargo(sh, "build", cross::CORTEX_M0)?
                .args(["-p", "halfwin", "--features", "defmt"])
                .run()?,
            Stage::Fpga => fpga::check(sh)?,
            Stage::Tests => tests(sh)?,
        }
        eprintln!("{stage:?} passed in {} s", start.elapsed().as_secs());
    }
    Ok(())
}

fn lint(sh: &Shell) -> Result<()> {
    cmd!(sh, "cargo fmt --all --check").run()?;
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
        "{bin}/mypy --strict --cache-dir target/mypy host-tests/benches/speed/opencv.py"
    )
    .run()?)
}

fn tests(sh: &Shell) -> Result<()> {
    tools::require(sh, &[tools::FFMPEG, tools::QEMU_USER])?;
    tools::require(sh, &tools::SIMULATORS)?;
    tools::python(sh, "requirements")?;
    Ok(cmd!(sh, "cargo test --locked -- --include-ignored").run()?)
}
