//! Timing several contenders in turns.

use std::hint::black_box;
use std::num::NonZeroUsize;
use std::time::Instant;

use anyhow::Result;
use halfwin::{
    Bands, Config, Denoise, DenoiseBands, Format, Frame, FrameError, FrameMut, Noise, U28F4,
};

use crate::grid::Image;
use crate::{noise, photos};

/// Does its job once or more, and returns the best time in milliseconds.
pub type Contender<'a> = Box<dyn FnMut() -> Result<f64> + 'a>;

/// A noisy photo, repeated to fill a size.
pub fn photo(width: usize, height: usize) -> Image {
    noise::gaussian(&photos::shipped("photos/camera.png"), 10.0, 1).tile(width, height)
}

/// Times `job`, repeated for 100 ms or at least once.
pub fn timed<'a>(mut job: impl FnMut() -> Result<()> + 'a) -> Contender<'a> {
    Box::new(move || {
        let (mut best, mut total) = (f64::INFINITY, 0.0f64);
        while total < 100.0 {
            let start = Instant::now();
            job()?;
            let elapsed = start.elapsed().as_secs_f64() * 1e3;
            (best, total) = (best.min(elapsed), total + elapsed);
        }
        Ok(best)
    })
}

/// The library from one frame into another, unpacking and packing included.
pub fn library<'a>(config: Config, image: &Image, threads: usize) -> Result<Contender<'a>> {
    let mut bands = Bands::new(config.width(image.width), NonZeroUsize::try_from(threads)?)?;
    Ok(frames(
        config.format,
        config.max_pixel(),
        image,
        move |input, output| bands.filter_frame(input, output),
    ))
}

/// The same for the denoiser, told a sigma of 10.
pub fn denoiser<'a>(config: Denoise, image: &Image, threads: usize) -> Result<Contender<'a>> {
    let mut bands = DenoiseBands::new(config.width(image.width), NonZeroUsize::try_from(threads)?)?;
    bands.set_noise(Noise::new(U28F4::from_num(10)));
    Ok(frames(
        config.format,
        config.max_pixel(),
        image,
        move |input, output| bands.filter_frame(input, output),
    ))
}

/// Times `filter` on a frame whose every channel is `image`, scaled to `maxval`. Two bytes have the low one first.
fn frames<'a>(
    format: Format,
    maxval: u16,
    image: &Image,
    mut filter: impl FnMut(Frame<'_>, FrameMut<'_>) -> Result<(), FrameError> + 'a,
) -> Contender<'a> {
    let (height, stride, size) = (
        image.height,
        format.line_bytes(image.width),
        format.line_bytes(1),
    );
    let bytes = |&pixel: &u32| {
        let bytes = (pixel * u32::from(maxval) / 255).to_le_bytes();
        bytes
            .into_iter()
            .take(1 + usize::from(maxval > 255))
            .cycle()
            .take(size)
    };
    let input: Vec<u8> = image.values.iter().flat_map(bytes).collect();
    let mut output = vec![0u8; input.len()];
    timed(move || {
        let (input, output) = (black_box(&input), black_box(&mut output));
        Ok(filter(
            Frame::new(input, height, stride),
            FrameMut::new(output, height, stride),
        )?)
    })
}

/// Each contender's best time over some rounds.
pub fn race(rounds: usize, contenders: &mut [Contender<'_>]) -> Result<Vec<f64>> {
    let mut best = vec![f64::INFINITY; contenders.len()];
    for _ in 0..rounds {
        for (best, contender) in best.iter_mut().zip(contenders.iter_mut()) {
            *best = best.min(contender()?);
        }
    }
    Ok(best)
}

/// To three figures.
pub fn rounded(time: f64) -> String {
    format!("{time:.*}", (2.0 - time.log10().floor()).max(0.0) as usize)
}
