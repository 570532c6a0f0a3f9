//! Outside programs.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::photos::root;

/// Runs a program to its end, and returns its standard output.
pub fn run(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command
        .output()
        .with_context(|| format!("cannot run {program}; `cargo xtask test` installs it"))?;
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    ensure!(
        output.status.success(),
        "{command:?} failed:\n{stdout}{stderr}"
    );
    Ok(stdout)
}

/// Something that `cargo xtask` builds or installs under `target`.
pub fn built(path: &str) -> Result<PathBuf> {
    let path = root().join("target").join(path);
    ensure!(
        path.exists(),
        "{} is missing; `cargo xtask test` makes it",
        path.display()
    );
    Ok(path)
}
