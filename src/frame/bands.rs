//! The papers' filters on several threads.

use core::fmt;
use core::num::NonZeroUsize;
use std::boxed::Box;
use std::vec::Vec;

use super::{Crew, Frame, FrameMut, Progress, Recipe, Team};
use crate::config::Config;
use crate::error::{ConfigError, FrameError};
use crate::stream::{HeapStream, Pipeline, Sweeps};

/// Filters whole frames on several threads, with the same result as one stream.
///
/// Each band also reads [`Config::latency`] lines on either side. No band is made shorter than
/// that, so a small frame uses fewer threads. The threads live as long as this does.
///
/// ```
/// use halfwin::{Bands, Config, FrameMut, Kernel};
///
/// let threads = std::thread::available_parallelism()?;
/// let mut filter = Bands::new(Config::new(Kernel::Wmc, 640), threads)?;
/// let mut image = vec![128u8; 640 * 480];
/// filter.filter_in_place(FrameMut::new(&mut image, 480, 640))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Bands {
    team: Team<Config>,
    crew: Crew,
    progress: Option<Box<Progress>>,
}

impl fmt::Debug for Bands {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.team.debug("Bands", &self.crew, f)
    }
}

impl Bands {
    /// Prepares to use up to `threads` threads, the caller's included.
    pub fn new(config: Config, threads: NonZeroUsize) -> Result<Self, ConfigError> {
        Ok(Self {
            team: Team::new(config)?,
            crew: Crew::new(threads),
            progress: None,
        })
    }

    /// Has `report` called, from any of the threads, with a frame's finished and total lines.
    pub fn on_progress(&mut self, report: impl Fn(usize, usize) + Send + Sync + 'static) {
        self.progress = Some(Box::new(report));
    }

    /// Filters a frame into another. On an error, nothing is written.
    pub fn filter_frame(
        &mut self,
        input: Frame<'_>,
        output: FrameMut<'_>,
    ) -> Result<(), FrameError> {
        self.filter(Some(input), output)
    }

    /// Filters a frame where it lies. On an error, nothing is written.
    pub fn filter_in_place(&mut self, frame: FrameMut<'_>) -> Result<(), FrameError> {
        self.filter(None, frame)
    }

    fn filter(&mut self, input: Option<Frame<'_>>, output: FrameMut<'_>) -> Result<(), FrameError> {
        let progress = self.progress.as_deref();
        self.team
            .filter(&mut self.crew, progress, input, output, |_| ())
    }
}

impl Recipe for Config {
    type Routine = Sweeps;

    fn on_heap(self) -> Result<(Pipeline<Sweeps>, Vec<u32>), ConfigError> {
        HeapStream::on_heap(self).map(HeapStream::into_parts)
    }

    fn margin(self) -> (usize, usize) {
        (self.latency(), 1)
    }
}
