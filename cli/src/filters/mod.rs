//! The library's video processor, with the command's flags, progress bar and messages.

mod channels;
mod findings;
mod lanes;
mod sensor;

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::sync::Once;

use anyhow::{Result, anyhow, ensure};
use halfwin::video::{Filter, LineFilter, Lines, Processor, VideoError};
use halfwin::{Frame, FrameMut, Temporal, U28F4};

pub use sensor::Sensor;

use crate::messages::{tell, warn};
use crate::picture::{PageKind, Picture};
use crate::progress::Progress;
use channels::Channels;
use findings::Findings;
use lanes::Lanes;

/// Filters the planes of one frame after another.
pub struct Worker {
    lanes: Lanes,
    sensor: Sensor,
    pub progress: Progress,
    /// First for whole pictures, and then for each channel that is filtered by itself.
    findings: Vec<Findings>,
    /// Whether a second frame is the moment to mention `--temporal`.
    pub may_hint: bool,
    /// The series that have had a frame, and whether any has had another.
    begun: HashSet<usize>,
    has_gone_on: bool,
    /// The frames that have been started, and their specks so far.
    frames: u64,
    pub mended: u64,
}

impl Worker {
    pub fn new(filter: Filter, threads: NonZeroUsize) -> Self {
        Self {
            lanes: Lanes::new(filter, threads),
            sensor: Sensor::default(),
            progress: Progress::new(),
            findings: Vec::new(),
            may_hint: false,
            begun: HashSet::new(),
            has_gone_on: false,
            frames: 0,
            mended: 0,
        }
    }

    /// What filters whole pictures.
    fn processor(&mut self) -> &mut Processor {
        self.lanes.get(0, &self.progress)
    }

    /// Whether the frames before are used.
    pub fn remembers(&self) -> bool {
        self.lanes.remembers()
    }

    /// Whether they are blended in.
    pub fn has_history(&self) -> bool {
        matches!(self.lanes.filter, Filter::Denoise(settings) if settings.temporal != Temporal::Off)
    }

    /// Says which time series the next picture is in.
    pub fn enter_series(&mut self, series: usize) {
        self.lanes.series = series;
    }

    /// Has every plane read as `sensor` says.
    pub fn with_sensor(self, sensor: Sensor) -> Self {
        Self { sensor, ..self }
    }

    /// Refuses settings that do not suit these lines. Returns the lines as they will be read.
    pub fn check(&self, lines: Lines) -> Result<Lines> {
        let lines = self.sensor.apply(lines).map_err(as_flag)?;
        self.lanes.filter.check(lines).map_err(as_flag)?;
        if self.sensor.is_apart {
            Channels::of(lines)?;
        }
        Ok(lines)
    }

    /// Whether [`start_frame`](Self::start_frame) needs to see pixels.
    pub fn measures(&self) -> bool {
        matches!(self.lanes.filter, Filter::Denoise(settings) if settings.sigma.is_none() || settings.measure_shot)
    }

    /// Whether frames must go through [`apart`](Self::apart).
    pub fn is_apart(&self) -> bool {
        self.sensor.is_apart
    }

    /// Starts the next frame of a video, given its main plane or the top of that, and any planes of chroma.
    pub fn start_frame(
        &mut self,
        main: (Lines, Frame<'_>),
        chroma: Option<(Lines, &[Frame<'_>])>,
        is_interlaced: bool,
    ) -> Result<()> {
        self.start(0, main, chroma, is_interlaced)
    }

    fn start(
        &mut self,
        channel: usize,
        (lines, pixels): (Lines, Frame<'_>),
        chroma: Option<(Lines, &[Frame<'_>])>,
        is_interlaced: bool,
    ) -> Result<()> {
        let (lines, filter) = (self.check(lines)?, self.lanes.filter);
        let chroma = chroma
            .map(|(lines, planes)| anyhow::Ok((self.check(lines)?, planes)))
            .transpose()?;
        if channel == usize::from(self.sensor.is_apart) {
            self.frames += 1;
            self.has_gone_on |= !self.begun.insert(self.lanes.series);
        }
        if self.has_gone_on && self.may_hint {
            static HINT: Once = Once::new();
            HINT.call_once(|| tell("hint", "video comes out cleaner with --temporal still, or with --temporal moving if the camera moves"));
        }
        while self.findings.len() <= channel {
            self.findings.push(Findings::new(self.findings.len()));
        }
        let (processor, findings) = (
            self.lanes.get(channel, &self.progress),
            &mut self.findings[channel],
        );
        processor.set_interlaced(is_interlaced);
        processor.start_planes((lines, pixels), chroma)?;
        if let Filter::Denoise(settings) = filter {
            findings.note(settings, processor);
        }
        Ok(())
    }

    /// Filters one plane of the current frame.
    pub fn plane(&mut self, lines: Lines, pixels: FrameMut<'_>) -> Result<()> {
        let lines = self.check(lines)?;
        self.filter(0, lines, pixels)
    }

    fn filter(&mut self, channel: usize, lines: Lines, pixels: FrameMut<'_>) -> Result<()> {
        let processor = self.lanes.get(channel, &self.progress);
        let before = processor.specks_mended();
        processor.filter_in_place(lines, pixels)?;
        self.mended += processor.specks_mended() - before;
        Ok(())
    }

    /// Measures and filters each channel of a plane as a grey picture. `before` is how many channels
    /// the frame has ahead of this plane. Returns how many it has with it.
    pub fn apart(
        &mut self,
        before: usize,
        lines: Lines,
        (bytes, stride): (&mut [u8], usize),
        is_interlaced: bool,
    ) -> Result<usize> {
        let (channels, height) = (Channels::of(lines)?, bytes.len() / stride);
        let (grey, len) = (self.check(channels.grey)?, channels.grey.bytes());
        for channel in 0..channels.count {
            let mut alone: Vec<u8> = channels
                .values(bytes, stride, channel)
                .flatten()
                .map(|byte| *byte)
                .collect();
            self.start(
                before + channel + 1,
                (grey, Frame::new(&alone, height, len)),
                None,
                is_interlaced,
            )?;
            self.filter(
                before + channel + 1,
                grey,
                FrameMut::new(&mut alone, height, len),
            )?;
            let places = channels.values(bytes, stride, channel).flatten();
            places.zip(alone).for_each(|(place, byte)| *place = byte);
        }
        Ok(before + channels.count)
    }

    /// A filter for one plane or field of the current frame, a line at a time.
    pub fn stream(&mut self, lines: Lines) -> Result<LineFilter> {
        let lines = self.check(lines)?;
        Ok(self.processor().stream(lines)?)
    }

    /// Has the next frame owe nothing to those before it.
    pub fn reset(&mut self) {
        self.lanes.reset();
    }

    /// Filters a picture as the next frame. Its bands are always filtered apart.
    pub fn picture(&mut self, picture: &mut Picture) -> Result<()> {
        let is_plain = !picture.metadata.signed && !picture.metadata.zero_is_white;
        ensure!(
            is_plain || !self.sensor.bayer && self.sensor.bits.is_none(),
            "--bits and --bayer need unsigned values with zero as black"
        );
        if self.sensor.bayer && !picture.bands.is_empty() {
            return Err(as_flag(VideoError::Bayer));
        }
        self.part(picture, self.sensor.is_apart.then_some(0))?;
        let first = picture.channels;
        (first..)
            .zip(&mut picture.bands)
            .try_for_each(|(before, band)| self.part(band, Some(before)))
    }

    /// A picture without its bands, or one band. `before` is as for [`apart`](Self::apart).
    fn part(&mut self, picture: &mut Picture, before: Option<usize>) -> Result<()> {
        if picture.metadata.kind == PageKind::Mask {
            return Ok(());
        }
        let lines = Lines::new(picture.format(), picture.width, picture.maxval);
        let holes = picture.fill_holes(1 + usize::from(self.sensor.bayer));
        if let Some(before) = before {
            let bytes = bytemuck::must_cast_slice_mut(&mut picture.values);
            self.apart(before, lines, (bytes, lines.bytes()), false)?;
        } else {
            self.start_frame((lines, picture.frame()), None, false)?;
            self.plane(lines, picture.frame_mut())?;
        }
        picture.restore_holes(holes);
        Ok(())
    }

    /// The noise that [`picture`](Self::picture) would measure.
    pub fn estimate(mut self, picture: &Picture) -> Result<U28F4> {
        let lines = self.check(Lines::new(picture.format(), picture.width, picture.maxval))?;
        self.processor().start_frame(lines, picture.frame())?;
        Ok(self.processor().noise().sigma)
    }

    /// Clears the progress bar, and says how far the noise varied and how many specks there were.
    pub fn finish(self) {
        let was_idle = self.has_history() && !self.begun.is_empty() && !self.has_gone_on;
        let has_specks = matches!(self.lanes.filter, Filter::Denoise(settings) if settings.specks);
        drop((self.progress, self.lanes));
        if was_idle {
            warn(
                "--temporal had no earlier frame to use, since the input is no video or time series",
            );
        }
        self.findings.into_iter().for_each(Findings::finish);
        let specks = format!(
            "{} speck{}",
            self.mended,
            if self.mended == 1 { "" } else { "s" }
        );
        match self.frames {
            1 if has_specks => tell("mended", specks),
            2.. if has_specks => tell("mended", format_args!("{specks} in {} frames", self.frames)),
            _ => {}
        }
    }
}

fn as_flag(error: VideoError) -> anyhow::Error {
    anyhow!("{}{error}", if error.names_setting() { "--" } else { "" })
}
