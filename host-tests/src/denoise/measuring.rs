//! The library's estimator, on whole pictures.

use halfwin::Frame;

use super::cases;
use crate::grid::Image;

/// The sigma of [`measured`].
pub fn estimate(channels: &[Image], maxval: u16) -> f64 {
    measured(channels, maxval).sigma.to_num()
}

/// What the command makes of 8-bit channels with no flags but the preset.
pub fn blind(preset: halfwin::Preset, channels: &[Image]) -> Vec<Image> {
    let mut job = cases::plain(preset, 0.0);
    job.noise = measured(channels, 255);
    job.filter(channels)
}

/// The noise that the library finds in one grey channel, or in R, G and B.
pub fn measured(channels: &[Image], maxval: u16) -> halfwin::Noise {
    let mut job = cases::plain(halfwin::Preset::Fast, 0.0);
    job.config = job.config.maxval(maxval);
    let job = job.fitted(channels);
    let mut estimator = halfwin::Estimator::new(job.config).unwrap();
    estimator
        .push_frame(Frame::new(
            &job.to_bytes(channels),
            channels[0].height,
            job.config.line_bytes(),
        ))
        .unwrap();
    estimator.finish()
}
