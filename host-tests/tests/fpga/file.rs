//! The file itself.

use std::collections::HashSet;
use std::fs;
use std::process::Command;

use halfwin::{Border, Kernel, Preset, Sweep, Temporal};
use halfwin_hdl::{CameraBus, Core, Layout};
use halfwin_host_tests::tools;

use crate::{core, denoiser, still};

#[test]
fn it_is_deterministic_and_repeats_no_module() {
    let text = core(Kernel::Wmc, 10, 1920).verilog().unwrap();
    assert!(text == core(Kernel::Wmc, 10, 1920).verilog().unwrap());
    let bodies: Vec<_> = text
        .split("\nmodule ")
        .skip(1)
        .map(|module| module.split_once('(').unwrap().1)
        .collect();
    assert_eq!(bodies.iter().collect::<HashSet<_>>().len(), bodies.len());
    assert_eq!(
        bodies.len(),
        core(Kernel::Wmc, 2, 1920)
            .verilog()
            .unwrap()
            .matches("\nmodule ")
            .count()
    );
}

#[test]
fn the_ports_are_exactly_these() {
    let text = core(Kernel::Tv, 1, 640).verilog().unwrap();
    let ports = text
        .split_once("\nmodule halfwin(")
        .unwrap()
        .1
        .split_once("\n);")
        .unwrap()
        .0;
    let mut found: Vec<_> = ports
        .lines()
        .skip(1)
        .map(|line| {
            let (port, _) = line.split_once("// ").expect("every port is described");
            port.split_whitespace().last().unwrap().replace(',', "")
        })
        .collect();
    let mut expected: Vec<_> = ["aclk", "aresetn", "frame_width", "frame_height"]
        .map(String::from)
        .into();
    expected.extend(
        ["data", "valid", "ready", "user", "last"]
            .iter()
            .flat_map(|p| ["s", "m"].map(|side| format!("{side}_axis_t{p}"))),
    );
    expected.extend(halfwin_host_tests::verilog::FAULTS.map(|fault| format!("status_{fault}")));
    found.sort();
    expected.sort();
    assert_eq!(found, expected);
}

#[test]
fn what_cannot_be_built_is_refused_by_name() {
    type Change = fn(&mut halfwin_hdl::Core);
    let changes: [(Change, &str); 21] = [
        (|core| core.specks = true, "--specks: it needs --denoise"),
        (|core| core.temporal = Temporal::Still, "--temporal still"),
        (
            |core| (core.denoise, core.temporal) = (Some(Preset::Fast), Temporal::Moving),
            "--temporal moving",
        ),
        (
            |core| core.history_lines = Some(120),
            "--history-lines 120: it needs --temporal",
        ),
        (
            |core| {
                *core = still(640);
                core.history_lines = Some(0);
            },
            "--history-lines 0",
        ),
        (|core| core.pixels_per_clock = 3, "--pixels-per-clock 3"),
        (
            |core| (core.pixels_per_clock, core.config.width) = (4, 642),
            "--max-width 642",
        ),
        (
            |core| (core.pixels_per_clock, core.config.sweep) = (2, Sweep::FourColor),
            "--sweep four-color",
        ),
        (
            |core| (core.layout, core.config.border) = (Layout::Bayer, Border::Keep),
            "--border keep",
        ),
        (
            |core| (core.layout, core.channels) = (Layout::Yuv422, 3),
            "--layout yuv422",
        ),
        (|core| core.chroma_port = true, "--chroma-port"),
        (|core| core.shot_noise_ports = true, "--shot-noise-ports"),
        (
            |core| (core.camera_adapter, core.camera_bus) = (true, CameraBus::Yuyv),
            "--camera-bus yuyv",
        ),
        (|core| core.bits = 9, "--bits 9"),
        (|core| core.channels = 2, "--channels 2"),
        (|core| core.config.width = 0, "--max-width 0"),
        (|core| core.config.width = 65536, "--max-width 65536"),
        (|core| core.config.iterations = 65, "--iterations 65"),
        (|core| core.name = "my-core".into(), "--name \"my-core\""),
        (|core| core.name = "wire".into(), "--name \"wire\""),
        (
            |core| core.serial_clock = Some(12_500_000),
            "--serial-bridge 12500000",
        ),
    ];
    for (change, expected) in changes {
        let mut core = core(Kernel::Wmc, 1, 640);
        change(&mut core);
        assert!(
            core.verilog().unwrap_err().to_string().contains(expected),
            "{expected}"
        );
    }
}

#[test]
fn the_top_comes_first_and_only_the_files_name_is_waived() {
    let mut core = core(Kernel::Wmc, 1, 640);
    (core.camera_adapter, core.serial_clock) = (true, Some(u32::MAX));
    let text = core.verilog().unwrap();
    assert!(
        text.split("\nmodule ")
            .nth(1)
            .unwrap()
            .starts_with("halfwin(")
    );
    let waivers = Vec::from_iter(text.lines().filter(|line| line.contains("lint_off")));
    assert_eq!(waivers, ["/* verilator lint_off DECLFILENAME */"]);
}

/// Fails on any warning.
pub fn lint(core: &Core) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("core.v"), core.verilog().unwrap()).unwrap();
    let run = |words: &str| {
        let mut words = words.split(' ');
        let mut command = Command::new(words.next().unwrap());
        tools::run(command.args(words).arg("core.v").current_dir(&folder))
            .unwrap_or_else(|error| panic!("{core:?}: {error}"))
    };
    // The serial bridge has the core inside it.
    let tops = [
        Some(if core.serial_clock.is_some() {
            "_serial"
        } else {
            ""
        }),
        core.camera_adapter.then_some("_camera"),
    ];
    for top in tops.into_iter().flatten() {
        run(&format!(
            "verilator --lint-only -Wall --top-module halfwin{top}"
        ));
    }
    run("iverilog -g2001");
}

#[test]
#[ignore = "needs Verilator and Icarus Verilog"]
fn it_is_clean_verilog_2001() {
    for (index, &kernel) in Kernel::ALL.iter().chain([&Kernel::DENOISE]).enumerate() {
        let mut core = core(kernel, 1, 1920);
        match index {
            0 => (core.camera_adapter, core.serial_clock) = (true, Some(12_000_000)),
            1 => (core.bits, core.channels) = (12, 3),
            2..6 => core.config.fraction_bits = [0, 1, 5, 8][index - 2],
            _ => (core.config.width, core.config.border) = (65535, Border::Keep),
        }
        lint(&core);
    }
    let mut core = denoiser(Preset::Fast, 640);
    (
        core.channels,
        core.camera_adapter,
        core.camera_bus,
        core.camera_clock,
    ) = (3, true, CameraBus::Rgb565, true);
    lint(&core);
}
