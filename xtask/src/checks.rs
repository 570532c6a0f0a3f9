//! The stages of `cargo xtask test`.

use std::time::Instant;

use anyhow::Result;
use clap::ValueEnum;
use xshell::{Shell, cmd};

use crate::{capi, firmware, fpga, tools};

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Stage {
    /// Formatting, clippy, documentation, ruff and mypy
    Lint,
    /// Clippy on the boards, the Pico's images, and the library's budgets on microcontrollers
    Firmware,
    /// The C header, and C programs against the library
    Capi,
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
            Stage::Firmware => {
                firmware::lint(sh)?;
                firmware::pico(sh)?;
                firmware::report(sh, &["wmc", "mc"])?;
            }
            Stage::Capi => capi::check(sh)?,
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
    tools::require(sh, &[tools::FFMPEG])?;
    firmware::build_runners(sh)?;
    tools::require(sh, &tools::SIMULATORS)?;
    tools::python(sh, "requirements")?;
    Ok(cmd!(sh, "cargo test --locked -- --include-ignored").run()?)
}
