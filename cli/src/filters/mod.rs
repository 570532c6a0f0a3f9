//! The library's video processor, with the command's flags, progress bar and messages.

mod sensor;

use std::num::NonZeroUsize;

use anyhow::{Result, anyhow, ensure};
use halfwin::video::{Denoising, Filter, LineFilter, Lines, Processor, VideoError};
use halfwin::{Frame, FrameMut, U28F4};

pub use sensor::Sensor;

use crate::messages::tell;
use crate::picture::Picture;
use crate::progress::Progress;

/// Filters the planes of one frame after another.
pub struct Worker {
    filter: Filter,
    sensor: Sensor,
    pub progress: Progress,
    processor: Processor,
    /// The least and the greatest sigma that were measured and used.
    range: Option<(U28F4, U28F4)>,
}

impl Worker {
    pub fn new(filter: Filter, threads: NonZeroUsize) -> Self {
        let (mut processor, progress) = (Processor::new(filter, threads), Progress::new());
        if let Some(reporter) = progress.reporter() {
            processor.on_progress(reporter);
        }
        Self {
            filter,
            sensor: Sensor::default(),
            progress,
            processor,
            range: None,
        }
    }

    /// Has every plane read as `sensor` says.
    pub fn with_sensor(self, sensor: Sensor) -> Self {
        Self { sensor, ..self }
    }

    /// Refuses settings that do not suit these lines. Returns the lines as they will be read.
    pub fn check(&self, lines: Lines) -> Result<Lines> {
        let lines = self.sensor.apply(lines).map_err(as_flag)?;
        self.filter.check(lines).map_err(as_flag)?;
        Ok(lines)
    }

    /// Whether [`start_frame`](Self::start_frame) needs to see pixels.
    pub fn measures(&self) -> bool {
        matches!(self.filter, Filter::Denoise(Denoising { sigma: None, .. }))
    }

    /// Starts the next frame of a video, given its main plane or the top of that.
    pub fn start_frame(
        &mut self,
        lines: Lines,
        pixels: Frame<'_>,
        is_interlaced: bool,
    ) -> Result<()> {
        self.processor.set_interlaced(is_interlaced);
        self.processor.start_frame(self.check(lines)?, pixels)?;
        if self.measures() {
            let sigma = self.processor.noise().sigma;
            let (least, most) = self.range.unwrap_or_else(|| {
                tell("estimated", format_args!("--noise {}", exactly(sigma)));
                (sigma, sigma)
            });
            self.range = Some((least.min(sigma), most.max(sigma)));
        }
        Ok(())
    }

    /// Filters one plane of the current frame.
    pub fn plane(&mut self, lines: Lines, pixels: FrameMut<'_>) -> Result<()> {
        Ok(self.processor.filter_in_place(self.check(lines)?, pixels)?)
    }

    /// A filter for one plane or field of the current frame, a line at a time.
    pub fn stream(&self, lines: Lines) -> Result<LineFilter> {
        Ok(self.processor.stream(self.check(lines)?)?)
    }

    /// Has the next frame's noise owe nothing to the frames before it.
    pub fn forget_noise(&mut self) {
        self.processor.forget_noise();
    }

    /// Filters a picture as the next frame.
    pub fn picture(&mut self, picture: &mut Picture) -> Result<()> {
        let lines = Lines::new(picture.format(), picture.width, picture.maxval);
        let is_plain = !picture.metadata.signed && !picture.metadata.zero_is_white;
        ensure!(
            is_plain || self.sensor == Sensor::default(),
            "--bits and --bayer need unsigned values with zero as black"
        );
        self.start_frame(lines, picture.frame(), false)?;
        self.plane(lines, picture.frame_mut())
    }

    /// The noise that [`picture`](Self::picture) would measure.
    pub fn estimate(mut self, picture: &Picture) -> Result<U28F4> {
        let lines = self.check(Lines::new(picture.format(), picture.width, picture.maxval))?;
        self.processor.start_frame(lines, picture.frame())?;
        Ok(self
            .processor
            .noise()
            .sigma
            .min(U28F4::from_num(lines.maxval)))
    }

    /// Clears the progress bar, and says how far the noise varied.
    pub fn finish(self) {
        drop((self.progress, self.processor));
        if let Some((least, most)) = self.range.filter(|(least, most)| least != most) {
            let (least, most) = (exactly(least), exactly(most));
            tell(
                "estimated",
                format_args!("over all frames, sigma ran from {least} to {most}"),
            );
        }
    }
}

fn as_flag(error: VideoError) -> anyhow::Error {
    anyhow!("{}{error}", if error.names_setting() { "--" } else { "" })
}

/// `fixed` would print the shortest decimal that rounds back, such as 6.06 for 6.0625.
fn exactly(sigma: U28F4) -> f64 {
    sigma.to_num()
}
