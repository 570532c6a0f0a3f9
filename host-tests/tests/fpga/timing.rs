//! Throughput and latency, counted in clocks.

use halfwin::{Kernel, Preset, Sweep};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::verilog::{self, Beat, Bench, Simulator, Stimulus};
use halfwin_host_tests::{denoise, photos};

use crate::{core, denoiser, still};

#[test]
#[ignore = "needs Verilator"]
fn back_to_back_frames_flow_at_a_pixel_a_clock() {
    let cores = [core(Kernel::Wmc, 2, 1920), core(Kernel::Bernstein, 1, 1920)];
    let frames = [270, 16].map(|height| [photos::shipped("photos/camera.png").tile(1920, height)]);
    let stimulus: Vec<_> = frames
        .iter()
        .flat_map(|frame| verilog::frame(&cores[0], frame))
        .collect();
    let outcomes = Bench::build(Simulator::Verilator, &cores)
        .unwrap()
        .run(&vec![stimulus; 2], 0)
        .unwrap();
    for (core, outcome) in cores.iter().zip(outcomes) {
        assert!(
            outcome.beats
                == frames
                    .iter()
                    .flat_map(|frame| verilog::expected(core, frame))
                    .collect::<Vec<_>>()
        );
        // From one start of frame to the next, which includes draining the first.
        let rate = 1920.0 * 270.0 / (outcome.clocks[1920 * 270] - outcome.clocks[0]) as f64;
        println!("{}: {rate:.4} pixels a clock", core.config.kernel.name());
        assert!(rate >= 0.99);

        // Lines follow each other every 1922 clocks, and a frame takes a clock or two to start.
        let four_color = core.config.sweep == Sweep::FourColor;
        let waited = outcome.clocks[0] - outcome.starts[0] - 1922 * core.config.latency();
        let slack = 2 + core.config.latency() / 4 * 2 * usize::from(four_color);
        assert!(
            (0..=slack).contains(&waited.wrapping_sub(core.latency_clocks().unwrap())),
            "{waited} against {}",
            core.latency_clocks().unwrap()
        );
    }
}

#[test]
#[ignore = "needs Verilator"]
fn back_to_back_4k_frames_flow_fast_enough_for_60_a_second() {
    let mut core = denoiser(Preset::Fast, 3840);
    core.pixels_per_clock = 4;
    let frame = |height: usize| {
        (0..960 * height).map(move |index| Stimulus {
            beat: Beat {
                data: 0x8080_8080,
                user: index == 0,
                last: index % 960 == 959,
            },
            size: (3840, height),
            ..Stimulus::default()
        })
    };
    let job = denoise::cases::parity()[0].1;
    let bench =
        Bench::with_noise(Simulator::Verilator, std::slice::from_ref(&core), &[job]).unwrap();
    let outcome = bench
        .run(&[frame(540).chain(frame(4)).collect()], 0)
        .unwrap()
        .remove(0);
    assert!(
        outcome
            .beats
            .iter()
            .copied()
            .eq(frame(540).chain(frame(4)).map(|sent| sent.beat))
    );
    let clocks = outcome.clocks[960 * 540] - outcome.clocks[0];
    println!("{:.4} pixels a clock", 3840.0 * 540.0 / clocks as f64);
    // These are quarter frames, so the pause between frames counts four times.
    assert!(4 * 60 * clocks <= 148_500_000);

    // Each stage waits for its thresholds at the start of a frame.
    let waited = outcome.clocks[0] - outcome.starts[0] - 962 * core.latency_lines();
    assert!(
        (0..=16).contains(&waited.wrapping_sub(core.latency_clocks().unwrap())),
        "{waited}"
    );
}

#[test]
#[ignore = "needs Verilator"]
fn across_frames_a_frame_loses_two_lines_and_three_clocks_a_line() {
    let (mut core, image) = (still(200), [Image::from_fn(200, 30, |_, _| 90)]);
    (core.specks, core.history_lines) = (true, Some(30));
    let bench = Bench::with_noise(
        Simulator::Verilator,
        std::slice::from_ref(&core),
        &[denoise::cases::parity()[0].1],
    )
    .unwrap();
    let outcome = bench
        .run(&[verilog::frame(&core, &image).repeat(4)], 0)
        .unwrap()
        .remove(0);
    let clocks = outcome.clocks[3 * 6000] - outcome.clocks[2 * 6000];
    assert!((32 * 203..32 * 203 + 100).contains(&clocks), "{clocks}");
    let waited = outcome.clocks[0] - outcome.starts[0] - 203 * core.latency_lines();
    assert!(
        waited.abs_diff(core.latency_clocks().unwrap()) < 64,
        "{waited}"
    );
}
