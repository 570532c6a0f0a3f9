//! Frames through the Verilog, with stalls on both sides.

use anyhow::{Result, ensure};
use halfwin::{Config, Kernel, Temporal};
use halfwin_hdl::Core;
use halfwin_host_tests::denoise::Job;
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::verilog::{self, Bench, Simulator};

use super::table::Results;

/// The core for a job on such a frame. With shot noise it has one channel, and any history is in its own RAM.
pub fn denoiser(Job { config, shot, .. }: &Job, channels: &[Image]) -> Core {
    let mut core = Core::new(Config::new(Kernel::Wmc, config.width));
    (core.denoise, core.specks, core.temporal) =
        (Some(config.preset), config.specks, config.temporal);
    core.history_lines = (config.temporal != Temporal::Off).then_some(channels[0].height as u16);
    core.shot_noise_ports = shot.gain > 0;
    core.channels = if core.shot_noise_ports {
        1
    } else {
        channels.len() as u8
    };
    core
}

/// Each core's last frame. One with a single channel takes each channel as a video of its own.
pub fn simulate(cores: &[Core], jobs: &[Job], frames: &[Vec<Image>]) -> Result<Results> {
    let (width, height, count) = (frames[0][0].width, frames[0][0].height, frames[0].len());
    ensure!(
        width.max(height) <= 65535,
        "the Verilog takes up to 65535 pixels a side"
    );
    let (bench, mut results) = (
        Bench::with_noise(Simulator::Verilator, cores, jobs)?,
        vec![Vec::new(); cores.len()],
    );
    for first in 0..count {
        let channels = |core: &Core| {
            if first + usize::from(core.channels) <= count {
                core.channels.into()
            } else {
                0
            }
        };
        let stimulus = |core: &Core| {
            let frames = frames.iter().filter(|_| channels(core) > 0);
            frames
                .flat_map(|frame| verilog::frame(core, &frame[first..][..channels(core)]))
                .collect()
        };
        let outcomes = bench.run(&Vec::from_iter(cores.iter().map(stimulus)), 20)?;
        for ((core, outcome), result) in cores.iter().zip(outcomes).zip(&mut results) {
            for channel in 0..channels(core) {
                ensure!(
                    outcome.beats.len() == width * height * frames.len(),
                    "the Verilog lost or added pixels"
                );
                let last = &outcome.beats[width * height * (frames.len() - 1)..];
                result.push(Image::from_fn(width, height, |x, y| {
                    (last[y * width + x].data >> (8 * channel)) as u32 & 255
                }));
            }
        }
    }
    Ok(results)
}
