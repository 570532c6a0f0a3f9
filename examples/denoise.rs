//! Denoises a camera's lines as firmware does: no allocator, and no frame in memory. Each frame's noise is
//! measured as it goes by, and taken out of the next.
//!
//! `cargo run --example denoise`

use halfwin::{Denoise, Denoiser, Estimator, NoiseTracker, Preset};

const WIDTH: usize = 160;
const HEIGHT: usize = 120;
const DENOISE: Denoise = Denoise::new(Preset::Fast, WIDTH);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // All of the denoiser's memory. Its size is known at compile time.
    let mut rows = [0; DENOISE.buffer_len()];
    let mut denoiser = Denoiser::new(DENOISE, &mut rows)?;
    let (mut estimator, mut tracker) = (Estimator::new(DENOISE)?, NoiseTracker::new());

    fastrand::seed(1);
    let mut errors = [0; 2];
    for error in &mut errors {
        let mut display = |line: &[u8]| *error += distance_from_the_scene(line);
        for _ in 0..HEIGHT {
            let line = camera_line();
            estimator.push(&line)?;
            // The first `DENOISE.latency()` lines give nothing back.
            if let Some(line) = denoiser.push(&line)? {
                display(line);
            }
        }
        while let Some(line) = denoiser.flush() {
            display(line);
        }
        let noise = tracker.follow(estimator.finish());
        denoiser.set_noise(noise);
        println!(
            "sigma {}, mean error {:.1}",
            noise.sigma,
            *error as f32 / (WIDTH * HEIGHT) as f32
        );
    }
    // The first frame was copied, since its noise was not known yet.
    assert!(errors[1] < errors[0] / 2);
    Ok(())
}

/// A step from dark to light.
fn scene(x: usize) -> u8 {
    if x < WIDTH / 3 { 40 } else { 200 }
}

fn camera_line() -> [u8; WIDTH] {
    std::array::from_fn(|x| scene(x) + fastrand::u8(..=16) - fastrand::u8(..=16))
}

fn distance_from_the_scene(line: &[u8]) -> u32 {
    (0..WIDTH)
        .map(|x| u32::from(line[x].abs_diff(scene(x))))
        .sum()
}
