//! Timing several contenders in turns.

use std::hint::black_box;
use std::num::NonZeroUsize;
use std::time::Instant;

use anyhow::Result;
use halfwin::{Bands, Config, Frame, FrameMut};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{noise, photos};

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
    let config = config.width(image.width);
    let (height, stride) = (image.height, config.line_bytes());
    let size = config.format.line_bytes(1);
    let input: Vec<u8> = image
        .to_u8()
        .into_iter()
        .flat_map(|pixel| std::iter::repeat_n(pixel, size))
        .collect();
    let mut output = vec![0u8; input.len()];
    let mut bands = Bands::new(config, NonZeroUsize::try_from(threads)?)?;
    Ok(timed(move || {
        let (input, output) = (black_box(&input), black_box(&mut output));
        Ok(bands.filter_frame(
            Frame::new(input, height, stride),
            FrameMut::new(output, height, stride),
        )?)
    }))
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
