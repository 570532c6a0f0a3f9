//! The noise of each frame: as the flags give it, or as measured.

use anyhow::{Result, ensure};
use halfwin::{Denoise, Estimator, Frame, Noise, NoiseTracker, Preset, ShotNoise, U4F4, U28F4};

use super::Role;
use crate::messages::tell;

/// The flags of `halfwin denoise`.
#[derive(Clone, Copy)]
pub struct Denoising {
    pub preset: Preset,
    /// `None` to measure it.
    pub sigma: Option<U28F4>,
    pub chroma: U4F4,
    pub shot: ShotNoise,
}

impl Denoising {
    /// Refuses numbers that make no sense for pixels up to `maxval`.
    pub(super) fn check(self, maxval: u16) -> Result<()> {
        let (sigma, ShotNoise { gain, black, .. }) = (self.sigma.unwrap_or_default(), self.shot);
        ensure!(
            sigma <= maxval,
            "--noise {sigma} is more than the input's largest level, {maxval}"
        );
        ensure!(
            gain <= maxval,
            "--shot-noise {gain} is more than the input's largest level, {maxval}"
        );
        ensure!(
            black < maxval,
            "--black-level {black} is not below the input's largest level, {maxval}"
        );
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct Gauge {
    tracker: NoiseTracker,
    current: Option<(Noise, ShotNoise)>,
    /// The least and the greatest sigma that were measured and used.
    range: Option<(U28F4, U28F4)>,
}

impl Gauge {
    pub(super) fn measure(
        &mut self,
        settings: Denoising,
        config: Denoise,
        pixels: Frame<'_>,
    ) -> Result<()> {
        let sigma = match settings.sigma {
            Some(sigma) => sigma,
            None => {
                let mut estimator = Estimator::new(config)?;
                estimator.push_frame(pixels)?;
                let sigma = self
                    .tracker
                    .follow(estimator.finish_with(settings.shot))
                    .sigma;
                let (least, most) = self.range.unwrap_or_else(|| {
                    tell("estimated", format_args!("--noise {}", exactly(sigma)));
                    (sigma, sigma)
                });
                self.range = Some((least.min(sigma), most.max(sigma)));
                sigma
            }
        };
        self.current = Some((Noise::new(sigma).chroma(settings.chroma), settings.shot));
        Ok(())
    }

    /// Has the next frame taken on its own.
    pub(super) fn forget(&mut self) {
        self.tracker = NoiseTracker::new();
    }

    pub(super) fn noise(&self, role: Role) -> (Noise, ShotNoise) {
        self.current
            .filter(|_| role != Role::Alpha)
            .unwrap_or((Noise::NONE, ShotNoise::NONE))
    }

    pub(super) fn summarise(&self) {
        if let Some((least, most)) = self.range.filter(|(least, most)| least != most) {
            tell(
                "estimated",
                format_args!(
                    "over all frames, sigma ran from {} to {}",
                    exactly(least),
                    exactly(most)
                ),
            );
        }
    }
}

/// `fixed` would print the shortest decimal that rounds back, such as 6.06 for 6.0625.
fn exactly(sigma: U28F4) -> f64 {
    sigma.to_num()
}
