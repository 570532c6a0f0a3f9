//! Whole videos: frames of several planes or fields, on several threads, with their noise measured.
//!
//! The command, the Python package and the GStreamer plugin all filter through a [`Processor`].
//!
//! ```
//! use halfwin::video::{Denoising, Filter, Lines, Processor, Role};
//! use halfwin::{Format, Frame, FrameMut, Preset};
//!
//! let filter = Filter::Denoise(Denoising::new(Preset::Fast));
//! let mut video = Processor::new(filter, std::thread::available_parallelism()?);
//!
//! // One frame of NV12.
//! let (mut y, mut uv) = (vec![90u8; 640 * 480], vec![128u8; 640 * 240]);
//! let luma = Lines::new(Format::Gray8, 640, 255);
//! let chroma = Lines::new(Format::Uv8, 320, 255).role(Role::Chroma);
//! video.start_frame(luma, Frame::new(&y, 480, 640))?;
//! video.filter_in_place(luma, FrameMut::new(&mut y, 480, 640))?;
//! video.filter_in_place(chroma, FrameMut::new(&mut uv, 240, 640))?;
//! assert_eq!(video.noise().sigma, 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod denoising;
mod error;
mod filter;
mod line_filter;
mod lines;
mod memories;
mod meter;
mod shot;
mod smoothing;

use core::fmt;
use core::num::NonZeroUsize;
use std::boxed::Box;
use std::vec::Vec;

pub use denoising::Denoising;
pub use error::VideoError;
pub use filter::Filter;
pub use line_filter::LineFilter;
pub use lines::{Lines, Role};

use crate::config::{Config, Denoise};
use crate::denoise::HeapDenoiser;
use crate::error::FrameError;
use crate::estimate::Pattern;
use crate::frame::{Crew, Frame, FrameMut, Progress, Recipe, Team};
use crate::noise::{Noise, ShotNoise};
use crate::stream::HeapStream;
use crate::temporal::Temporal;
use line_filter::Either;
use memories::Memories;
use meter::{Meter, Planes, Reading};

/// A frame has at most this many kinds of plane.
const TEAMS: usize = 3;

/// Filters the planes of one frame after another, and holds no frame back.
///
/// Call [`start_frame`](Self::start_frame), and then filter each plane. Sizes, formats and settings may
/// change between frames. While they stay the same, only the first frame allocates or starts threads.
///
/// If the denoiser [remembers](Denoising::remembers), give each frame's planes in the same order, since each has its own past.
/// A new size, format or preset starts afresh, and so does the frame after an error.
pub struct Processor {
    filter: Filter,
    fields: usize,
    crew: Crew,
    progress: Option<Box<Progress>>,
    /// The streams of the last few planes.
    kernels: Vec<Team<Config>>,
    denoisers: Vec<Team<Denoise>>,
    memories: Memories,
    meter: Meter,
    reading: Reading,
    mended: u64,
}

impl Processor {
    /// Prepares to use up to `threads` threads, the caller's included. They never change the result.
    pub fn new(filter: Filter, threads: NonZeroUsize) -> Self {
        Self {
            filter,
            fields: 1,
            crew: Crew::new(threads),
            progress: None,
            kernels: Vec::new(),
            denoisers: Vec::new(),
            memories: Memories::default(),
            meter: Meter::default(),
            reading: Reading::NONE,
            mended: 0,
        }
    }

    /// Replaces the filter. Do this between frames.
    pub fn set_filter(&mut self, filter: Filter) {
        self.filter = filter;
    }

    /// Says whether even and odd lines were taken at different times. Each field is then filtered as a
    /// picture of its own, and the noise is measured on the top one.
    pub fn set_interlaced(&mut self, is_interlaced: bool) {
        let fields = 1 + usize::from(is_interlaced);
        if core::mem::replace(&mut self.fields, fields) != fields {
            self.memories.clear();
        }
    }

    /// Says, for a video whose fields come as frames of their own, whether the next is a bottom field. Each
    /// is then compared with the last of its kind.
    pub fn set_bottom_field(&mut self, is_bottom: bool) {
        self.memories.is_bottom = is_bottom;
    }

    /// Has `report` called, from any of the threads, with the finished and total lines of a plane or field.
    pub fn on_progress(&mut self, report: impl Fn(usize, usize) + Send + Sync + 'static) {
        self.progress = Some(Box::new(report));
    }

    /// Starts the next frame, given its main plane. Noise is measured by a
    /// [`VideoEstimator`](crate::VideoEstimator).
    pub fn start_frame(&mut self, lines: Lines, pixels: Frame<'_>) -> Result<(), VideoError> {
        self.start_planes((lines, pixels), None)
    }

    /// The same for planar YUV, whose chroma is measured on its own planes: U and V, or one of pairs.
    pub fn start_planes(
        &mut self,
        (lines, pixels): (Lines, Frame<'_>),
        chroma: Option<(Lines, &[Frame<'_>])>,
    ) -> Result<(), VideoError> {
        self.memories.start_frame();
        self.mended = 0;
        self.filter.check(lines)?;
        let Filter::Denoise(settings) = self.filter else {
            return Ok(());
        };
        let fields = self.fields;
        let planes = |(lines, frames)| Planes {
            lines,
            frames,
            fields,
        };
        let main = [pixels];
        let reading = self
            .meter
            .read(settings, planes((lines, &main)), chroma.map(planes))?;
        if reading.shot.gain == 0 && self.reading.shot.gain > 0 {
            // Having followed the light, they would keep to the slower loops that can.
            self.denoisers.clear();
        }
        self.reading = reading;
        Ok(())
    }

    /// The noise that the current frame is denoised with.
    pub fn noise(&self) -> Noise {
        self.reading.noise
    }

    /// The shot noise that the current frame is denoised with.
    pub fn shot_noise(&self) -> ShotNoise {
        self.reading.shot
    }

    /// A colour filter's pattern that was seen while the current frame was measured.
    pub fn pattern(&self) -> Option<Pattern> {
        self.reading.pattern
    }

    /// How many samples have been mended as specks, in the planes of the current frame so far.
    pub fn specks_mended(&self) -> u64 {
        self.mended
    }

    /// Has the next frame's noise owe nothing to the frames before it.
    pub fn forget_noise(&mut self) {
        self.meter.forget();
    }

    /// Has the next frame owe nothing at all to those before it, as after a seek.
    pub fn reset(&mut self) {
        self.forget_noise();
        self.memories.clear();
    }

    /// Filters one plane of the current frame into another.
    pub fn filter_plane(
        &mut self,
        lines: Lines,
        input: Frame<'_>,
        output: FrameMut<'_>,
    ) -> Result<(), VideoError> {
        self.plane(lines, Some(input), output)
    }

    /// Filters one plane of the current frame where it lies.
    pub fn filter_in_place(
        &mut self,
        lines: Lines,
        pixels: FrameMut<'_>,
    ) -> Result<(), VideoError> {
        self.plane(lines, None, pixels)
    }

    /// A filter for one plane or field of the current frame, a line at a time on the caller's thread. It
    /// has no history, and so filters as for a first frame: the stripes of columns go only from its second.
    pub fn stream(&self, lines: Lines) -> Result<LineFilter, VideoError> {
        self.filter.check(lines)?;
        Ok(LineFilter(Box::new(match self.filter {
            Filter::Kernel(config) => Either::Kernel(HeapStream::on_heap(lines.kernel(config))?),
            Filter::Denoise(settings) => {
                let mut denoiser =
                    HeapDenoiser::on_heap(settings.config(lines).temporal(Temporal::Off))?;
                let (noise, shot) = self.noise_of(lines);
                denoiser.set_noise(noise);
                denoiser.set_shot_noise(shot);
                Either::Denoiser(denoiser)
            }
        })))
    }

    fn noise_of(&self, lines: Lines) -> (Noise, ShotNoise) {
        match lines.role {
            Role::Alpha => (Noise::NONE, ShotNoise::NONE),
            Role::Main | Role::Chroma => (self.reading.noise, self.reading.shot),
        }
    }

    fn plane(
        &mut self,
        lines: Lines,
        input: Option<Frame<'_>>,
        output: FrameMut<'_>,
    ) -> Result<(), VideoError> {
        let done = self.fields_of(lines, input, output);
        if done.is_err() {
            self.memories.clear();
        }
        done
    }

    fn fields_of(
        &mut self,
        lines: Lines,
        input: Option<Frame<'_>>,
        mut output: FrameMut<'_>,
    ) -> Result<(), VideoError> {
        self.filter.check(lines)?;
        let ((noise, shot), fields) = (self.noise_of(lines), self.fields);
        for first in 0..output.as_frame().height.clamp(1, fields) {
            let field = Field {
                crew: &mut self.crew,
                progress: self.progress.as_deref(),
                first,
                fields,
            };
            match self.filter {
                Filter::Kernel(config) => field.filter(
                    team(&mut self.kernels, lines.kernel(config))?,
                    input,
                    &mut output,
                    |_| (),
                ),
                Filter::Denoise(settings) => {
                    let team = match settings.config(lines) {
                        config if config.remembers() => self.memories.next(config)?,
                        config => team(&mut self.denoisers, config)?,
                    };
                    field.filter(team, input, &mut output, |chain| {
                        chain.state.noise = noise;
                        chain.state.set_shot_noise(shot);
                    })?;
                    self.mended += u64::from(team.specks_mended());
                    Ok(())
                }
            }?;
        }
        Ok(())
    }
}

impl fmt::Debug for Processor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Processor")
            .field("filter", &self.filter)
            .field("threads", &self.crew.threads())
            .finish_non_exhaustive()
    }
}

/// Finds or makes the team for `config`. The one that has waited longest makes room.
fn team<C: Recipe + PartialEq>(
    teams: &mut Vec<Team<C>>,
    config: C,
) -> Result<&mut Team<C>, VideoError> {
    let found = match teams.iter().position(|team| team.config == config) {
        Some(index) => teams.remove(index),
        None => {
            teams.truncate(TEAMS - 1);
            Team::new(config)?
        }
    };
    Ok(teams.insert_mut(0, found))
}

/// One field of a plane, or all of a progressive one, and the threads that filter it.
struct Field<'a> {
    crew: &'a mut Crew,
    progress: Option<&'a Progress>,
    first: usize,
    fields: usize,
}

impl Field<'_> {
    fn filter<C: Recipe>(
        self,
        team: &mut Team<C>,
        input: Option<Frame<'_>>,
        output: &mut FrameMut<'_>,
        set: impl Fn(&mut C::Routine) + Sync,
    ) -> Result<(), FrameError> {
        if (self.first, self.fields) == (0, 2) {
            // A fault in the second field must be found before the first is written.
            team.check(input, output.as_frame())?;
        }
        let input = input.map(|input| input.field(self.first, self.fields));
        team.filter(
            self.crew,
            self.progress,
            input,
            output.field(self.first, self.fields),
            set,
        )
    }
}
