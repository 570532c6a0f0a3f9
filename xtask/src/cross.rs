//! Cargo for other targets: through rustup, or else by building `core` with Debian's Rust.
//!
//! Setting `HALFWIN_DEBIAN_RUST` forces the second way.

use std::env;
use std::path::PathBuf;

use anyhow::Result;
use xshell::{Cmd, Shell, cmd};

use crate::tools::{self, succeeds};

pub const CORTEX_M0: &str = "thumbv6m-none-eabi";
pub const CORTEX_M4: &str = "thumbv7em-none-eabihf";

/// Whether `rustc` has the target's libraries, after asking rustup for them if need be.
fn has_target(sh: &Shell, target: &str) -> Result<bool> {
    let libraries =
        PathBuf::from(cmd!(sh, "rustc --print target-libdir --target {target}").read()?);
    if env::var_os("HALFWIN_DEBIAN_RUST").is_some() {
        return Ok(false);
    }
    let refused = sh.current_dir().join("target/rustup-cannot-download");
    if !libraries.is_dir() && !refused.exists() {
        eprintln!("$ rustup target add {target}");
        // Where downloads are blocked, rustup can hang instead of failing.
        let limit: &[&str] = if succeeds(sh, &["timeout", "1", "true"]) {
            &["timeout", "180"]
        } else {
            &[]
        };
        if !succeeds(sh, &[limit, &["rustup", "target", "add", target]].concat()) {
            sh.write_file(
                refused,
                "Remove this file to try `rustup target add` again.\n",
            )?;
        }
    }
    Ok(libraries.is_dir())
}

/// `cargo SUBCOMMAND --target TARGET` in the workspace at `folder`, ready for more arguments.
pub fn cargo<'a>(sh: &'a Shell, folder: &str, subcommand: &str, target: &str) -> Result<Cmd<'a>> {
    let arguments = [
        subcommand,
        "--manifest-path",
        &format!("{folder}/Cargo.toml"),
        "--target",
        target,
    ]
    .map(String::from);
    if has_target(sh, target)? {
        return Ok(sh.cmd("cargo").args(arguments).env("DEFMT_LOG", "info"));
    }
    tools::require(sh, &tools::DEBIAN_RUST)?;
    // Debian's `rust-lld` is a dangling link, so the usual toolchain's comes first on the path.
    let linkers =
        PathBuf::from(cmd!(sh, "rustc --print target-libdir").read()?).with_file_name("bin");
    let path = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths([linkers].into_iter().chain(env::split_paths(&path)))?;
    // Left to itself, Cargo would find rustup's clippy, which cannot read what this compiler builds.
    let program = if subcommand == "clippy" {
        "/usr/bin/cargo-clippy"
    } else {
        "/usr/bin/cargo"
    };
    let command = sh
        .cmd(program)
        .args(arguments)
        .arg("-Zbuild-std=core")
        .env("PATH", path);
    Ok(command.envs([
        ("DEFMT_LOG", "info"),
        ("CARGO", "/usr/bin/cargo"),
        ("RUSTC", "/usr/bin/rustc"),
        ("RUSTC_BOOTSTRAP", "1"),
    ]))
}
