//! Frames on several threads, as streams over overlapping bands.

use core::fmt;
use core::ops::Range;
use core::sync::atomic::{AtomicUsize, Ordering};
use std::vec::Vec;

use super::{Band, Crew, Frame, FrameMut, check};
use crate::error::{ConfigError, FrameError};
use crate::stream::{Pipeline, Routine};

/// Bands start on a multiple of this, which keeps the parity of four-color rows in a mosaic.
const PHASE: usize = 4;

/// A band this many times as tall as its overlap loses only a few percent to that.
const CHEAP: usize = 48;

/// Settings from which each thread's stream is made.
pub(crate) trait Recipe: Copy + fmt::Debug {
    type Routine: Routine + Send;

    fn on_heap(self) -> Result<Member<Self>, ConfigError>;

    /// The lines that a band needs on either side, and a power of two that it must start on a multiple of.
    fn margin(self) -> (usize, usize);

    /// Runs before each frame, with each band's stream and its [`Span`], and the frame itself.
    fn deal(
        self,
        _bands: &mut [Member<Self>],
        _spans: impl Iterator<Item = Span> + Clone,
        _frame: Frame<'_>,
    ) -> Result<(), FrameError> {
        Ok(())
    }
}

/// The lines above a band, its own, and those below it.
pub(crate) type Span = [Range<usize>; 3];

/// A stream and its memory.
pub(crate) type Member<C> = (Pipeline<<C as Recipe>::Routine>, Vec<u32>);

/// Is told a frame's finished and total lines.
pub(crate) type Progress = dyn Fn(usize, usize) + Send + Sync;

pub(crate) struct Team<C: Recipe> {
    pub(crate) config: C,
    /// The bands' streams. All but the first are made when first needed.
    pub(crate) members: Vec<Member<C>>,
    /// When filtering in place, copies of the lines around each band.
    overlaps: Vec<u8>,
}

impl<C: Recipe> Team<C> {
    pub(crate) fn new(config: C) -> Result<Self, ConfigError> {
        Ok(Self {
            config,
            members: std::vec![config.on_heap()?],
            overlaps: Vec::new(),
        })
    }

    /// Shows the state of the type that is called `name`.
    pub(crate) fn debug(&self, name: &str, crew: &Crew, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(name)
            .field("config", &self.config)
            .field("threads", &crew.threads())
            .finish_non_exhaustive()
    }

    /// Finds every fault that [`filter`](Self::filter) would.
    pub(crate) fn check(
        &mut self,
        input: Option<Frame<'_>>,
        output: Frame<'_>,
    ) -> Result<(), FrameError> {
        // A caller's progress report may have panicked in the middle of the last frame.
        self.members
            .iter_mut()
            .for_each(|(pipeline, _)| pipeline.engine.reset());
        check(&self.members[0].0.engine, input, output)
    }

    /// Without an `input`, filters the output where it lies. `set` brings each routine's settings up to date.
    pub(crate) fn filter(
        &mut self,
        crew: &mut Crew,
        progress: Option<&Progress>,
        input: Option<Frame<'_>>,
        output: FrameMut<'_>,
        set: impl Fn(&mut C::Routine) + Sync,
    ) -> Result<(), FrameError> {
        self.check(input, output.as_frame())?;
        let (height, len) = (output.height, self.members[0].0.engine.line_bytes());
        let (margin, phase) = self.config.margin();
        let (overlap, phase) = (margin.next_multiple_of(PHASE), phase.max(PHASE));
        let (most, threads) = (height / overlap.max(PHASE), crew.threads());
        // Where overlaps cost little, two bands a thread let a quick thread relieve a slow one.
        let each = if threads > 1 && most / threads >= 2 * CHEAP {
            2
        } else {
            1
        };
        let count = self.prepare(most.clamp(1, threads) * each);
        let band_height = height.div_ceil(count).next_multiple_of(phase);
        let starts = (0..height).step_by(band_height);
        let spans = starts.map(|start| {
            let end = height.min(start + band_height);
            [
                start.saturating_sub(overlap)..start,
                start..end,
                end..height.min(end + overlap),
            ]
        });

        self.config.deal(
            &mut self.members,
            spans.clone(),
            input.unwrap_or(output.as_frame()),
        )?;
        self.overlaps.clear();
        if input.is_none() {
            for row in spans
                .clone()
                .flat_map(|[above, _, below]| above.chain(below))
            {
                self.overlaps
                    .extend_from_slice(output.as_frame().line(row, len));
            }
        }
        let (copies, mut copied) = (Frame::new(&self.overlaps, 0, len), 0);
        let mut neighbours = |rows: Range<usize>| match input {
            Some(input) => input.rows(rows),
            None => {
                copied += rows.len();
                copies.rows(copied - rows.len()..copied)
            }
        };

        let stride = output.stride;
        let pieces = output.bytes.chunks_mut(band_height.saturating_mul(stride));
        let bands = spans.zip(pieces).map(|([above, rows, below], bytes)| Band {
            above: neighbours(above),
            output: FrameMut::new(bytes, rows.len(), stride),
            input: input.map(|input| input.rows(rows)),
            below: neighbours(below),
        });
        let done = AtomicUsize::new(0);
        let tick = || {
            if let Some(progress) = progress {
                progress(done.fetch_add(1, Ordering::Relaxed) + 1, height);
            }
        };
        crew.share(
            count,
            bands.zip(&mut self.members),
            |(band, (pipeline, memory))| {
                set(&mut pipeline.engine.routine);
                pipeline.engine.discard(band.above.height);
                pipeline
                    .engine
                    .routine
                    .own_lines(band.above.height..band.above.height + band.output.height);
                band.filter(pipeline, bytemuck::must_cast_slice_mut(memory), tick);
            },
        );
        Ok(())
    }

    /// Makes streams for up to `wanted` bands, as memory allows, and says how many bands to use.
    fn prepare(&mut self, wanted: usize) -> usize {
        while self.members.len() < wanted
            && let Ok(stream) = self.config.on_heap()
        {
            self.members.push(stream);
        }
        wanted.min(self.members.len())
    }
}

impl Frame<'_> {
    fn rows(self, rows: Range<usize>) -> Self {
        // The last line needs no padding, so no rows at all may start past the end.
        debug_assert!(rows.is_empty() || rows.start * self.stride < self.bytes.len());
        let start = rows.start.saturating_mul(self.stride);
        Self {
            bytes: self.bytes.get(start..).unwrap_or_default(),
            height: rows.len(),
            stride: self.stride,
        }
    }
}
