//! The page in `integrations/web`: built into `target/web`, served, and tested in Chromium.

use std::path::PathBuf;

use anyhow::{Context, Result};
use xshell::{Cmd, Shell, cmd};

use crate::{cross, tools, workspace};

pub const WASM: &str = "wasm32-unknown-unknown";
const FOLDER: &str = "integrations/web";
const SAMPLES: [&str; 4] = [
    "noisy.png",
    "field/demosaiced-sigma-14.png",
    "field/hot-pixels.png",
    "field/row-stripes.png",
];

/// Returns a folder of static files.
fn build(sh: &Shell, is_linted: bool) -> Result<PathBuf> {
    // Clippy runs as the compiler, so that the library is gone through only once.
    let clippy = [
        ("RUSTC_WORKSPACE_WRAPPER", "clippy-driver"),
        ("CLIPPY_ARGS", "-Dwarnings"),
    ];
    cross::cargo(sh, FOLDER, "build", WASM)?
        .args(["--locked", "--release"])
        .env(
            "CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS",
            "-Ctarget-feature=+simd128",
        )
        .envs(clippy.into_iter().filter(|_| is_linted))
        .run()?;
    sh.remove_path("target/web")?;
    let (site, samples) = (
        sh.create_dir("target/web")?,
        sh.create_dir("target/web/samples")?,
    );
    sh.copy_file(
        format!("target/{WASM}/release/halfwin_web.wasm"),
        site.join("halfwin.wasm"),
    )?;
    for file in sh.read_dir(format!("{FOLDER}/site"))? {
        sh.copy_file(file, &site)?;
    }
    for sample in SAMPLES {
        sh.copy_file(format!("data/{sample}"), &samples)?;
    }
    Ok(site)
}

pub fn serve(sh: &Shell, port: u16) -> Result<()> {
    tools::require(sh, &[tools::PYTHON])?;
    let (site, port) = (build(sh, false)?, port.to_string());
    eprintln!(
        "Open http://localhost:{port}, and stop with Ctrl-C. Any static server can serve {}.",
        site.display()
    );
    let served = cmd!(
        sh,
        "python3 -m http.server {port} --bind 127.0.0.1 --directory {site}"
    )
    .quiet()
    .run();
    served.with_context(|| format!("cannot serve on port {port}; try another with --port"))
}

fn npm<'a>(sh: &'a Shell, words: &str) -> Cmd<'a> {
    cmd!(sh, "npm --prefix {FOLDER} --silent").args(words.split(' '))
}

fn prepare(sh: &Shell, is_linted: bool) -> Result<()> {
    tools::require(sh, &[&tools::BROWSER[..], &[tools::FFMPEG]].concat())?;
    npm(sh, "ci --ignore-scripts").run()?;
    build(sh, is_linted).map(drop)
}

pub fn bench(sh: &Shell) -> Result<()> {
    prepare(sh, false)?;
    Ok(npm(sh, "run bench").run()?)
}

pub fn check(sh: &Shell) -> Result<()> {
    cmd!(sh, "cargo fmt --check --manifest-path {FOLDER}/Cargo.toml").run()?;
    prepare(sh, true)?;
    npm(sh, "run lint").run()?;
    workspace::program(sh, "halfwin")?;
    Ok(npm(sh, "test").run()?)
}
