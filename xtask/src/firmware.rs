//! The microcontroller boards: built into `target/firmware`, run in QEMU, and measured.

use std::path::PathBuf;

use anyhow::{Context, Result};
use object::Endianness;
use object::read::elf::{ElfFile32, ProgramHeader};
use xshell::{Shell, cmd};

use crate::cross::{self, CORTEX_M0, CORTEX_M4};
use crate::tools;

const CORTEX_M33: &str = "thumbv8m.main-none-eabihf";
const MICROCONTROLLERS: [&str; 4] = [
    CORTEX_M0,
    CORTEX_M4,
    CORTEX_M33,
    "riscv32imc-unknown-none-elf",
];
const NEON: &str = "aarch64-unknown-none";

/// The kernels, and what they are compared with.
pub const CONTENDERS: [&str; 8] = [
    "wmc",
    "mc",
    "tv",
    "gc",
    "gc-tangent",
    "bernstein",
    "f32",
    "median",
];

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

/// Everything that the tests and the parity table run.
pub fn build_runners(sh: &Shell) -> Result<()> {
    tools::require(sh, &tools::QEMU)?;
    for target in MICROCONTROLLERS.into_iter().chain([NEON]) {
        eprintln!("building the firmware for {target}");
        build(
            sh,
            target,
            if target == CORTEX_M4 {
                &["runner", "serial"]
            } else {
                &["runner"]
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
    Ok(cmd!(
        sh,
        "cargo run --quiet --example mcu-report -- {contenders...}"
    )
    .run()?)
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
        let programs: &[_] = if target == NEON { &["runner"] } else { &[] };
        cross::cargo(sh, "boards", "clippy", target)?
            .args(qemu_programs(target, programs))
            .args(deny)
            .run()?;
        cross::cargo(sh, ".", "clippy", target)?
            .args([
                "-p",
                "halfwin-firmware",
                "-p",
                "halfwin",
                "--features",
                "defmt",
            ])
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

/// An RP2040 program in Microsoft's UF2: blocks of 512 bytes, each with 256 of flash.
fn uf2(elf: &[u8]) -> Result<Vec<u8>> {
    const FLASH: u32 = 0x1000_0000;
    const HAS_FAMILY: u32 = 0x2000;
    const RP2040: u32 = 0xE48B_FF56;

    let file = ElfFile32::<Endianness>::parse(elf)?;
    let mut flash = Vec::new();
    for segment in file
        .elf_program_headers()
        .iter()
        .filter(|segment| segment.p_type(file.endian()) == object::elf::PT_LOAD)
    {
        let data = segment
            .data(file.endian(), elf)
            .ok()
            .context("a segment is cut short")?;
        if !data.is_empty() {
            let start = segment
                .p_paddr(file.endian())
                .checked_sub(FLASH)
                .filter(|&start| start < 2 << 20);
            let start = start.context("a segment lies outside the flash")? as usize;
            flash.resize(flash.len().max(start + data.len()), 0);
            flash[start..][..data.len()].copy_from_slice(data);
        }
    }
    let (count, mut image) = (flash.len().div_ceil(256) as u32, Vec::new());
    for (index, page) in (0..).zip(flash.chunks(256)) {
        let header = [
            0x0A32_4655,
            0x9E5D_5157,
            HAS_FAMILY,
            FLASH + 256 * index,
            256,
            index,
            count,
            RP2040,
        ];
        let mut block = [&header.map(u32::to_le_bytes).concat(), page].concat();
        block.resize(508, 0);
        image.extend(block.into_iter().chain(0x0AB1_6F30u32.to_le_bytes()));
    }
    Ok(image)
}
