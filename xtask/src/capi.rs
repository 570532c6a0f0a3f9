//! The C interface: its header, its libraries, and C programs against them.

use anyhow::{Result, ensure};
use clap::Args;
use halfwin::{Format, Kernel, Preset};
use xshell::{Shell, cmd};

use crate::cross::{self, CORTEX_M4};
use crate::{archive, tools};

const HEADER: &str = "capi/include/halfwin.h";
const WORKED_EXAMPLE: &str =
    "10 10 15 196 200\n10 11 31 182 198\n10 37 53 174 186\n11 88 100 182 192";

fn header(sh: &Shell) -> Result<String> {
    let folder = sh.current_dir().join("capi");
    let config =
        cbindgen::Config::from_file(folder.join("cbindgen.toml")).map_err(anyhow::Error::msg)?;
    let mut text = Vec::new();
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(folder.join("src/lib.rs"))
        .generate()?
        .write(&mut text);
    Ok(String::from_utf8(text)?)
}

#[derive(Args, Default)]
pub struct Options {
    /// Such as thumbv7em-none-eabihf [default: this machine]
    target: Option<String>,
    /// Build only this kernel, to save flash
    #[arg(long, value_parser = Vec::from_iter(Kernel::ALL.iter().map(|kernel| kernel.name())), ignore_case = true)]
    kernel: Option<String>,
    /// Build only this preset of the denoiser, to save flash
    #[arg(long, value_parser = Vec::from_iter(Preset::ALL.iter().map(|preset| preset.name())), ignore_case = true)]
    preset: Option<String>,
    /// Build only this format, to save flash
    #[arg(long, value_parser = Vec::from_iter(Format::ALL.iter().map(|format| format.name())), ignore_case = true)]
    format: Option<String>,
    /// Build only these stages for halfwin_video, to save flash
    #[arg(long, value_delimiter = ',', value_parser = ["specks", "columns", "rows", "still"])]
    stages: Vec<String>,
    /// The optional instructions of an Armv8-M core: dsp for a Cortex-M33, helium for an M55 or M85
    #[arg(long, value_parser = ["dsp", "helium"], requires = "target")]
    features: Option<String>,
    /// Make no unaligned loads on a Cortex-M, which costs the DSP and Helium loops
    #[arg(long, requires = "target", conflicts_with = "features")]
    aligned: bool,
}

/// Writes the header, and builds the library.
pub fn build(sh: &Shell, options: &Options) -> Result<()> {
    sh.write_file(HEADER, header(sh)?)?;
    println!("{HEADER}\n{}", library(sh, options)?);
    Ok(())
}

fn library(sh: &Shell, options: &Options) -> Result<String> {
    let Options {
        target,
        kernel,
        preset,
        format,
        stages,
        features,
        aligned,
    } = options;
    let command = match target {
        Some(target) => cross::cargo(sh, "capi", "build", target)?,
        None => cmd!(sh, "cargo build --manifest-path capi/Cargo.toml"),
    };
    let only = [
        ("HALFWIN_KERNEL", kernel),
        ("HALFWIN_PRESET", preset),
        ("HALFWIN_FORMAT", format),
        ("HALFWIN_STAGES", &Some(stages.join(","))),
    ];
    command
        .args(["--locked", "--release"])
        .args(
            features
                .iter()
                .map(|features| format!("--features={features}")),
        )
        .envs(only.map(|(name, value)| (name, value.as_deref().unwrap_or_default())))
        .envs(aligned.then_some(("RUSTFLAGS", "-Ctarget-feature=+strict-align")))
        .run()?;
    let folder = target
        .as_ref()
        .map_or(String::new(), |target| format!("{target}/"));
    let path = format!("target/{folder}release/libhalfwin_capi.a");
    archive::keep_our_own(&sh.current_dir().join(&path))?;
    Ok(path)
}

/// For the papers' example, with nothing but what it names.
fn narrowed(target: Option<&str>) -> Options {
    Options {
        target: target.map(String::from),
        kernel: Some("wmc".into()),
        preset: Some("fast".into()),
        format: Some("gray8".into()),
        stages: vec!["specks".into()],
        ..Options::default()
    }
}

/// The header must call each kernel and format what the library does, and keep the kernels' order.
fn check_names(header: &str) -> Result<()> {
    let constants = |prefix| {
        let words = header.split([' ', ',', '\n']);
        words.filter_map(move |word| word.strip_prefix(prefix))
    };
    let constant = |name: &str| name.to_uppercase().replace('-', "_");
    ensure!(
        constants("HALFWIN_KERNEL_").eq(Kernel::ALL.iter().map(|kernel| constant(kernel.name()))),
        "the header's kernels are not those of Kernel::ALL"
    );
    for name in Format::ALL.iter().map(|format| constant(format.name())) {
        ensure!(
            constants("HALFWIN_FORMAT_").any(|found| found == name),
            "the header has no HALFWIN_FORMAT_{name}"
        );
    }
    Ok(())
}

pub fn check(sh: &Shell) -> Result<()> {
    tools::require(sh, &tools::C_COMPILERS)?;
    cmd!(sh, "cargo fmt --check --manifest-path capi/Cargo.toml").run()?;
    cross::cargo(sh, "capi", "clippy", CORTEX_M4)?
        .args("--locked --release -- -D warnings".split(' '))
        .run()?;
    ensure!(
        sh.read_file(HEADER)? == header(sh)?,
        "{HEADER} is out of date; run `cargo xtask capi`"
    );

    check_names(&header(sh)?)?;

    let flags = &[
        "-std=c99",
        "-Wall",
        "-Wextra",
        "-Wpedantic",
        "-Werror",
        "-O1",
        "-Icapi/include",
        "-Wl,--gc-sections",
    ];
    let (host, out) = (
        library(sh, &Options::default())?,
        sh.create_dir("target/capi")?,
    );
    for name in ["smooth", "checks"] {
        cmd!(
            sh,
            "gcc {flags...} capi/example/{name}.c {host} -o {out}/{name}"
        )
        .run()?;
    }
    ensure!(
        cmd!(sh, "{out}/smooth").read()? == WORKED_EXAMPLE,
        "the C example prints the wrong pixels"
    );
    cmd!(sh, "{out}/checks").run()?;

    // It must also run where it has nothing but what the example names.
    let host = library(sh, &narrowed(None))?;
    cmd!(
        sh,
        "gcc {flags...} capi/example/smooth.c {host} -o {out}/smooth"
    )
    .run()?;
    ensure!(
        cmd!(sh, "{out}/smooth").read()? == WORKED_EXAMPLE,
        "the narrowed library prints the wrong pixels"
    );

    let m4 = library(sh, &narrowed(Some(CORTEX_M4)))?;
    let core = [
        "-mcpu=cortex-m4",
        "-mthumb",
        "-mfloat-abi=hard",
        "-mfpu=fpv4-sp-d16",
        "--specs=nano.specs",
        "--specs=nosys.specs",
    ];
    cmd!(
        sh,
        "arm-none-eabi-gcc {flags...} {core...} capi/example/smooth.c {m4} -o {out}/smooth.elf"
    )
    .run()?;
    archive::check_bare(
        sh,
        "arm-none-eabi-gcc",
        &core.join(" "),
        &sh.current_dir().join(&m4),
    )?;
    let symbols = cmd!(sh, "arm-none-eabi-nm {out}/smooth.elf").read()?;
    ensure!(
        !symbols.contains("panic"),
        "the C library has a branch that panics"
    );
    ensure!(
        !symbols.contains("unpack_mixed") && symbols.matches("run_pass").count() <= 8,
        "the narrowed library links other formats or kernels"
    );
    let symbols = cmd!(sh, "arm-none-eabi-nm {m4}").read()?;
    ensure!(
        symbols.contains("specks3run") && !symbols.contains("stripes3run"),
        "the narrowed library has other stages"
    );
    cmd!(
        sh,
        "arm-none-eabi-gcc {flags...} {core...} capi/example/denoise.c {m4} -o {out}/denoise.elf"
    )
    .run()?;
    let symbols = cmd!(sh, "arm-none-eabi-nm {out}/denoise.elf").read()?;
    ensure!(
        !symbols.contains("specks3run"),
        "a program that names no stage links one"
    );
    // Nobody should mistake these for full libraries.
    [host, m4]
        .iter()
        .try_for_each(|library| sh.remove_path(library))?;
    Ok(cmd!(sh, "arm-none-eabi-size {out}/smooth.elf").run()?)
}
