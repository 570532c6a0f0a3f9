//! Whole frames, as a stream over their lines.

#[cfg(feature = "std")]
mod bands;
#[cfg(feature = "std")]
mod crew;
#[cfg(feature = "std")]
mod team;

#[cfg(feature = "std")]
pub use bands::Bands;
#[cfg(feature = "std")]
pub(crate) use crew::Crew;
#[cfg(feature = "std")]
pub(crate) use team::{Member, Progress, Recipe, Span, Team};

use crate::error::{FrameError, LineError};
use crate::invariant::Assured;
use crate::sample::Unit;
use crate::stream::{Engine, Memory, Pipeline, Routine, Stream};

/// An image to read. Its width and format are the filter's.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a> {
    bytes: &'a [u8],
    pub(crate) height: usize,
    stride: usize,
}

/// An image to write. The padding between its lines is left alone.
#[derive(Debug)]
pub struct FrameMut<'a> {
    bytes: &'a mut [u8],
    height: usize,
    stride: usize,
}

impl<'a> Frame<'a> {
    /// `height` lines that start `stride` elements apart. The last needs no padding.
    pub fn new<T: Unit>(data: &'a [T], height: usize, stride: usize) -> Self {
        Self {
            bytes: bytemuck::must_cast_slice(data),
            height,
            stride: stride.saturating_mul(size_of::<T>()),
        }
    }

    pub(crate) fn line(&self, row: usize, len: usize) -> &'a [u8] {
        let rest = self.bytes.get(row * self.stride..);
        rest.and_then(|rest| rest.get(..len)).assured()
    }

    /// Lets the routine of an `engine` that has checked it look ahead.
    #[inline(always)]
    pub(crate) fn show(&self, engine: &mut Engine<impl Routine>, memory: &mut [u8]) {
        let len = engine.line_bytes();
        engine.preview(memory, self.height, &|row| self.line(row, len));
    }

    /// Every `count`th line, from line `first`.
    #[cfg(feature = "std")]
    pub(crate) fn field(self, first: usize, count: usize) -> Self {
        Self {
            bytes: self.bytes.get(first * self.stride..).assured(),
            height: (self.height - first).div_ceil(count),
            stride: self.stride.saturating_mul(count),
        }
    }

    /// Where a line starts, or would.
    #[cfg(vector)]
    fn address(&self, row: usize) -> usize {
        self.bytes
            .as_ptr()
            .addr()
            .wrapping_add(row.wrapping_mul(self.stride))
    }

    pub(crate) fn check_shape(&self, line_bytes: usize) -> Result<(), FrameError> {
        let last = self.height.checked_sub(1).ok_or(FrameError::Empty)?;
        let needed = last.saturating_mul(self.stride).saturating_add(line_bytes);
        if self.stride < line_bytes {
            Err(FrameError::Stride {
                needed: line_bytes,
                found: self.stride,
            })
        } else if self.bytes.len() < needed {
            Err(FrameError::TooShort {
                needed,
                found: self.bytes.len(),
            })
        } else {
            Ok(())
        }
    }
}

impl<'a> FrameMut<'a> {
    /// `height` lines that start `stride` elements apart. The last needs no padding.
    pub fn new<T: Unit>(data: &'a mut [T], height: usize, stride: usize) -> Self {
        Self {
            bytes: bytemuck::must_cast_slice_mut(data),
            height,
            stride: stride.saturating_mul(size_of::<T>()),
        }
    }

    /// As [`Frame::field`].
    #[cfg(feature = "std")]
    pub(crate) fn field(&mut self, first: usize, count: usize) -> FrameMut<'_> {
        let Frame { height, stride, .. } = self.as_frame().field(first, count);
        let bytes = self.bytes.get_mut(first * self.stride..).assured();
        FrameMut::new(bytes, height, stride)
    }

    pub(crate) fn as_frame(&self) -> Frame<'_> {
        Frame {
            bytes: self.bytes,
            height: self.height,
            stride: self.stride,
        }
    }

    fn line(&mut self, row: usize, len: usize) -> &mut [u8] {
        let rest = self.bytes.get_mut(row * self.stride..);
        rest.and_then(|rest| rest.get_mut(..len)).assured()
    }
}

/// Finds every fault before anything is written. Without an `input`, the output is its own.
fn check(
    engine: &Engine<impl Routine>,
    input: Option<Frame<'_>>,
    output: Frame<'_>,
) -> Result<(), FrameError> {
    if !engine.is_idle() {
        return Err(FrameError::Busy);
    }
    let (input, len) = (input.unwrap_or(output), engine.line_bytes());
    input.check_shape(len)?;
    output.check_shape(len)?;
    if input.height != output.height {
        return Err(FrameError::Heights {
            input: input.height,
            output: output.height,
        });
    }
    (0..input.height).try_for_each(|row| {
        let checked = engine.check(input.line(row, len));
        checked.map_err(|error| FrameError::Line { row, error })
    })
}

/// Some lines of a checked frame, with the neighbouring lines that they depend on.
struct Band<'a> {
    above: Frame<'a>,
    /// Absent when filtering in place. Output trails input, so no line is overwritten unread.
    input: Option<Frame<'a>>,
    output: FrameMut<'a>,
    below: Frame<'a>,
}

impl Band<'_> {
    /// Calls `tick` for each line of the output.
    fn filter(mut self, pipeline: &mut Pipeline<impl Routine>, memory: &mut [u8], tick: impl Fn()) {
        let len = pipeline.engine.line_bytes();
        let (start, end) = (self.above.height, self.above.height + self.output.height);
        let (mut read, mut written) = (0, 0);
        while written < end {
            let line = if read < start {
                Some(self.above.line(read, len))
            } else if read < end {
                Some(
                    self.input
                        .unwrap_or(self.output.as_frame())
                        .line(read - start, len),
                )
            } else {
                (read - end < self.below.height).then(|| self.below.line(read - end, len))
            };
            read += 1;
            #[cfg(vector)]
            {
                let (input, output) = (
                    self.input.unwrap_or(self.output.as_frame()),
                    self.output.as_frame(),
                );
                pipeline.engine.upcoming = Some([
                    input.address(read.saturating_sub(start)),
                    output.address(written.saturating_sub(start)),
                ]);
            }
            let finished = match line {
                Some(line) => pipeline.engine.take(memory, line),
                None => pipeline.engine.drain(memory),
            };
            if finished {
                if written >= start {
                    pipeline.pack(memory, Some(self.output.line(written - start, len)));
                    tick();
                }
                written += 1;
            }
        }
        #[cfg(vector)]
        {
            pipeline.engine.upcoming = None;
        }
        pipeline.engine.reset();
    }
}

impl<M: Memory> Stream<M> {
    /// Filters a whole frame into another. On an error, nothing is written.
    ///
    /// ```
    /// use halfwin::{Config, Frame, FrameMut, Kernel, Stream, U14F2};
    ///
    /// const CONFIG: Config = Config::new(Kernel::Gc, 3);
    /// let mut rows = [U14F2::ZERO; CONFIG.buffer_len()];
    /// let speck = [9u8, 9, 9, 0, /**/ 9, 200, 9, 0, /**/ 9, 9, 9];
    /// let mut clean = [0u8; 9];
    /// Stream::new(CONFIG, &mut rows)?
    ///     .filter_frame(Frame::new(&speck, 3, 4), FrameMut::new(&mut clean, 3, 3))?;
    /// assert_eq!(clean, [9; 9]);
    /// # Ok::<(), Box<dyn core::error::Error>>(())
    /// ```
    pub fn filter_frame(
        &mut self,
        input: Frame<'_>,
        output: FrameMut<'_>,
    ) -> Result<(), FrameError> {
        filter_whole(self.parts(), Some(input), output)
    }

    /// Filters a whole frame where it lies. On an error, nothing is written.
    pub fn filter_in_place(&mut self, frame: FrameMut<'_>) -> Result<(), FrameError> {
        filter_whole(self.parts(), None, frame)
    }
}

/// Without an `input`, filters the output where it lies.
pub(crate) fn filter_whole<'a>(
    (pipeline, memory): (&mut Pipeline<impl Routine>, &mut [u8]),
    input: Option<Frame<'a>>,
    output: FrameMut<'a>,
) -> Result<(), FrameError> {
    check(&pipeline.engine, input, output.as_frame())?;
    let routine = &mut pipeline.engine.routine;
    if let Some(row) = (0..output.height).find(|row| !routine.holds(row + 1)) {
        let error = LineError::HistoryFull;
        return Err(FrameError::Line { row, error });
    }
    routine.expect(output.height);
    input
        .unwrap_or(output.as_frame())
        .show(&mut pipeline.engine, memory);
    let nothing = Frame::new::<u8>(&[], 0, 0);
    let band = Band {
        above: nothing,
        input,
        output,
        below: nothing,
    };
    band.filter(pipeline, memory, || {});
    Ok(())
}
