//! The library's filters behind one face, for whatever planes an input turns out to have.

mod noise;
mod sensor;

use std::num::NonZeroUsize;

use anyhow::{Result, ensure};
use halfwin::{
    Bands, Config, Denoise, DenoiseBands, Format, Frame, FrameMut, HeapDenoiser, HeapStream,
    LineError,
};

pub use noise::Denoising;
use noise::Gauge;
pub use sensor::Sensor;

use crate::picture::Picture;
use crate::progress::Progress;

/// What to compute.
#[derive(Clone, Copy)]
pub enum Filter {
    /// Its width, format and maxval are filled in for each plane.
    Kernel(Config),
    Denoise(Denoising),
}

/// The shape of one plane's lines.
#[derive(Clone, Copy, PartialEq)]
pub struct Lines {
    pub format: Format,
    pub width: usize,
    pub maxval: u16,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// The whole picture, or its luma.
    Main,
    Chroma,
    /// Passes through untouched.
    Alpha,
}

impl Lines {
    pub fn new(format: Format, width: usize, maxval: u16) -> Self {
        Self {
            format,
            width,
            maxval,
            role: Role::Main,
        }
    }

    pub fn bytes(self) -> usize {
        self.format.line_bytes(self.width)
    }

    /// `config`, for these lines.
    pub fn kernel(self, config: Config) -> Config {
        let config = config
            .width(self.width)
            .format(self.format)
            .maxval(self.maxval);
        match self.role {
            Role::Alpha => config.iterations(0),
            Role::Chroma if config.luma_only => config.iterations(0),
            _ => config,
        }
    }

    fn denoise(self, settings: Denoising) -> Denoise {
        let config = Denoise::new(settings.preset, self.width).format(self.format);
        config
            .maxval(self.maxval)
            .chroma_plane(self.role == Role::Chroma)
    }
}

/// Filters the planes of one frame after another, and keeps its threads' memory between them.
pub struct Worker {
    filter: Filter,
    sensor: Sensor,
    threads: NonZeroUsize,
    pub progress: Progress,
    /// The filters of the last few planes.
    teams: Vec<(Lines, Team)>,
    gauge: Gauge,
}

enum Team {
    Kernel(Bands),
    Denoise(DenoiseBands),
}

impl Worker {
    /// A frame has at most this many kinds of plane.
    const TEAMS: usize = 3;

    pub fn new(filter: Filter, threads: NonZeroUsize) -> Self {
        Self {
            filter,
            sensor: Sensor::default(),
            threads,
            progress: Progress::new(),
            teams: Vec::new(),
            gauge: Gauge::default(),
        }
    }

    /// Has every plane read as `sensor` says.
    pub fn with_sensor(self, sensor: Sensor) -> Self {
        Self { sensor, ..self }
    }

    /// Refuses settings that do not suit these lines. Returns the lines as they will be read.
    pub fn check(&self, lines: Lines) -> Result<Lines> {
        let lines = self.sensor.apply(lines)?;
        match self.filter {
            Filter::Kernel(config) => lines.kernel(config).check()?,
            Filter::Denoise(settings) => {
                lines.denoise(settings).check()?;
                settings.check(lines.maxval)?;
            }
        }
        Ok(lines)
    }

    /// Whether [`start_frame`](Self::start_frame) needs to see pixels.
    pub fn measures(&self) -> bool {
        matches!(self.filter, Filter::Denoise(Denoising { sigma: None, .. }))
    }

    /// Starts the next frame of a video, given its main plane or the top of that.
    pub fn start_frame(&mut self, lines: Lines, pixels: Frame<'_>) -> Result<()> {
        let lines = self.check(lines)?;
        match self.filter {
            Filter::Denoise(settings) => {
                self.gauge
                    .measure(settings, lines.denoise(settings), pixels)
            }
            Filter::Kernel(_) => Ok(()),
        }
    }

    /// Filters one plane of the current frame.
    pub fn plane(&mut self, lines: Lines, pixels: FrameMut<'_>) -> Result<()> {
        let lines = self.check(lines)?;
        let index = match self.teams.iter().position(|team| team.0 == lines) {
            Some(index) => index,
            None => {
                if self.teams.len() == Self::TEAMS {
                    self.teams.clear();
                }
                self.teams.push((lines, self.team(lines)?));
                self.teams.len() - 1
            }
        };
        let (noise, shot) = self.gauge.noise(lines.role);
        Ok(match &mut self.teams[index].1 {
            Team::Kernel(bands) => bands.filter_in_place(pixels),
            Team::Denoise(bands) => {
                bands.set_noise(noise);
                bands.set_shot_noise(shot);
                bands.filter_in_place(pixels)
            }
        }?)
    }

    /// A filter for one plane of the current frame, a line at a time.
    pub fn stream(&self, lines: Lines) -> Result<Stream> {
        let lines = self.check(lines)?;
        Ok(match self.filter {
            Filter::Kernel(config) => Stream::Kernel(HeapStream::on_heap(lines.kernel(config))?),
            Filter::Denoise(settings) => {
                let mut denoiser = HeapDenoiser::on_heap(lines.denoise(settings))?;
                let (noise, shot) = self.gauge.noise(lines.role);
                denoiser.set_noise(noise);
                denoiser.set_shot_noise(shot);
                Stream::Denoise(denoiser)
            }
        })
    }

    /// Has the next frame's noise owe nothing to the frames before it.
    pub fn forget_noise(&mut self) {
        self.gauge.forget();
    }

    /// Filters a picture as the next frame.
    pub fn picture(&mut self, picture: &mut Picture) -> Result<()> {
        let lines = Lines::new(picture.format(), picture.width, picture.maxval);
        let is_plain = !picture.metadata.signed && !picture.metadata.zero_is_white;
        ensure!(
            is_plain || self.sensor == Sensor::default(),
            "--bits and --bayer need unsigned values with zero as black"
        );
        self.start_frame(lines, picture.frame())?;
        self.plane(lines, picture.frame_mut())
    }

    /// Clears the progress bar, and says how far the noise varied.
    pub fn finish(self) {
        drop((self.progress, self.teams));
        self.gauge.summarise();
    }

    fn team(&self, lines: Lines) -> Result<Team> {
        let mut team = match self.filter {
            Filter::Kernel(config) => Team::Kernel(Bands::new(lines.kernel(config), self.threads)?),
            Filter::Denoise(settings) => {
                Team::Denoise(DenoiseBands::new(lines.denoise(settings), self.threads)?)
            }
        };
        match (&mut team, self.progress.reporter()) {
            (Team::Kernel(bands), Some(reporter)) => bands.on_progress(reporter),
            (Team::Denoise(bands), Some(reporter)) => bands.on_progress(reporter),
            (_, None) => {}
        }
        Ok(team)
    }
}

pub enum Stream {
    Kernel(HeapStream),
    Denoise(HeapDenoiser),
}

impl Stream {
    pub fn push(&mut self, line: &[u8]) -> Result<Option<&[u8]>, LineError> {
        match self {
            Self::Kernel(stream) => stream.push(line),
            Self::Denoise(stream) => stream.push(line),
        }
    }

    pub fn flush(&mut self) -> Option<&[u8]> {
        match self {
            Self::Kernel(stream) => stream.flush(),
            Self::Denoise(stream) => stream.flush(),
        }
    }
}
