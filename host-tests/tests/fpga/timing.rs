//! Throughput and latency, counted in clocks.

use halfwin::{Kernel, Sweep};
use halfwin_host_tests::photos;
use halfwin_host_tests::verilog::{self, Bench, Simulator};

use crate::core;

#[test]
#[ignore = "needs Verilator"]
fn back_to_back_1080p_frames_flow_at_a_pixel_a_clock() {
    let cores = [core(Kernel::Wmc, 2, 1920), core(Kernel::Bernstein, 1, 1920)];
    let frames = [1080, 16].map(|height| [photos::shipped("photos/camera.png").tile(1920, height)]);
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
        let rate = 1920.0 * 1080.0 / (outcome.clocks[1920 * 1080] - outcome.clocks[0]) as f64;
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
