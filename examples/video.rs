//! Denoises NV12 video in place, on every core, with its noise measured. It needs the `std` feature.
//!
//! `cargo run --example video --features std`

use halfwin::video::{Denoising, Filter, Lines, Processor, Role};
use halfwin::{Format, Frame, FrameMut, Preset};

const WIDTH: usize = 640;
const HEIGHT: usize = 480;
const LUMA: Lines = Lines::new(Format::Gray8, WIDTH, 255).limited_range(true);
const CHROMA: Lines = Lines::new(Format::Uv8, WIDTH / 2, 255).role(Role::Chroma);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut settings = Denoising::new(Preset::Fast);
    settings.measure_chroma = true;
    // Make this once, and use it for every frame.
    let mut video = Processor::new(
        Filter::Denoise(settings),
        std::thread::available_parallelism()?,
    );

    let mut camera = fastrand::Rng::with_seed(1);
    for number in 0..3 {
        // Grey, with noise of sigma 6.
        let mut pixels = Vec::from_iter((0..WIDTH * HEIGHT * 3 / 2).map(|_| camera.u8(118..=138)));
        let (y, uv) = pixels.split_at_mut(WIDTH * HEIGHT);

        video.start_planes(
            (LUMA, Frame::new(y, HEIGHT, WIDTH)),
            Some((CHROMA, &[Frame::new(uv, HEIGHT / 2, WIDTH)])),
        )?;
        video.filter_in_place(LUMA, FrameMut::new(y, HEIGHT, WIDTH))?;
        video.filter_in_place(CHROMA, FrameMut::new(uv, HEIGHT / 2, WIDTH))?;

        let left = pixels
            .iter()
            .map(|&level| f32::from(level.abs_diff(128)))
            .sum::<f32>()
            / pixels.len() as f32;
        println!(
            "frame {number}: sigma {}, mean error {left:.1}",
            video.noise().sigma
        );
        assert!(left < 2.5);
    }
    Ok(())
}
