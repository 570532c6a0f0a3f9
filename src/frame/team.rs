//! Frames on several threads, as streams over overlapping bands.

use core::fmt;
use core::num::NonZeroUsize;
use core::ops::Range;
use core::sync::atomic::{AtomicUsize, Ordering};
use std::boxed::Box;
use std::sync::Mutex;
use std::thread;
use std::vec::Vec;

use super::{Band, Frame, FrameMut, check};
use crate::error::{ConfigError, FrameError};
use crate::stream::{Pipeline, Routine};

/// Bands start on a multiple of this, which keeps the parity of four-color rows in a mosaic.
const PHASE: usize = 4;

/// Settings from which each thread's stream is made.
pub(crate) trait Recipe: Copy + fmt::Debug {
    type Routine: Routine + Send;

    fn on_heap(self) -> Result<Member<Self>, ConfigError>;
}

/// A stream and its memory.
type Member<C> = (Pipeline<<C as Recipe>::Routine>, Vec<u32>);

pub(crate) struct Team<C: Recipe> {
    config: C,
    threads: usize,
    own: Member<C>,
    /// The other threads' streams, made when first needed.
    others: Vec<Member<C>>,
    /// When filtering in place, copies of the lines around each band.
    overlaps: Vec<u8>,
    progress: Option<Box<dyn Fn(usize, usize) + Send + Sync>>,
}

impl<C: Recipe> Team<C> {
    pub(crate) fn new(config: C, threads: NonZeroUsize) -> Result<Self, ConfigError> {
        Ok(Self {
            config,
            threads: threads.get(),
            own: config.on_heap()?,
            others: Vec::new(),
            overlaps: Vec::new(),
            progress: None,
        })
    }

    pub(crate) fn on_progress(&mut self, report: impl Fn(usize, usize) + Send + Sync + 'static) {
        self.progress = Some(Box::new(report));
    }

    /// Shows the state of the type that is called `name`.
    pub(crate) fn debug(&self, name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(name)
            .field("config", &self.config)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }

    /// Without an `input`, filters the output where it lies. `set` brings each routine's settings up to date.
    pub(crate) fn filter(
        &mut self,
        input: Option<Frame<'_>>,
        output: FrameMut<'_>,
        set: impl Fn(&mut C::Routine) + Sync,
    ) -> Result<(), FrameError> {
        let engine = &self.own.0.engine;
        check(engine, input, output.as_frame())?;
        let (height, len) = (output.height, engine.line_bytes());
        let overlap = engine.latency().next_multiple_of(PHASE);
        let count = self.prepare(height / overlap.max(PHASE));
        let band_height = height.div_ceil(count).next_multiple_of(PHASE);
        let starts = (0..height).step_by(band_height);
        let spans = starts.map(|start| {
            let end = height.min(start + band_height);
            [
                start.saturating_sub(overlap)..start,
                start..end,
                end..height.min(end + overlap),
            ]
        });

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
        let bands = Mutex::new(spans.zip(pieces).map(|([above, rows, below], bytes)| Band {
            above: neighbours(above),
            output: FrameMut::new(bytes, rows.len(), stride),
            input: input.map(|input| input.rows(rows)),
            below: neighbours(below),
        }));
        let (progress, done) = (self.progress.as_deref(), AtomicUsize::new(0));
        let tick = || {
            if let Some(progress) = progress {
                progress(done.fetch_add(1, Ordering::Relaxed) + 1, height);
            }
        };
        let work = |(pipeline, memory): &mut Member<C>| {
            let memory = bytemuck::must_cast_slice_mut(memory);
            set(&mut pipeline.engine.routine);
            while let Some(band) = bands.lock().ok().and_then(|mut bands| bands.next()) {
                pipeline.engine.discard(band.above.height);
                band.filter(pipeline, memory, tick);
            }
        };
        thread::scope(|scope| {
            for stream in self.others.iter_mut().take(count - 1) {
                // A thread that cannot start leaves its band to the rest.
                let _ = thread::Builder::new().spawn_scoped(scope, || work(stream));
            }
            work(&mut self.own);
        });
        Ok(())
    }

    /// Makes streams for up to `most` bands, as memory allows, and says how many bands to use.
    fn prepare(&mut self, most: usize) -> usize {
        let wanted = most.clamp(1, self.threads);
        while self.others.len() + 1 < wanted
            && let Ok(stream) = self.config.on_heap()
        {
            self.others.push(stream);
        }
        wanted.min(self.others.len() + 1)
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
