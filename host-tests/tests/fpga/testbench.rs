//! The denoiser, the layouts and several pixels a clock, under the bench that `--testbench` writes.
//! That has the library's results for good and broken frames, and stalls at random.

use std::fs;
use std::process::Command;

use anyhow::Result;
use halfwin::{Kernel, Preset, Sweep};
use halfwin_hdl::{Core, Layout};
use halfwin_host_tests::tools;
use halfwin_host_tests::verilog::without_power_on_values;

use crate::file::lint;
use crate::{core, denoiser, still};

const ICARUS: &str = "iverilog -g2012 -s halfwin_testbench -o bench core.v bench.v && vvp bench";
const VERILATOR: &str = "verilator --binary -MAKEFLAGS OPT_FAST=-O0 -MAKEFLAGS OPT_GLOBAL=-O0 --top-module halfwin_testbench core.v bench.v && obj_dir/Vhalfwin_testbench";

fn simulate(script: &str, verilog: &str, bench: &str) -> Result<String> {
    let folder = tempfile::tempdir()?;
    fs::write(
        folder.path().join("core.v"),
        without_power_on_values(verilog),
    )?;
    fs::write(folder.path().join("bench.v"), bench)?;
    let cache = halfwin_host_tests::photos::root().join("target/ccache");
    let mut command = Command::new("sh");
    command.env("OBJCACHE", "ccache").env("CCACHE_DIR", cache);
    tools::run(command.args(["-c", script]).current_dir(&folder))
}

fn check(script: &str, core: &Core) {
    lint(core);
    let log = simulate(script, &core.verilog().unwrap(), &core.testbench().unwrap());
    assert!(
        log.as_ref().is_ok_and(|log| log.contains("PASS")),
        "{core:?}: {log:?}"
    );
}

/// `core` in each layout, at two numbers of pixels a clock, with the depths in turn.
fn variants(core: &Core) -> Vec<Core> {
    let variant = |(layout, channels, lanes, bits)| {
        let mut core = core.clone();
        (core.layout, core.channels, core.pixels_per_clock, core.bits) =
            (layout, channels, lanes, bits);
        core
    };
    let shapes = [
        (Layout::Plain, 1, 8, 8),
        (Layout::Plain, 1, 2, 14),
        (Layout::Plain, 3, 1, 10),
        (Layout::Plain, 3, 2, 16),
        (Layout::Bayer, 1, 4, 16),
        (Layout::Bayer, 1, 1, 12),
        (Layout::Yuv422, 1, 4, 10),
        (Layout::Yuv422, 1, 1, 8),
    ];
    shapes.map(variant).into()
}

/// Gives a denoiser whichever ports its pixels allow.
fn with_ports(mut core: Core) -> Core {
    core.chroma_port = core.channels == 3 || core.layout == Layout::Yuv422;
    (core.shot_noise_ports, core.ug934_order) = (!core.chroma_port, core.channels == 3);
    core
}

#[test]
#[ignore = "needs Verilator and Icarus Verilog"]
fn fast_in_every_layout_and_at_every_rate() {
    for (index, mut core) in variants(&denoiser(Preset::Fast, 16))
        .into_iter()
        .enumerate()
    {
        // The layers behind the specks are the same with them and without.
        core.specks = index != 2;
        check(
            ICARUS,
            &if index % 2 == 1 {
                with_ports(core)
            } else {
                core
            },
        );
    }
}

#[test]
#[ignore = "needs Verilator and Icarus Verilog"]
fn still_in_every_layout_through_a_model_of_the_dma() {
    check(ICARUS, &still(16));
    for (layout, channels, lanes, bits, width) in [
        (Layout::Bayer, 1, 1, 12, 5),
        (Layout::Plain, 3, 1, 16, 3),
        (Layout::Yuv422, 1, 2, 8, 4),
    ] {
        let mut core = still(width);
        (core.layout, core.channels, core.pixels_per_clock, core.bits) =
            (layout, channels, lanes, bits);
        check(ICARUS, &with_ports(core));
    }
}

#[test]
#[ignore = "needs Verilator and Icarus Verilog"]
fn still_with_its_history_in_ram() {
    for (width, lines, lanes, layout) in [
        (7, 5, 1, Layout::Plain),
        (1, 1, 1, Layout::Plain),
        (8, 4, 4, Layout::Bayer),
    ] {
        let mut core = still(width);
        (core.history_lines, core.pixels_per_clock, core.layout) = (Some(lines), lanes, layout);
        core.specks = true;
        check(ICARUS, &core);
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn the_bench_notices_a_history_that_is_missing_changed_or_unreported() {
    let (verilog, bench) = (still(3).verilog().unwrap(), still(3).testbench().unwrap());
    for (right, wrong, failure) in [
        (
            "recalled_valid <= place",
            "recalled_valid <= 0 && place",
            "FAIL: only",
        ),
        (
            "recalled <= memory[read] ^",
            "recalled <= memory[read] ^ 18'h100 ^",
            "FAIL: beat",
        ),
        ("place == CROOKED", "1'b0", "FAIL: beat"),
    ] {
        assert!(bench.contains(right));
        let error = simulate(ICARUS, &verilog, &bench.replace(right, wrong))
            .unwrap_err()
            .to_string();
        assert!(error.contains(failure), "{error}");
    }
}

#[test]
#[ignore = "needs Verilator and Icarus Verilog"]
fn best_on_a_mosaic_and_on_4_2_2() {
    let mut core = denoiser(Preset::Best, 2);
    (core.layout, core.bits) = (Layout::Bayer, 12);
    check(ICARUS, &core);
    (core.layout, core.bits) = (Layout::Yuv422, 8);
    check(ICARUS, &with_ports(core));
}

#[test]
#[ignore = "needs Verilator and Icarus Verilog"]
fn best_in_rgb_and_at_two_pixels_a_clock() {
    let mut core = denoiser(Preset::Best, 2);
    core.channels = 3;
    check(ICARUS, &with_ports(core));
    let mut core = denoiser(Preset::Best, 4);
    core.pixels_per_clock = 2;
    check(ICARUS, &core);
}

#[test]
#[ignore = "needs Verilator and Icarus Verilog"]
fn the_kernels_in_every_layout_and_at_every_rate() {
    let kernels = Kernel::ALL.iter().cycle();
    for (mut core, &kernel) in variants(&core(Kernel::Wmc, 1, 16)).into_iter().zip(kernels) {
        let iterations = if core.pixels_per_clock < 4 { 2 } else { 1 };
        core.config = core
            .config
            .iterations(iterations)
            .sweep(Sweep::Simultaneous);
        core.config.kernel = kernel;
        check(ICARUS, &core);
    }
    let mut deep = core(Kernel::Mc, 1, 9);
    (deep.bits, deep.config.fraction_bits) = (16, 8);
    check(ICARUS, &deep);
}

#[test]
#[ignore = "needs Verilator and Icarus Verilog"]
fn the_bench_runs_in_verilator_and_notices_a_wrong_core() {
    check(VERILATOR, &still(20));
    let fast = denoiser(Preset::Fast, 20);
    let bench = fast.testbench().unwrap();
    let best = denoiser(Preset::Best, 20).verilog().unwrap();
    let error = simulate(ICARUS, &best, &bench).unwrap_err().to_string();
    assert!(error.contains("FAIL: beat"), "{error}");
}
