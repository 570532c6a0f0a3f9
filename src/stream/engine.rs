//! The stream's state machine, apart from who owns its memory.

use super::edges::copy_plane;
use super::layout::Layout;
use super::rows::Rows;
use super::schedule::{self, Arrival, Settings, SweepFn};
use crate::config::Config;
use crate::error::{ConfigError, LineError};
use crate::format::{Codec, Plane};
use crate::kernel::{Kernel, Sweep};
use crate::row::{self, ALIGN, LaneWord, PassFn, Simd};
use crate::sample::Sample;

/// Past this, line numbers step back by 4, so that a frame may be endless. It exceeds any latency.
const LINE_LIMIT: usize = 1 << 20;

pub(crate) struct Engine {
    layout: Layout,
    settings: Settings,
    codec: Codec,
    sweep: SweepFn,
    maxval: u16,
    /// log2 of a sample's size in bytes.
    shift: u8,
    /// How many slots behind the newest row a finished row lies.
    finished: usize,
    /// Bytes skipped to align the rows.
    skip: usize,
    /// The number of the next line, real or not.
    line: usize,
    /// Lines since the last real one.
    past_end: usize,
    /// The slot of the last line.
    slot: usize,
}

/// The code that some settings need.
struct Routines {
    run: PassFn,
    codec: Codec,
    sweep: SweepFn,
}

impl Routines {
    #[inline(always)]
    fn select<W: LaneWord>(config: &Config) -> Self {
        let (codec, sweep): (_, SweepFn) = match (config.sweep, config.kernel) {
            (Sweep::FourColor, _) => (Codec::select::<W, true>(config), schedule::four_color),
            (_, Kernel::Flow(_)) if config.format.is_rgb() => {
                (Codec::select::<W, false>(config), schedule::coupled)
            }
            _ => (Codec::select::<W, false>(config), schedule::simultaneous),
        };
        Self {
            run: row::select::<W>(config),
            codec,
            sweep,
        }
    }
}

impl Engine {
    /// `address` is where the memory starts, and `len` its length in samples.
    #[inline(always)]
    pub(super) fn new<S: Sample>(
        config: &Config,
        address: usize,
        len: usize,
    ) -> Result<Self, ConfigError> {
        // Before any call can see the settings, so that those that are constant stay known.
        let routines = match size_of::<S>() {
            2 => Routines::select::<u16>(config),
            _ => Routines::select::<u32>(config),
        };
        config.check()?;
        if let Some(bits) = S::FRACTION_BITS
            && bits != u32::from(config.fraction_bits)
        {
            return Err(ConfigError::SampleFraction {
                expected: config.fraction_bits,
                found: bits as u8,
            });
        }
        if size_of::<S>() == 2 && !config.fits_16_bits() {
            return Err(ConfigError::SampleTooNarrow);
        }
        let layout = Layout::new(config);
        if len < layout.buffer_len() {
            return Err(ConfigError::BufferTooSmall {
                needed: layout.buffer_len(),
                found: len,
            });
        }
        let simd = match config.simd {
            Some(simd) if !simd.is_available() => return Err(ConfigError::Simd(simd)),
            Some(simd) => simd,
            None => Simd::best(),
        };
        let (Routines { run, codec, sweep }, passes) = (routines, config.passes());
        Ok(Self {
            layout,
            settings: Settings {
                kernel: config.kernel,
                run,
                simd,
                passes,
                border: config.border,
                step: config.step.to_bits(),
                #[cfg(feature = "std")]
                lead_in: false,
            },
            codec,
            sweep,
            maxval: config.max_pixel(),
            shift: size_of::<S>().ilog2() as u8,
            finished: match config.sweep {
                Sweep::Simultaneous => 2 * passes,
                Sweep::FourColor => passes,
            },
            skip: address.wrapping_neg() % (2 * ALIGN),
            line: 0,
            past_end: 0,
            slot: 0,
        })
    }

    /// Turns an engine of one simultaneous iteration into one that only gathers windows.
    #[inline(always)]
    pub(super) fn still(mut self) -> Self {
        self.sweep = schedule::still;
        self.settings.run = |_, _, _| ();
        self.codec.pack = |_, _, _, _| ();
        self
    }

    /// For a [`still`](Self::still) engine that has just finished a line: the bytes from the left
    /// neighbour of each of its three rows on.
    pub(super) fn window<'m>(&self, memory: &'m [u8]) -> [&'m [u8]; 3] {
        let arrival = self.arrival(0);
        [2, 1, 0].map(|back| {
            let start = self.skip + ((arrival.behind(back) - 1) << self.shift);
            memory.get(start..).unwrap_or_default()
        })
    }

    pub(crate) fn line_bytes(&self) -> usize {
        self.layout.line_bytes
    }

    pub(crate) fn latency(&self) -> usize {
        self.settings.passes * self.layout.period
    }

    /// Says how many lines at the top of each frame from now on are thrown away, which saves work
    /// once they are all that the rest depend on.
    #[cfg(feature = "std")]
    pub(crate) fn discard(&mut self, lines: usize) {
        self.settings.lead_in = lines >= self.latency();
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.line == 0 || self.past_end > 0 && self.past_end == self.latency()
    }

    pub(crate) fn reset(&mut self) {
        (self.line, self.past_end) = (0, 0);
    }

    pub(crate) fn check(&self, line: &[u8]) -> Result<(), LineError> {
        if line.len() != self.layout.line_bytes {
            return Err(LineError::Length {
                expected: self.layout.line_bytes,
                found: line.len(),
            });
        }
        match self.codec.check {
            Some(check) => check(self.settings.simd, line, self.maxval),
            None => Ok(()),
        }
    }

    pub(crate) fn push<'m>(
        &mut self,
        memory: &'m mut [u8],
        line: &[u8],
    ) -> Result<Option<&'m [u8]>, LineError> {
        if self.past_end > 0 && !self.is_idle() {
            return Err(LineError::Flushing);
        }
        self.check(line)?;
        Ok(self.take(memory, line).then(|| self.output(memory)))
    }

    pub(crate) fn flush<'m>(&mut self, memory: &'m mut [u8]) -> Option<&'m [u8]> {
        self.drain(memory).then(|| self.output(memory))
    }

    /// Takes a line that has passed `check`, when no flush is under way. Returns whether that
    /// finished a row.
    pub(crate) fn take(&mut self, memory: &mut [u8], line: &[u8]) -> bool {
        if self.past_end > 0 {
            self.reset();
        }
        self.advance(memory, Some(line))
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

    /// Packs the row that was last finished into `line`, or else into the memory's own line.
    #[inline(always)]
    pub(crate) fn pack<'m>(&self, memory: &'m mut [u8], line: Option<&'m mut [u8]>) -> &'m [u8] {
        let Some((rows, own)) = self.split(memory) else {
            return &[];
        };
        let start = self
            .arrival(self.line.wrapping_sub(1))
            .behind(self.finished)
            << (self.shift & 3);
        let (row, line) = (rows.get(start..).unwrap_or_default(), line.unwrap_or(own));
        (self.codec.pack)(self.settings.simd, self.layout.planes(), row, line);
        line
    }

    /// The row that the line numbered `line` belongs to, if that line has the newest slot.
    #[inline(always)]
    fn arrival(&self, line: usize) -> Arrival<'_> {
        // A period is 1 or 2, so this is both the shift that divides by it and the remainder's mask.
        let mosaic = (self.layout.period - 1) & 1;
        Arrival {
            layout: &self.layout,
            row: line >> mosaic,
            past_end: (self.past_end + mosaic) >> mosaic,
            slot: self.slot,
            origin: Layout::LEAD + (line & mosaic) * self.layout.row_len,
        }
    }

    /// Takes in a line, or the lack of one. Returns whether that finished a row.
    fn advance(&mut self, memory: &mut [u8], input: Option<&[u8]>) -> bool {
        let line = self.line;
        self.line = if line < LINE_LIMIT {
            line + 1
        } else {
            line - 3
        };
        if line & (self.layout.period - 1) == 0 {
            self.slot = if self.slot + 1 < self.layout.slots {
                self.slot + 1
            } else {
                0
            };
        }

        let arrival = self.arrival(line);
        let (simd, planes) = (self.settings.simd, self.layout.planes());
        let Some((bytes, _)) = self.split(memory) else {
            return false;
        };
        let mut rows = Rows {
            bytes,
            shift: self.shift,
        };
        if let Some(input) = input {
            let start = rows.to_bytes(arrival.behind(0));
            (self.codec.unpack)(
                simd,
                planes,
                input,
                rows.bytes.get_mut(start..).unwrap_or_default(),
            );
        }

        let (ready, passes) = (line >= self.latency(), self.settings.passes);
        for plane in planes {
            if plane.filtered {
                (self.sweep)(&self.settings, &arrival, plane, &mut rows);
            } else if ready && plane.width > 0 && self.finished != passes {
                copy_plane(
                    plane,
                    &mut rows,
                    arrival.behind(passes),
                    arrival.behind(self.finished),
                );
            }
        }

        ready
    }

    /// The aligned rows, and the output line.
    #[inline(always)]
    fn split<'m>(&self, memory: &'m mut [u8]) -> Option<(&'m mut [u8], &'m mut [u8])> {
        let layout = &self.layout;
        // `rows_end`, which cannot overflow now that the memory exists.
        let end =
            (Layout::LEAD + layout.row_len * layout.period * layout.slots) << (self.shift & 3);
        let (rows, rest) = memory.get_mut(self.skip..)?.split_at_mut_checked(end)?;
        Some((rows, rest.get_mut(..layout.line_bytes)?))
    }

    #[inline(never)]
    fn output<'m>(&self, memory: &'m mut [u8]) -> &'m [u8] {
        self.pack(memory, None)
    }

    /// The plane of `channel` in the last output line, and the bytes from its row's start on.
    pub(super) fn finished_plane<'m>(
        &self,
        memory: &'m [u8],
        channel: usize,
    ) -> Option<(Plane, &'m [u8])> {
        let line = self
            .line
            .checked_sub(1)
            .filter(|&line| line >= self.latency())?;
        let start = self.skip + (self.arrival(line).behind(self.finished) << self.shift);
        Some((*self.layout.planes().get(channel)?, memory.get(start..)?))
    }
}
