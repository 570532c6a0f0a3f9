//! The denoiser on several threads.

use core::fmt;
use core::num::NonZeroUsize;
use std::boxed::Box;

use crate::config::Denoise;
use crate::error::{ConfigError, FrameError};
use crate::frame::{Crew, Frame, FrameMut, Progress, Team};
use crate::noise::{Noise, ShotNoise};

/// Denoises whole frames on several threads, with the same result as one [`Denoiser`](crate::Denoiser).
///
/// With [`Denoise::temporal`], it keeps the history on the heap, and a frame of another height starts afresh.
///
/// ```
/// use halfwin::{Denoise, DenoiseBands, FrameMut, Noise, Preset, U28F4};
///
/// let threads = std::thread::available_parallelism()?;
/// let mut filter = DenoiseBands::new(Denoise::new(Preset::Best, 640), threads)?;
/// filter.set_noise(Noise::new(U28F4::from_num(12)));
/// let mut image = vec![128u8; 640 * 480];
/// filter.filter_in_place(FrameMut::new(&mut image, 480, 640))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct DenoiseBands {
    team: Team<Denoise>,
    crew: Crew,
    progress: Option<Box<Progress>>,
    noise: Noise,
    shot: ShotNoise,
}

impl DenoiseBands {
    /// Prepares to use up to `threads` threads, the caller's included.
    pub fn new(config: Denoise, threads: NonZeroUsize) -> Result<Self, ConfigError> {
        Ok(Self {
            team: Team::new(config)?,
            crew: Crew::new(threads),
            progress: None,
            noise: Noise::NONE,
            shot: ShotNoise::NONE,
        })
    }

    /// As [`Denoiser::set_noise`](crate::Denoiser::set_noise).
    pub fn set_noise(&mut self, noise: Noise) {
        self.noise = noise;
    }

    /// As [`Denoiser::set_shot_noise`](crate::Denoiser::set_shot_noise).
    pub fn set_shot_noise(&mut self, shot: ShotNoise) {
        self.shot = shot;
    }

    /// Has the next frame owe nothing to those before it.
    pub fn reset(&mut self) {
        self.team.forget();
    }

    /// As [`Denoiser::specks_mended`](crate::Denoiser::specks_mended).
    pub fn specks_mended(&self) -> u32 {
        self.team.specks_mended()
    }

    /// Has `report` called, from any of the threads, with a frame's finished and total lines.
    pub fn on_progress(&mut self, report: impl Fn(usize, usize) + Send + Sync + 'static) {
        self.progress = Some(Box::new(report));
    }

    /// Denoises a frame into another. On an error, nothing is written.
    pub fn filter_frame(
        &mut self,
        input: Frame<'_>,
        output: FrameMut<'_>,
    ) -> Result<(), FrameError> {
        self.filter(Some(input), output)
    }

    /// Denoises a frame where it lies. On an error, nothing is written.
    pub fn filter_in_place(&mut self, frame: FrameMut<'_>) -> Result<(), FrameError> {
        self.filter(None, frame)
    }

    fn filter(&mut self, input: Option<Frame<'_>>, output: FrameMut<'_>) -> Result<(), FrameError> {
        let progress = self.progress.as_deref();
        self.team
            .filter(&mut self.crew, progress, input, output, |chain| {
                chain.state.noise = self.noise;
                chain.state.set_shot_noise(self.shot);
            })
    }
}

impl fmt::Debug for DenoiseBands {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.team.debug("DenoiseBands", &self.crew, f)
    }
}
