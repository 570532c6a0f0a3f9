//! The workspace's own programs.
//!
//! Cargo picks each dependency's features by the packages that a command names, and builds it again for
//! each other choice. So the checks name the same packages every time, and build them only once.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, anyhow};
use xshell::{Cmd, Shell, cmd};

static IS_SHARED: AtomicBool = AtomicBool::new(false);

/// Has every [`program`] from now on come from the build of the tests.
pub fn share_with_the_tests() {
    IS_SHARED.store(true, Ordering::Relaxed);
}

/// `cargo test` for all that has tests, ready for more arguments.
pub fn cargo_test(sh: &Shell) -> Cmd<'_> {
    cmd!(
        sh,
        "cargo test --locked --workspace --exclude=xtask --exclude=halfwin-fit"
    )
}

/// The tests, and with them the programs and the examples.
pub fn build(sh: &Shell) -> Result<()> {
    static BUILT: OnceLock<Result<(), String>> = OnceLock::new();
    let built = BUILT.get_or_init(|| {
        cargo_test(sh)
            .arg("--no-run")
            .run()
            .map_err(|error| error.to_string())
    });
    built.clone().map_err(|error| anyhow!(error))
}

/// The path of an up-to-date `halfwin`, `report` or `gpu-report`.
pub fn program(sh: &Shell, name: &str) -> Result<PathBuf> {
    if IS_SHARED.load(Ordering::Relaxed) {
        build(sh)?;
        return Ok(sh.current_dir().join("target/debug").join(name));
    }
    alone(sh, name, "dev").map(|()| sh.current_dir().join("target/debug").join(name))
}

/// The same, fully optimised.
pub fn release(sh: &Shell, name: &str) -> Result<PathBuf> {
    alone(sh, name, "release").map(|()| sh.current_dir().join("target/release").join(name))
}

fn alone(sh: &Shell, name: &str, profile: &str) -> Result<()> {
    let package = match name {
        "halfwin" => "halfwin-cli",
        "report" => "halfwin-host-tests",
        _ => "halfwin-gpu",
    };
    Ok(cmd!(
        sh,
        "cargo build --locked --quiet --profile={profile} --package={package} --bin={name}"
    )
    .run()?)
}
