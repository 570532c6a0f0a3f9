//! The crates as they would be published, and as others would depend on them.

use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

use crate::cross::{self, CORTEX_M0, CORTEX_M4};
use crate::firmware::AS_THE_BOARDS;

const VERSION: &str = env!("CARGO_PKG_VERSION");
const CRATES: [&str; 4] = ["halfwin", "halfwin-hdl", "halfwin-firmware", "halfwin-cli"];

/// All that firmware may get from the library's default features.
const DEPENDENCIES: &str = "az bytemuck byteorder cfg-if fixed half halfwin hash32 heapless micromath newcomer proc-macro2 quote stable_deref_trait syn typenum unicode-ident zerocopy zerocopy-derive";

/// It touches each part of the library, so that all of it is compiled for the smallest core.
const NEWCOMER: &str = "#![no_std]
use halfwin::{Config, Flow, I16F16, Kernel, Stream, U16F16, U24F8, curvature, solve};

pub fn smooth(choice: usize, line: &[u8], levels: &[I16F16; 4], result: &mut [I16F16; 4]) -> Option<()> {
    let kernel = [Kernel::Wmc, Kernel::DENOISE, Kernel::Flow(Flow::DENOISE)][choice];
    let (mut rows, mut values) = ([U24F8::ZERO; 900], [curvature::I32F32::ZERO; 8]);
    Stream::new(Config::new(kernel, 8).fraction_bits(8), &mut rows).ok()?.push(line).ok()?;
    let map = curvature::MapConfig::new(curvature::Measure::ALL[choice], 8);
    curvature::Map::new(map, &mut rows, &mut values).ok()?.push(line).ok()?;
    let (blur, mut scratch) = (solve::Blur::gaussian(1.0).ok()?, [I16F16::ZERO; 8]);
    solve::Area::new(solve::Norm::L2, blur, U16F16::ONE, levels, 2, result, &mut scratch).ok()?.iterate();
    let lambda = solve::Lambda::Constant(U16F16::ONE);
    solve::Variational::new(solve::Regularizer::Mean, solve::Adaptive, lambda, levels, 2, result).ok()?.iterate();
    Some(())
}
";

/// With cargo-semver-checks, which takes minutes to build, and so is no part of `cargo xtask test`.
pub fn check_api(sh: &Shell, commit: &str) -> Result<()> {
    if !sh.path_exists("target/tools/bin/cargo-semver-checks") {
        cmd!(
            sh,
            "cargo install --locked --debug --root target/tools cargo-semver-checks@0.51.0"
        )
        .env("CARGO_PROFILE_DEV_DEBUG", "false")
        .run()?;
    }
    let packages = CRATES[..3].iter().map(|name| format!("--package={name}"));
    Ok(cmd!(sh, "target/tools/bin/cargo-semver-checks semver-checks --baseline-rev {commit} --release-type minor --all-features {packages...}").run()?)
}

pub fn check(sh: &Shell) -> Result<()> {
    let on_m4 = [
        ("halfwin", ""),
        ("halfwin", "defmt"),
        ("halfwin", "dsp"),
        ("halfwin-firmware", ""),
        ("halfwin-firmware", "defmt"),
    ];
    for (name, feature) in on_m4 {
        cross::cargo(sh, ".", "check", CORTEX_M4)?
            .args(AS_THE_BOARDS.split(' '))
            .args(["--quiet", "-p", name, "--features", feature])
            .run()?;
    }

    let packages = CRATES.map(|name| format!("--package={name}"));
    cmd!(
        sh,
        "cargo package --locked --quiet --allow-dirty --no-verify {packages...}"
    )
    .run()?;
    let scratch = sh.create_temp_dir()?;
    let outside = scratch.path().display().to_string();
    let mut patches = String::new();
    for name in CRATES {
        cmd!(
            sh,
            "tar -xzf target/package/{name}-{VERSION}.crate -C {outside}"
        )
        .run()?;
        patches += &format!("{name}.path = \"{name}-{VERSION}\"\n");
    }
    // With the same profile, most dependencies have been checked already.
    let manifest = sh.read_file("Cargo.toml")?;
    let profiles = manifest
        .find("[profile.dev]")
        .map_or("", |start| &manifest[start..]);
    let members = CRATES.map(|name| format!("{name}-{VERSION}"));
    sh.write_file(
        format!("{outside}/Cargo.toml"),
        format!(
            "[package]\nname = \"newcomer\"\nedition = \"2024\"\n[dependencies]\nhalfwin = \"{VERSION}\"\n\
             [workspace]\nmembers = {members:?}\n[patch.crates-io]\n{patches}{profiles}"
        ),
    )?;
    // The page's tests check that these are the lines that it gives.
    let recipe = sh
        .read_file("integrations/web/tests/recipe.txt")?
        .replace(")?;", ").ok()?;");
    let recipe = format!(
        "pub fn recipe(pixels: &mut [u8], history: &mut [u8]) -> Option<()> {{\n{recipe}Some(())\n}}\n"
    );
    sh.write_file(
        format!("{outside}/src/lib.rs"),
        NEWCOMER.to_owned() + &recipe,
    )?;
    sh.copy_file("Cargo.lock", &outside)?;
    cmd!(
        sh,
        "cargo check --quiet --workspace --manifest-path {outside}/Cargo.toml"
    )
    .run()?;
    cross::cargo(sh, &outside, "build", CORTEX_M0)?
        .args(AS_THE_BOARDS.split(' ').skip(1))
        .arg("--quiet")
        .run()?;

    let tree = cmd!(sh, "cargo tree --manifest-path {outside}/Cargo.toml --target {CORTEX_M0} -e normal --prefix none").read()?;
    for name in tree.lines().filter_map(|line| line.split(' ').next()) {
        ensure!(
            DEPENDENCIES.split(' ').any(|known| known == name),
            "firmware now gets {name} with the library"
        );
    }
    Ok(())
}
