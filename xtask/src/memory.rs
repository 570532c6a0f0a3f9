//! Runs `tests/memory.rs`, which reaches all of the host's unsafe row code, under a memory checker.

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::tools::{self, succeeds};
use crate::workspace;

const TEST: &[&str] = &[
    "test",
    "--locked",
    "--package=halfwin",
    "--features=std",
    "--test=memory",
];

/// Miri needs a nightly Rust. Valgrind serves where there is none, and wherever
/// `HALFWIN_VALGRIND` is set.
pub fn check(sh: &Shell) -> Result<()> {
    if sh.var("HALFWIN_VALGRIND").is_err() && has_miri(sh) {
        // Miri sees only the instruction sets that the build names.
        let flags = if cfg!(target_arch = "x86_64") {
            "-Ctarget-cpu=x86-64-v3"
        } else {
            ""
        };
        return Ok(cmd!(sh, "rustup run nightly cargo miri {TEST...}")
            .env("RUSTFLAGS", flags)
            .run()?);
    }
    tools::require(sh, &[tools::VALGRIND])?;
    let runner = "target.'cfg(all())'.runner='valgrind --quiet --error-exitcode=1'";
    Ok(workspace::cargo_test(sh)
        .args(["--test=memory", "--config", runner])
        .run()?)
}

/// Adds Miri to a nightly Rust that is already installed.
fn has_miri(sh: &Shell) -> bool {
    let works = |line: &str| succeeds(sh, &line.split(' ').collect::<Vec<_>>());
    works("timeout 180 rustup component add --toolchain nightly miri rust-src")
        && works("rustup run nightly cargo miri setup")
}
