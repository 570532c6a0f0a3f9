//! The core with other people's AXI models, and with a parallel camera.

use std::fs;
use std::process::Command;

use halfwin::{Kernel, Preset};
use halfwin_hdl::{CameraBus, Layout};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::verilog::{self, Model, Simulator};
use halfwin_host_tests::{library, tools};

use crate::{core, denoiser};

#[test]
#[ignore = "needs Icarus Verilog, cocotb and the Python package"]
fn cocotbext_axi_sees_filtered_frames() {
    let (core, folder) = (denoiser(Preset::Fast, 16), tempfile::tempdir().unwrap());
    fs::write(folder.path().join("core.v"), core.verilog().unwrap()).unwrap();
    let mut python = Command::new(tools::built("venv/bin/python").unwrap());
    let log = tools::run(
        python
            .arg(verilog::source("axi_test.py"))
            .current_dir(&folder),
    )
    .unwrap();
    assert!(log.contains("PASS=1 FAIL=0"), "{log}");
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn a_camera_needs_only_the_stated_blanking_and_recovers_from_overflow() {
    for (kernel, iterations, width) in [(Kernel::Wmc, 3, 64), (Kernel::Bernstein, 1, 65)] {
        let mut core = core(kernel, iterations, width);
        core.camera_adapter = true;
        let bench = fs::read_to_string(verilog::source("camera.v")).unwrap();
        let text = format!(
            "`define WIDTH {width}\n`define HEIGHT 8\n{}{bench}",
            core.verilog().unwrap()
        );
        let log = tools::run(
            &mut Model::build(Simulator::Icarus, &text, "")
                .unwrap()
                .command(),
        )
        .unwrap();
        let beats: Vec<Vec<u32>> = log
            .lines()
            .map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect())
            .collect();

        // The adapter wakes in the middle of frame 0. The sink spoils frame 3, which costs frame 4.
        let frames: Vec<_> = beats.chunk_by(|_, next| next[0] == 0).collect();
        assert_eq!(frames.len(), 5);
        for (number, beats) in [1, 2, 3, 5, 6]
            .into_iter()
            .zip(frames)
            .filter(|(number, _)| *number != 3)
        {
            let image = Image::from_fn(width, 8, |x, y| {
                ((x * x * 7 + y * 29 + x * y * 13 + number * 50) % 256) as u32
            });
            assert_eq!(
                beats.iter().map(|beat| beat[2]).collect::<Vec<_>>(),
                library::filter(&core.config, &image).values
            );
            assert_eq!(
                beats[0][1] == 1,
                number > 3,
                "the overflow flag in frame {number}"
            );
        }
    }
}

#[test]
#[ignore = "needs Verilator"]
fn an_ov7670_crosses_to_another_clock_from_one_that_may_stop() {
    for (bus, layout, channels, height) in [
        (CameraBus::Yuyv, Layout::Yuv422, 1, 24),
        (CameraBus::Uyvy, Layout::Yuv422, 1, 3),
        (CameraBus::Rgb565, Layout::Plain, 3, 3),
        (CameraBus::Pixel, Layout::Bayer, 1, 3),
    ] {
        let mut core = denoiser(Preset::Fast, 640);
        (core.layout, core.channels) = (layout, channels);
        (core.camera_adapter, core.camera_bus, core.camera_clock) = (true, bus, true);
        let (bits, bytes) = (
            core.tdata_bits(),
            if bus == CameraBus::Pixel { 1 } else { 2 },
        );
        let text = format!(
            "`define HEIGHT {height}\n`define BITS {bits}\n`define BYTES {bytes}\n{}{}",
            verilog::without_power_on_values(&core.verilog().unwrap()),
            fs::read_to_string(verilog::source("ov7670.v")).unwrap()
        );
        let model = Model::build(Simulator::Verilator, &text, "clock.cpp").unwrap();
        let log = tools::run(&mut model.command()).unwrap();
        assert!(
            tools::run(model.command().arg("+GATED")).unwrap() == log,
            "{bus:?}"
        );
        let behind = tools::run(model.command().args(["+GATED", "+SLOW"])).unwrap();
        let status = behind
            .lines()
            .last()
            .and_then(|line| line.split(' ').nth(2));
        assert_eq!(status, Some("1"), "{bus:?}");

        // The adapter wakes in the middle of a frame, and passes on the next.
        assert_eq!(log.lines().count(), 640 * height, "{bus:?}");
        for (index, line) in log.lines().enumerate() {
            let (x, y) = (index % 640, index / 640);
            let [first, second] =
                [bytes * x, bytes * x + 1].map(|x| (x * x * 7 + y * 29 + x * y * 13) % 251);
            let pixel = match bus {
                CameraBus::Yuyv => first | second << 8,
                CameraBus::Uyvy => second | first << 8,
                CameraBus::Rgb565 => {
                    first & 0xF8 | ((first & 7) << 3 | second >> 5) << 10 | (second & 31) << 19
                }
                _ => first,
            };
            assert_eq!(
                line,
                format!("{} {} 0 {pixel}", u8::from(index == 0), u8::from(x == 639)),
                "{bus:?} at {x}, {y}"
            );
        }
    }
}
