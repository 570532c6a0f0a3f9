//! The Python package and the GStreamer plugin: built, linted, and compared with the command.

use std::path::PathBuf;

use anyhow::{Context, Result};
use xshell::{Cmd, Shell, cmd};

use crate::{tools, workspace};

/// Apart from the workspace's, so that neither build waits for the other.
const TARGET: &str = "target/integrations";

#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    Dev,
    Release,
}

impl Profile {
    fn flag(self) -> &'static str {
        match self {
            Self::Dev => "--profile=dev",
            Self::Release => "--profile=release",
        }
    }
}

fn cargo<'a>(sh: &'a Shell, subcommand: &str, name: &str) -> Cmd<'a> {
    let manifest = format!("--manifest-path=integrations/{name}/Cargo.toml");
    cmd!(sh, "cargo {subcommand} {manifest}").env("CARGO_TARGET_DIR", sh.current_dir().join(TARGET))
}

/// Clippy runs as the compiler of a build. `cargo clippy` would go through every dependency a second time.
fn lint(sh: &Shell, name: &str) -> Result<()> {
    cargo(sh, "fmt", name).arg("--check").run()?;
    let clippy = [
        ("RUSTC_WORKSPACE_WRAPPER", "clippy-driver"),
        ("CLIPPY_ARGS", "-Dwarnings"),
    ];
    Ok(cargo(sh, "build", name)
        .args(["--locked", "--all-targets"])
        .envs(clippy)
        .run()?)
}

/// Builds the wheel, and installs it in the tools' environment, whose `bin` folder it returns.
pub fn install_wheel(sh: &Shell, profile: Profile) -> Result<PathBuf> {
    let (bin, wheels, flag) = (
        tools::python(sh, "requirements")?,
        sh.create_temp_dir()?,
        profile.flag(),
    );
    let folder = wheels.path();
    cmd!(sh, "{bin}/maturin build --quiet --locked {flag} -m integrations/python/Cargo.toml -i {bin}/python -o {folder}")
        .env("CARGO_TARGET_DIR", sh.current_dir().join(TARGET))
        .run()?;
    let wheel = sh
        .read_dir(folder)?
        .pop()
        .context("maturin built no wheel")?;
    cmd!(
        sh,
        "{bin}/pip install --quiet --force-reinstall --no-deps {wheel}"
    )
    .run()?;
    Ok(bin)
}

/// Builds the plugin, and returns its folder.
pub fn build_plugin(sh: &Shell, profile: Profile) -> Result<PathBuf> {
    tools::require(sh, &tools::GSTREAMER)?;
    cargo(sh, "build", "gstreamer")
        .args(["--locked", profile.flag()])
        .run()?;
    let folder = if profile == Profile::Dev {
        "debug"
    } else {
        "release"
    };
    Ok(sh.current_dir().join(TARGET).join(folder))
}

fn pytest(sh: &Shell, name: &str) -> Result<()> {
    let bin = tools::python(sh, "requirements")?;
    workspace::program(sh, "halfwin")?;
    Ok(cmd!(sh, "{bin}/pytest --quiet -p no:cacheprovider --rootdir=integrations --confcutdir=integrations integrations/{name}/tests").run()?)
}

pub fn check_python(sh: &Shell) -> Result<()> {
    lint(sh, "python")?;
    let bin = install_wheel(sh, Profile::Dev)?;
    // The stubs must say what the native module really has.
    let scratch = sh.create_temp_dir()?;
    let elsewhere = sh.push_dir(scratch.path());
    cmd!(sh, "{bin}/stubtest halfwin._native").run()?;
    drop(elsewhere);
    pytest(sh, "python")
}

pub fn check_gstreamer(sh: &Shell) -> Result<()> {
    tools::require(sh, &tools::GSTREAMER)?;
    lint(sh, "gstreamer")?;
    build_plugin(sh, Profile::Dev)?;
    cargo(sh, "test", "gstreamer").arg("--locked").run()?;
    pytest(sh, "gstreamer")
}
