//! The microcontroller boards: built into `target/firmware`, run in QEMU, and measured.

use std::path::PathBuf;

use anyhow::Result;
use halfwin::Kernel;
use xshell::{Shell, cmd};

use crate::cross::{self, CORTEX_M0, CORTEX_M4};
use crate::tools;
use crate::uf2::uf2;

const CORTEX_M33: &str = "thumbv8m.main-none-eabihf";
const MICROCONTROLLERS: [&str; 4] = [
    CORTEX_M0,
    CORTEX_M4,
    CORTEX_M33,
    "riscv32imc-unknown-none-elf",
];
const NEON: &str = "aarch64-unknown-none";

/// The boards' profile, under which the library's dependencies are checked only once a target.
pub const AS_THE_BOARDS: &str = "--locked --release --config=profile.release.codegen-units=1 --config=profile.release.lto=true --config=profile.release.panic='abort'";

/// The kernels, and what they are compared with.
pub fn contenders() -> Vec<&'static str> {
    let kernels = Kernel::ALL.iter().map(|kernel| kernel.name());
    kernels.chain(["f32", "median"]).collect()
}

/// The arguments that select the QEMU programs for a target.
fn qemu_programs(target: &str, programs: &[&str]) -> Vec<String> {
    let features = match target {
        CORTEX_M4 => "serial",
        CORTEX_M33 => "dsp",
        _ => "",
    };
    let mut arguments = vec![
        "--locked".into(),
        "--release".into(),
        "--package=halfwin-qemu".into(),
        format!("--features={features}"),
    ];
    arguments.extend(programs.iter().map(|program| format!("--bin={program}")));
    arguments
}

/// Builds QEMU programs, and keeps each under its name and `suffix`.
fn build(sh: &Shell, target: &str, programs: &[&str], contender: Option<&str>) -> Result<()> {
    let command =
        cross::cargo(sh, "boards", "build", target)?.args(qemu_programs(target, programs));
    command
        .envs(contender.map(|name| ("HALFWIN_CONTENDER", name)))
        .arg("--quiet")
        .quiet()
        .run()?;
    let kept = sh.create_dir(format!("target/firmware/{target}"))?;
    for program in programs {
        let name = contender.map_or(program.to_string(), |contender| {
            format!("{program}-{contender}")
        });
        sh.copy_file(
            format!("target/{target}/release/{program}"),
            kept.join(name),
        )?;
    }
    Ok(())
}

/// Fetches the targets, which two tasks must not do at once.
pub fn fetch_targets(sh: &Shell) -> Result<()> {
    MICROCONTROLLERS
        .into_iter()
        .chain([NEON])
        .try_for_each(|target| cross::cargo(sh, ".", "build", target).map(drop))
}

/// Everything that the tests and the parity table run.
pub fn build_runners(sh: &Shell) -> Result<()> {
    tools::require(sh, &tools::QEMU)?;
    for target in MICROCONTROLLERS.into_iter().chain([NEON]) {
        eprintln!("building the firmware for {target}");
        build(
            sh,
            target,
            if target == CORTEX_M4 {
                &["runner", "denoiser", "serial"]
            } else {
                &["runner", "denoiser"]
            },
            None,
        )?;
    }
    Ok(())
}

pub fn report(sh: &Shell, contenders: &[&str]) -> Result<()> {
    tools::require(sh, &tools::QEMU)?;
    for target in MICROCONTROLLERS {
        eprintln!("building the contenders for {target}");
        build(sh, target, &["footprint"], Some("copy"))?;
        contenders
            .iter()
            .try_for_each(|contender| build(sh, target, &["cost", "footprint"], Some(contender)))?;
    }
    Ok(cmd!(sh, "cargo run --quiet --bin report -- mcu {contenders...}").run()?)
}

pub fn lint(sh: &Shell) -> Result<()> {
    cmd!(
        sh,
        "cargo fmt --all --check --manifest-path boards/Cargo.toml"
    )
    .run()?;
    let deny = ["--", "-D", "warnings"];
    // Between them, these cover every `cfg` of the boards and of the library.
    for target in [CORTEX_M4, MICROCONTROLLERS[3], NEON] {
        let programs: &[_] = if target == NEON {
            &["runner", "denoiser"]
        } else {
            &[]
        };
        cross::cargo(sh, "boards", "clippy", target)?
            .args(qemu_programs(target, programs))
            .args(deny)
            .run()?;
        cross::cargo(sh, ".", "clippy", target)?
            .args(AS_THE_BOARDS.split(' '))
            .args(["-phalfwin-firmware", "-phalfwin", "--features=defmt"])
            .args(deny)
            .run()?;
    }
    Ok(cross::cargo(sh, "boards", "clippy", CORTEX_M0)?
        .args(["--release", "-p", "halfwin-pico"])
        .args(deny)
        .run()?)
}

/// Both applications, as files to drop on the Pico's USB drive.
pub fn pico(sh: &Shell) -> Result<()> {
    cross::cargo(sh, "boards", "build", CORTEX_M0)?
        .args(["--locked", "--release", "-p", "halfwin-pico"])
        .run()?;
    for name in ["pico-serial", "pico-viewfinder"] {
        let path = PathBuf::from("target/firmware")
            .join(name)
            .with_extension("uf2");
        sh.write_file(
            &path,
            uf2(&sh.read_binary_file(format!("target/{CORTEX_M0}/release/{name}"))?)?,
        )?;
        println!("{}: built, not run on a board", path.display());
    }
    Ok(())
}
