//! Takes lines into the ring of rows, and runs a routine on them. It knows no filter by name.

use super::arrival::Arrival;
use super::layout::Layout;
use super::routine::{Plan, Preview, Routine};
use super::rows::Rows;
use crate::codec::{CheckFn, Codec, CopyFn};
use crate::config::Lines;
use crate::error::{ConfigError, LineError};
use crate::invariant::{Assured, broken};
use crate::row::ALIGN;
use crate::simd::Simd;

/// Past this, line numbers step back, so that a frame may be endless. It exceeds any latency.
const LINE_LIMIT: usize = 1 << 20;

/// The length of that step, which keeps the low 6 bits of a row's number, in a mosaic too.
const LINE_CYCLE: usize = 128;

pub(crate) struct Engine<R> {
    pub(crate) routine: R,
    pub(super) layout: Layout,
    pub(super) simd: Simd,
    unpack: CopyFn,
    check: Option<CheckFn>,
    maxval: u16,
    /// log2 of a sample's size in bytes.
    pub(super) shift: u8,
    lag: usize,
    /// How many slots behind the newest row a finished row lies.
    finished: usize,
    /// Bytes skipped to align the rows.
    pub(super) skip: usize,
    /// The number of the next line, counting those of a flush.
    line: usize,
    /// Lines since the last real one.
    past_end: usize,
    /// The slot of the last line.
    slot: usize,
    /// As in [`Arrival`].
    #[cfg(vector)]
    pub(crate) upcoming: Option<[usize; 2]>,
    #[cfg(feature = "std")]
    lead_in: bool,
}

impl<R: Routine> Engine<R> {
    /// For checked `lines`. `address` is where the memory starts, and `len` its length in samples.
    #[inline(always)]
    pub(super) fn new<S>(
        lines: &Lines,
        Plan { extent, routine }: Plan<R>,
        codec: Codec,
        address: usize,
        len: usize,
    ) -> Result<Self, ConfigError> {
        let layout = Layout::new(lines, extent);
        if len < layout.buffer_len() {
            return Err(ConfigError::BufferTooSmall {
                needed: layout.buffer_len(),
                found: len,
            });
        }
        Ok(Self {
            routine,
            layout,
            simd: lines.simd()?,
            unpack: codec.unpack,
            check: codec.check,
            maxval: lines.maxval,
            shift: size_of::<S>().ilog2() as u8,
            lag: extent.lag,
            finished: extent.finished(),
            skip: address.wrapping_neg() % (2 * ALIGN),
            line: 0,
            past_end: 0,
            slot: 0,
            #[cfg(vector)]
            upcoming: None,
            #[cfg(feature = "std")]
            lead_in: false,
        })
    }

    pub(crate) fn line_bytes(&self) -> usize {
        self.layout.line_bytes
    }

    pub(crate) fn latency(&self) -> usize {
        self.lag * self.layout.period
    }

    /// Says how many lines at the top of each frame from now on are thrown away, which saves work
    /// once they are all that the rest depend on.
    #[cfg(feature = "std")]
    pub(crate) fn discard(&mut self, lines: usize) {
        self.lead_in = lines >= self.latency();
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.line == 0 || self.past_end > 0 && self.past_end == self.latency()
    }

    pub(crate) fn reset(&mut self) {
        (self.line, self.past_end) = (0, 0);
    }

    pub(crate) fn check_length(&self, line: &[u8]) -> Result<(), LineError> {
        let (expected, found) = (self.layout.line_bytes, line.len());
        if found == expected {
            Ok(())
        } else {
            Err(LineError::Length { expected, found })
        }
    }

    pub(crate) fn check(&self, line: &[u8]) -> Result<(), LineError> {
        self.check_length(line)?;
        match self.check {
            Some(check) => check(self.simd, line, self.maxval),
            None => Ok(()),
        }
    }

    /// Takes a line, unless it is invalid. Returns whether that finished a row.
    pub(crate) fn push(&mut self, memory: &mut [u8], line: &[u8]) -> Result<bool, LineError> {
        if self.past_end > 0 && !self.is_idle() {
            return Err(LineError::Flushing);
        }
        self.check(line)?;
        if !self
            .routine
            .holds(if self.past_end > 0 { 1 } else { self.line + 1 })
        {
            return Err(LineError::HistoryFull);
        }
        Ok(self.take(memory, line))
    }

    /// Takes a line that has passed `check`, when no flush is under way. Returns whether that
    /// finished a row.
    pub(crate) fn take(&mut self, memory: &mut [u8], line: &[u8]) -> bool {
        if self.past_end > 0 {
            self.reset();
        }
        if self.line == 0 {
            self.routine.start_frame();
        }
        self.advance(memory, Some(line))
    }

    /// Shows the routine a whole frame of checked lines, before the first is taken.
    #[inline(always)]
    pub(crate) fn preview<'a>(
        &'a mut self,
        memory: &'a mut [u8],
        height: usize,
        lines: &'a dyn Fn(usize) -> &'a [u8],
    ) {
        let Some((bytes, _)) = self.split(memory) else {
            return broken();
        };
        let preview = Preview {
            arrival: self.arrival(&self.layout, 0),
            rows: Rows {
                bytes,
                shift: self.shift,
            },
            unpack: self.unpack,
            lines,
            height,
        };
        self.routine.preview(preview);
    }

    /// Finishes one of the frame's remaining rows, if there is one.
    pub(crate) fn drain(&mut self, memory: &mut [u8]) -> bool {
        while self.line > 0 && self.past_end < self.latency() {
            self.past_end += 1;
            if self.advance(memory, None) {
                return true;
            }
        }
        self.reset();
        false
    }

    /// Whether the last call finished a row.
    pub(super) fn has_finished(&self) -> bool {
        self.line > self.latency()
    }

    /// Where the row that was last finished starts, in bytes from the first aligned one.
    #[inline(always)]
    pub(super) fn finished_row(&self) -> usize {
        self.last_arrival().behind(self.finished) << (self.shift & 3)
    }

    #[inline(always)]
    pub(super) fn last_arrival(&self) -> Arrival<'_> {
        self.arrival(&self.layout, self.line.wrapping_sub(1))
    }

    /// The row that the line numbered `line` belongs to, if that line has the newest slot. It
    /// borrows only `layout`, which leaves the routine free.
    #[inline(always)]
    fn arrival<'a>(&self, layout: &'a Layout, line: usize) -> Arrival<'a> {
        // A period is 1 or 2, so this is both the shift that divides by it and the remainder's mask.
        let mosaic = (self.layout.period - 1) & 1;
        Arrival {
            layout,
            simd: self.simd,
            row: line >> mosaic,
            past_end: (self.past_end + mosaic) >> mosaic,
            slot: self.slot,
            #[cfg(vector)]
            upcoming: self.upcoming,
            origin: self.layout.lead + (line & mosaic) * self.layout.row_len,
            #[cfg(feature = "std")]
            lead_in: self.lead_in,
        }
    }

    /// Takes in a line, or the lack of one. Returns whether that finished a row.
    #[cfg_attr(not(vector), inline(never))]
    fn advance(&mut self, memory: &mut [u8], input: Option<&[u8]>) -> bool {
        let line = self.line;
        self.line = if line < LINE_LIMIT {
            line + 1
        } else {
            line + 1 - LINE_CYCLE
        };
        if line & (self.layout.period - 1) == 0 {
            self.slot = if self.slot + 1 < self.layout.slots {
                self.slot + 1
            } else {
                0
            };
        }

        let (arrival, planes) = (self.arrival(&self.layout, line), self.layout.planes());
        let Some((bytes, _)) = self.split(memory) else {
            return broken();
        };
        let mut rows = Rows {
            bytes,
            shift: self.shift,
        };
        if let Some(input) = input {
            let start = rows.to_bytes(arrival.behind(0));
            (self.unpack)(
                self.simd,
                planes,
                input,
                rows.bytes.get_mut(start..).assured(),
            );
        }

        self.routine.run(arrival, &mut rows);
        line >= self.latency()
    }

    /// The aligned rows, and the output line.
    #[inline(always)]
    pub(crate) fn split<'m>(&self, memory: &'m mut [u8]) -> Option<(&'m mut [u8], &'m mut [u8])> {
        let end = self.layout.rows_end << (self.shift & 3);
        let (rows, rest) = memory.get_mut(self.skip..)?.split_at_mut_checked(end)?;
        Some((rows, rest.get_mut(..self.layout.line_bytes)?))
    }
}
