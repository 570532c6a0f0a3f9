//! Builds the C example with the CMake package, as a user would, and runs it on each core.

use anyhow::{Context, Result, ensure};
use halfwin::{Denoise, Denoiser, Estimator, FrameMut, Noise, Preset, Stripes, Temporal, U28F4};
use xshell::{Shell, cmd};

use crate::{archive, cross, tools};

pub const RV32IMAFC: &str = "riscv32imafc-unknown-none-elf";

const ARM: &str = "arm-none-eabi-gcc";
const RISC_V: &str = "riscv64-unknown-elf-gcc";
const M4: &str = "-mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16";
const MPS2: &str = "qemu-system-arm -M mps2-an386";

/// What `capi/example/denoise.c` must print.
fn expected() -> Result<String> {
    const CONFIG: Denoise = Denoise::new(Preset::Fast, 63);
    let mut random = 1u32;
    let mut pixels = Vec::from_iter((0..2 * 63 * 48).map(|index| {
        random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (random >> 28) as u8 + if index % 63 < 20 { 50 } else { 180 }
    }));
    let (first, second) = pixels.split_at_mut(63 * 48);
    let mut estimator = Estimator::new(CONFIG)?;
    first.chunks(63).try_for_each(|line| estimator.push(line))?;
    let (noise, mut rows) = (estimator.finish(), [0; CONFIG.buffer_len()]);
    ensure!(noise.sigma > 3, "the example's noise goes unnoticed");
    let mut denoiser = Denoiser::new(CONFIG, &mut rows)?;
    denoiser.set_noise(noise);
    denoiser.filter_in_place(FrameMut::new(second, 48, 63))?;
    Ok(printed(&pixels))
}

/// What `capi/example/video.c` must print.
fn expected_video() -> Result<String> {
    const CONFIG: Denoise = Denoise::new(Preset::Fast, 63)
        .specks(true)
        .stripes(Stripes::Columns)
        .temporal(Temporal::Still);
    let (mut rows, mut random, mut result) = ([0; CONFIG.buffer_len()], 1u32, Vec::new());
    let mut denoiser = Denoiser::with_history(CONFIG, &mut rows, [0; CONFIG.history_len(48)])?;
    denoiser.set_noise(Noise::new(U28F4::const_from_int(3)));
    for _ in 0..4 {
        result.clear();
        for _ in 0..48 {
            let line = Vec::from_iter((0..63u32).map(|x| {
                random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                if random >> 24 == 0 {
                    255
                } else {
                    (80 + x.pow(3) % 23 + (random >> 29)) as u8
                }
            }));
            result.extend(denoiser.push(&line)?.unwrap_or_default());
        }
        while let Some(line) = denoiser.flush() {
            result.extend(line);
        }
    }
    Ok(printed(&result))
}

fn printed(pixels: &[u8]) -> String {
    let lines = pixels
        .chunks(63)
        .map(|line| Vec::from_iter(line.iter().map(u8::to_string)).join(" "));
    Vec::from_iter(lines).join("\n")
}

/// Configures the example in `target/cmake/NAME`, and returns all that CMake said.
fn configure(sh: &Shell, name: &str, compiler: Option<&str>, flags: &str) -> Result<String> {
    let folder = format!("target/cmake/{name}");
    sh.remove_path(&folder)?;
    // Sharing Cargo's folder saves building the dependencies again.
    let cargo = sh.current_dir().join("target");
    let settings = [
        format!("-DCMAKE_C_FLAGS={flags}"),
        format!("-DHALFWIN_CARGO_DIR={}", cargo.display()),
        "-DHALFWIN_KERNEL=wmc".into(),
        "-DHALFWIN_PRESET=fast".into(),
        "-DHALFWIN_FORMAT=gray8".into(),
        "-DHALFWIN_STAGES=specks,columns,still".into(),
    ];
    cmake(sh, "capi/example", &folder, compiler, &settings)
}

fn cmake(
    sh: &Shell,
    source: &str,
    folder: &str,
    compiler: Option<&str>,
    settings: &[String],
) -> Result<String> {
    let cross = compiler.into_iter().flat_map(|compiler| {
        [
            format!("-DCMAKE_C_COMPILER={compiler}"),
            "-DCMAKE_SYSTEM_NAME=Generic".into(),
            "-DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY".into(),
        ]
    });
    let said = cmd!(sh, "cmake -S {source} -B {folder} {cross...} {settings...}")
        .ignore_status()
        .output()?;
    let said = String::from_utf8([said.stdout, said.stderr].concat())?;
    Ok(Vec::from_iter(said.split_whitespace()).join(" "))
}

/// The manual's lines for Zephyr must follow its flags from one run of CMake to the next.
fn check_zephyr(sh: &Shell) -> Result<()> {
    let (manual, folder) = (sh.read_file("docs/c.md")?, "target/cmake/zephyr");
    let setting = manual
        .lines()
        .find(|line| line.contains("TOOLCHAIN_C_FLAGS"));
    let setting = setting.context("the manual has no lines for Zephyr")?;
    sh.remove_path(folder)?;
    sh.write_file(
        format!("{folder}/CMakeLists.txt"),
        format!("cmake_minimum_required(VERSION 3.20)\nproject(app C)\n{setting}\nadd_subdirectory(../../.. halfwin)\n"),
    )?;
    for (flags, wanted) in [
        ("-mcpu=cortex-m4", "target 'thumbv7em-none-eabi',"),
        (
            "-mcpu=cortex-m4;-mfloat-abi=hard",
            "target 'thumbv7em-none-eabihf',",
        ),
        ("-mcpu=cortex-m44", "unrecognized -mcpu target: cortex-m44"),
    ] {
        let said = cmake(
            sh,
            folder,
            &format!("{folder}/build"),
            Some(ARM),
            &[format!("-DTOOLCHAIN_C_FLAGS={flags}")],
        )?;
        ensure!(said.contains(wanted), "with {flags}, CMake said: {said}");
    }
    Ok(())
}

pub fn check(sh: &Shell) -> Result<()> {
    tools::require(sh, &[&tools::CMAKE[..], &tools::QEMU].concat())?;
    cross::cargo(sh, ".", "build", RV32IMAFC).map(drop)?;

    for (compiler, flags, wanted) in [
        (
            ARM,
            "-mcpu=cortex-m0plus",
            "target 'thumbv6m-none-eabi', features '', flags ''",
        ),
        (
            ARM,
            "-mcpu=cortex-m33 -mfloat-abi=hard",
            "target 'thumbv8m.main-none-eabihf', features 'dsp'",
        ),
        (
            ARM,
            "-mcpu=cortex-m33+nodsp -mfloat-abi=hard",
            "features ''",
        ),
        (
            ARM,
            "-mcpu=cortex-m55 -mfloat-abi=hard",
            "features 'helium'",
        ),
        (ARM, "-mcpu=cortex-m7", "target 'thumbv7em-none-eabi',"),
        (ARM, "", "the C flags name no Cortex-M"),
        (
            RISC_V,
            "-march=rv32imc -mabi=ilp32",
            "target 'riscv32imc-unknown-none-elf'",
        ),
        (
            RISC_V,
            "-march=rv32ima -mabi=ilp32",
            "target 'riscv32im-unknown-none-elf'",
        ),
        (
            RISC_V,
            "-march=rv32imafdc -mabi=ilp32d",
            "no RV32 target with the ilp32e or the ilp32d ABI",
        ),
    ] {
        let said = configure(sh, "choice", Some(compiler), flags)?;
        ensure!(said.contains(wanted), "with {flags}, CMake said: {said}");
    }

    check_zephyr(sh)?;

    let picolibc = "--specs=picolibc.specs --oslib=semihost --crt0=semihost -Wl,--defsym=__flash=0x80000000,--defsym=__flash_size=1M,--defsym=__ram=0x80100000,--defsym=__ram_size=1M,--defsym=__stack_size=32K";
    for (name, compiler, flags, emulator) in [
        ("host", None, String::new(), ""),
        ("m4", Some(ARM), M4.into(), MPS2),
        (
            "m4-aligned",
            Some(ARM),
            format!("{M4} -mno-unaligned-access"),
            MPS2,
        ),
        (
            "rv32imafc",
            Some(RISC_V),
            format!("-march=rv32imafc -mabi=ilp32f {picolibc}"),
            "qemu-system-riscv32 -M virt -bios none",
        ),
    ] {
        let said = configure(
            sh,
            name,
            compiler,
            &format!("{flags} -Wall -Wextra -Werror"),
        )?;
        ensure!(said.contains("Generating done"), "CMake failed: {said}");
        let folder = sh.current_dir().join("target/cmake").join(name);
        cmd!(sh, "cmake --build {folder}").run()?;
        // Cargo has nothing to do the second time, and the object must still come back.
        cmd!(sh, "cmake --build {folder} --clean-first").run()?;
        let library = folder.join("halfwin/libhalfwin_capi.a");
        archive::check(&library)?;
        if let Some(compiler) = compiler {
            archive::check_bare(sh, compiler, &flags, &library)?;
        }

        for (example, expected) in [("denoise", expected()?), ("video", expected_video()?)] {
            let program = folder.join(example);
            let printed = if emulator.is_empty() {
                cmd!(sh, "{program}").read()?
            } else {
                let emulator = emulator.split(' ');
                cmd!(sh, "timeout 60 {emulator...} -display none -monitor none -serial none -chardev stdio,id=out -semihosting-config enable=on,target=native,chardev=out -kernel {program}").stdin("").read()?
            };
            ensure!(
                printed == expected,
                "{example}.c prints the wrong pixels on {name}"
            );
        }
    }
    Ok(())
}
