//! System packages and Python packages: installed where that is allowed, and named otherwise.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use xshell::{Shell, cmd};

/// A Debian package, and a command that succeeds once it is installed.
#[derive(Clone, Copy)]
pub struct Tool {
    package: &'static str,
    probe: &'static [&'static str],
}

const fn tool(package: &'static str, probe: &'static [&'static str]) -> Tool {
    Tool { package, probe }
}

pub const FFMPEG: Tool = tool("ffmpeg", &["ffmpeg", "-version"]);
/// What the readers of JPEG and TIFF are checked against.
pub const IMAGE_TOOLS: [Tool; 2] = [
    tool("libjpeg-turbo-progs", &["cjpeg", "-version"]),
    tool("libtiff-tools", &["sh", "-c", "command -v tiffcp"]),
];
pub const QEMU: [Tool; 4] = [
    tool("gcc-xtensa-lx106", &["xtensa-lx106-elf-gcc", "--version"]),
    tool("qemu-system-arm", &["qemu-system-arm", "--version"]),
    tool("qemu-system-misc", &["qemu-system-riscv32", "--version"]),
    tool("qemu-user", &["qemu-aarch64", "--version"]),
];
pub const C_COMPILERS: [Tool; 3] = [
    tool("gcc", &["gcc", "--version"]),
    tool("gcc-arm-none-eabi", &["arm-none-eabi-gcc", "--version"]),
    tool(
        "libnewlib-arm-none-eabi",
        &[
            "sh",
            "-c",
            "test -e \"$(arm-none-eabi-gcc -print-file-name=nano.specs)\"",
        ],
    ),
];
pub const CMAKE: [Tool; 4] = [
    tool("cmake", &["cmake", "--version"]),
    tool("make", &["make", "--version"]),
    tool(
        "gcc-riscv64-unknown-elf",
        &["riscv64-unknown-elf-gcc", "--version"],
    ),
    tool(
        "picolibc-riscv64-unknown-elf",
        &[
            "sh",
            "-c",
            "test -e \"$(riscv64-unknown-elf-gcc -print-file-name=picolibc.specs)\"",
        ],
    ),
];
pub const SIMULATORS: [Tool; 5] = [
    tool("ccache", &["ccache", "--version"]),
    tool("verilator", &["verilator", "--version"]),
    tool("iverilog", &["iverilog", "-V"]),
    tool("g++", &["g++", "--version"]),
    tool("make", &["make", "--version"]),
];
pub const GSTREAMER: [Tool; 5] = [
    tool("pkg-config", &["pkg-config", "--version"]),
    tool("libgstreamer1.0-dev", &["pkg-config", "gstreamer-base-1.0"]),
    tool(
        "libgstreamer-plugins-base1.0-dev",
        &["pkg-config", "gstreamer-video-1.0"],
    ),
    tool("gstreamer1.0-tools", &["gst-launch-1.0", "--version"]),
    tool(
        "gstreamer1.0-plugins-base",
        &["gst-inspect-1.0", "--exists", "rawvideoparse"],
    ),
];
pub const ARDUINO: [Tool; 2] = [
    tool("arduino-builder", &["arduino-builder", "-version"]),
    tool(
        "arduino-core-avr",
        &["test", "-d", "/usr/share/arduino/hardware/arduino/avr"],
    ),
];
pub const BROWSER: [Tool; 2] = [
    tool("chromium", &["chromium", "--version"]),
    tool("npm", &["npm", "--version"]),
];
pub const PYTHON: Tool = tool("python3", &["python3", "--version"]);
pub const VALGRIND: Tool = tool("valgrind", &["valgrind", "--version"]);
pub const YOSYS: Tool = tool("yosys", &["yosys", "-V"]);
pub const ICESTORM: [Tool; 2] = [
    tool("nextpnr-ice40", &["nextpnr-ice40", "--version"]),
    tool("fpga-icestorm", &["sh", "-c", "command -v icepack"]),
];
const VULKAN: [Tool; 2] = [
    tool(
        "libvulkan1",
        &["sh", "-c", "/sbin/ldconfig -p | grep libvulkan.so.1"],
    ),
    tool(
        "mesa-vulkan-drivers",
        &["sh", "-c", "ls /usr/share/vulkan/icd.d/lvp_*"],
    ),
];
const VENV: Tool = tool("python3-venv", &["python3", "-c", "import ensurepip"]);

/// Debian's Rust with its sources, for targets that rustup cannot supply.
pub const DEBIAN_RUST: [Tool; 4] = [
    tool("rust-web-clippy", &["test", "-x", "/usr/bin/cargo-clippy"]),
    tool("rustc-web", &["/usr/bin/rustc", "--version"]),
    tool("cargo-web", &["/usr/bin/cargo", "--version"]),
    tool(
        "rust-web-src",
        &["test", "-e", "/usr/lib/rustlib/src/rust/library/Cargo.toml"],
    ),
];

pub fn succeeds(sh: &Shell, words: &[&str]) -> bool {
    let output = sh
        .cmd(words[0])
        .args(&words[1..])
        .quiet()
        .ignore_status()
        .output();
    output.is_ok_and(|output| output.status.success())
}

/// Installs what is missing with apt, as root or through a sudo that needs no password.
pub fn require(sh: &Shell, tools: &[Tool]) -> Result<()> {
    let missing = || -> Vec<_> {
        tools
            .iter()
            .filter(|tool| !succeeds(sh, tool.probe))
            .map(|tool| tool.package)
            .collect()
    };
    let packages = missing();
    if packages.is_empty() {
        return Ok(());
    }
    let is_root = cmd!(sh, "id -u").read().is_ok_and(|id| id == "0");
    if succeeds(sh, &["apt-get", "--version"]) && (is_root || succeeds(sh, &["sudo", "-n", "true"]))
    {
        let sudo: &[&str] = if is_root { &[] } else { &["sudo"] };
        let packages = &packages;
        cmd!(sh, "env {sudo...} apt-get -qq update").run()?;
        cmd!(sh, "env {sudo...} env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Dpkg::Use-Pty=0 install --no-install-recommends {packages...}")
            .ignore_stdout()
            .run()?;
    }
    match missing().join(" ") {
        none if none.is_empty() => Ok(()),
        list => bail!(
            "tools are missing. On Debian or Ubuntu, run:\n\n    sudo apt-get install {list}\n"
        ),
    }
}

/// On Linux, Mesa's drivers, whose software one serves where there is no GPU. Elsewhere the system has its own.
pub fn require_gpu(sh: &Shell) -> Result<()> {
    if cfg!(target_os = "linux") {
        require(sh, &VULKAN)
    } else {
        Ok(())
    }
}

/// The `bin` folder of a Python environment that has the packages of `xtask/NAME.txt`.
pub fn python(sh: &Shell, name: &str) -> Result<PathBuf> {
    let (venv, wanted) = (
        sh.current_dir().join("target/venv"),
        format!("xtask/{name}.txt"),
    );
    let (bin, installed) = (venv.join("bin"), venv.join(name).with_extension("txt"));
    if sh.read_file(&installed).ok() != Some(sh.read_file(&wanted)?) {
        require(sh, &[VENV])?;
        cmd!(sh, "python3 -m venv {venv}").run()?;
        cmd!(sh, "{bin}/pip install --quiet --no-compile -r {wanted}")
            .run()
            .context("the Python tools need Python 3.11 or later")?;
        sh.copy_file(wanted, installed)?;
    }
    Ok(bin)
}
