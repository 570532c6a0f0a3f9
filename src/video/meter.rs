//! Measures whatever the settings leave open, on frame after frame.

use std::boxed::Box;

use super::shot::Fit;
use super::{Denoising, Lines, VideoError};
use crate::config::Denoise;
use crate::error::FrameError;
use crate::estimate::{Pattern, VideoEstimator};
use crate::frame::Frame;
use crate::layer::Preset;
use crate::noise::{Noise, ShotNoise};

/// Frames from one fit of the shot noise to the next.
const FIT_EVERY: u32 = 16;

/// Planes of one shape, and how many fields they have.
#[derive(Clone, Copy)]
pub(super) struct Planes<'a> {
    pub(super) lines: Lines,
    pub(super) frames: &'a [Frame<'a>],
    pub(super) fields: usize,
}

impl Planes<'_> {
    /// All that matters to the measuring.
    fn config(self, settings: Denoising) -> Denoise {
        let config = self
            .lines
            .denoise(Preset::Fast)
            .limited_range(self.lines.is_limited);
        config.specks(settings.specks).stripes(settings.stripes)
    }
}

/// What a frame is filtered for.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub(super) noise: Noise,
    pub(super) shot: ShotNoise,
    pub(super) pattern: Option<Pattern>,
}

impl Reading {
    pub(super) const NONE: Self = Self {
        noise: Noise::NONE,
        shot: ShotNoise::NONE,
        pattern: None,
    };
}

#[derive(Default)]
pub(super) struct Meter {
    main: Gauge,
    chroma: Gauge,
    /// The shot noise in force, and the frames since one was last fitted.
    fit: Option<Fit>,
    age: u32,
    /// The black level that it was fitted for.
    black: u16,
}

impl Meter {
    pub(super) fn forget(&mut self) {
        self.main.forget();
        self.chroma.forget();
        (self.fit, self.age) = (None, 0);
    }

    pub(super) fn read(
        &mut self,
        settings: Denoising,
        main: Planes<'_>,
        chroma: Option<Planes<'_>>,
    ) -> Result<Reading, VideoError> {
        let mut reading = Reading {
            noise: Noise::new(settings.sigma.unwrap_or_default()).chroma(settings.chroma),
            shot: settings.shot,
            pattern: None,
        };
        if settings.sigma.is_some() && !settings.measure_shot {
            self.forget();
            return Ok(reading);
        }
        let is_same = self
            .main
            .0
            .as_ref()
            .is_some_and(|(known, _)| *known == main.config(settings));
        if !is_same || !settings.measure_shot || self.black != settings.shot.black {
            (self.fit, self.age, self.black) = (None, 0, settings.shot.black);
        }
        let estimator = self.main.push(settings, main)?;
        reading.pattern = estimator.pattern();
        let given = if settings.measure_shot {
            ShotNoise::NONE
        } else {
            settings.shot
        };
        let mut measured = estimator.finish_with(given);
        if settings.measure_shot {
            let fit = self.refit(main);
            reading.shot = fit.map_or(ShotNoise::NONE, |fit| fit.shot);
            measured = fit.map_or(measured, |fit| Noise::new(fit.read));
        }
        if settings.sigma.is_none() {
            // With shot noise, chroma follows the light instead.
            if settings.measure_chroma && reading.shot.gain == 0 {
                if let Some(chroma) = chroma {
                    measured = measured
                        .with_chroma_sigma(self.chroma.push(settings, chroma)?.finish().sigma);
                }
                reading.noise.chroma = measured.chroma;
            }
            reading.noise.sigma = measured.sigma;
        }
        Ok(reading)
    }

    /// The fit stays until a new one is clearly different.
    fn refit(&mut self, main: Planes<'_>) -> Option<Fit> {
        if let (0, [frame]) = (self.age, main.frames) {
            let config = main.lines.denoise(Preset::Fast);
            let new = Fit::new(config, frame.field(0, main.fields), self.black);
            self.fit = match (self.fit, new) {
                (Some(old), Some(new)) if old.is_near(new, main.lines.maxval) => Some(old),
                (old, new) => new.or(old),
            };
        }
        self.age = (self.age + 1) % FIT_EVERY;
        self.fit
    }
}

/// An estimator, and the lines that it is for.
#[derive(Default)]
struct Gauge(Option<(Denoise, Box<VideoEstimator>)>);

impl Gauge {
    fn forget(&mut self) {
        if let Some((_, estimator)) = &mut self.0 {
            estimator.forget();
        }
    }

    /// Shows the estimator the top field of each plane, as parts of one frame.
    fn push(
        &mut self,
        settings: Denoising,
        planes: Planes<'_>,
    ) -> Result<&mut VideoEstimator, VideoError> {
        let (config, Planes { frames, fields, .. }) = (planes.config(settings), planes);
        let estimator = match self.0.take().filter(|(known, _)| *known == config) {
            Some((_, estimator)) => estimator,
            None => Box::new(VideoEstimator::new(config)?),
        };
        let (_, estimator) = self.0.insert((config, estimator));
        estimator.reset();
        estimator.expect_lines(
            frames
                .iter()
                .map(|frame| frame.height.div_ceil(fields))
                .sum(),
        );
        for frame in frames {
            estimator
                .push_frame(frame.field(0, fields))
                .map_err(|error| match error {
                    FrameError::Line { row, error } => FrameError::Line {
                        row: row * fields,
                        error,
                    },
                    other => other,
                })?;
        }
        Ok(estimator)
    }
}
