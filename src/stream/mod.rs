//! The line stream.

mod arrival;
mod chain;
mod edges;
mod engine;
mod extent;
mod layout;
mod memory;
mod pipeline;
mod routine;
mod rows;
mod streaming;
mod sweeps;
mod windows;

use core::fmt;

pub(crate) use chain::Chain;
pub use chain::{History, Past};
pub(crate) use engine::Engine;
pub(crate) use extent::Extent;
pub(crate) use layout::Layout;
#[cfg(feature = "std")]
pub(crate) use memory::on_heap;
pub use memory::{Memory, Owned};
pub(crate) use pipeline::Pipeline;
pub(crate) use routine::Routine;
pub use streaming::Streaming;
pub(crate) use sweeps::Sweeps;
pub(crate) use windows::Windows;

use crate::config::Config;
use crate::error::{ConfigError, LineError};
use crate::invariant::Assured;
use crate::sample::{Sample, Unit, words};

/// A filter that takes an image a line at a time, and runs all its iterations in that one pass.
///
/// [`push`](Self::push) every line of a frame, then [`flush`](Self::flush) until it returns `None`.
/// The height is whatever was pushed. The stream is then ready for the next frame.
///
/// | memory `M` | made by |
/// |---|---|
/// | the caller's `&mut [S]` | [`Stream::new`] |
/// | inside the stream | [`OwnedStream::owned`] |
/// | the heap, with `std` | `Stream::on_heap` |
pub struct Stream<M> {
    memory: M,
    pipeline: Pipeline<Sweeps>,
}

/// A stream that holds up to `N` samples itself.
pub type OwnedStream<S, const N: usize> = Stream<Owned<S, N>>;

/// A stream with its rows on the heap.
#[cfg(feature = "std")]
pub type HeapStream = Stream<std::vec::Vec<u32>>;

impl<'a, S: Sample> Stream<&'a mut [S]> {
    /// Makes a stream over at least [`Config::buffer_len`] samples. Their values do not matter.
    #[inline(always)]
    pub fn new(config: Config, rows: &'a mut [S]) -> Result<Self, ConfigError> {
        Ok(Self {
            pipeline: config.pipeline::<S>(rows.as_ptr().addr(), rows.len())?,
            memory: rows,
        })
    }

    /// One channel of the line last returned, before its rounding to pixels. Empty if there is no
    /// such channel or line.
    ///
    /// ```
    /// use halfwin::{Config, Kernel, Stream, U14F2};
    ///
    /// const CONFIG: Config = Config::new(Kernel::Wmc, 3).iterations(1);
    /// let mut rows = [U14F2::ZERO; CONFIG.buffer_len()];
    /// let mut filter = Stream::new(CONFIG, &mut rows)?;
    /// filter.push(&[0, 1, 0])?;
    /// assert_eq!(filter.flush(), Some(&[0, 0, 0][..]));
    /// assert_eq!(filter.samples(0).nth(1), Some(U14F2::lit("0.25")));
    /// # Ok::<(), Box<dyn core::error::Error>>(())
    /// ```
    pub fn samples(&self, channel: usize) -> impl Iterator<Item = S> {
        self.samples_as(channel)
    }
}

impl<S: Sample, const N: usize> OwnedStream<S, N> {
    /// Makes a stream that holds its own rows. `N` must be at least [`Config::buffer_len`].
    ///
    /// ```
    /// use halfwin::{Config, Kernel, OwnedStream, U14F2};
    ///
    /// const WIDEST: Config = Config::new(Kernel::Tv, 320).iterations(2);
    /// type Filter = OwnedStream<U14F2, { WIDEST.buffer_len() }>;
    ///
    /// assert!(Filter::owned(WIDEST.width(160)).is_ok());
    /// assert!(Filter::owned(WIDEST.width(640)).is_err());
    /// ```
    #[inline(always)]
    pub fn owned(config: Config) -> Result<Self, ConfigError> {
        let mut memory = Owned::<S, N>(heapless::Vec::new());
        let pipeline = config.pipeline::<S>(memory.0.as_ptr().addr(), N)?;
        // The engine has checked the capacity.
        memory
            .0
            .resize(config.buffer_len(), S::zeroed())
            .ok()
            .assured();
        Ok(Self { memory, pipeline })
    }

    /// As for a [lent slice](Stream::samples).
    pub fn samples(&self, channel: usize) -> impl Iterator<Item = S> {
        self.samples_as(channel)
    }
}

#[cfg(feature = "std")]
impl HeapStream {
    /// Makes a stream on the heap, with the narrowest samples that serve.
    pub fn on_heap(config: Config) -> Result<Self, ConfigError> {
        config.check()?;
        let (len, narrow) = (config.buffer_len(), config.fits_16_bits());
        let memory = on_heap(if narrow { len.div_ceil(2) } else { len })?;
        let new = if narrow {
            Config::pipeline::<u16>
        } else {
            Config::pipeline::<u32>
        };
        let pipeline = new(&config, memory.as_ptr().addr(), len)?;
        Ok(Self { memory, pipeline })
    }

    pub(crate) fn into_parts(self) -> (Pipeline<Sweeps>, std::vec::Vec<u32>) {
        (self.pipeline, self.memory)
    }
}

impl<M: Memory> Stream<M> {
    /// Takes the frame's next line. From line [`Config::latency`] on, returns a finished line.
    ///
    /// A refused line changes nothing.
    pub fn push(&mut self, line: &[u8]) -> Result<Option<&[u8]>, LineError> {
        self.pipeline.push(self.memory.bytes_mut(), line)
    }

    /// Ends the frame, and returns its remaining lines, one a call.
    pub fn flush(&mut self) -> Option<&[u8]> {
        self.pipeline.flush(self.memory.bytes_mut())
    }

    /// As [`push`](Self::push), but a finished line is written straight into `output`, such as a DMA
    /// buffer. Returns whether there was one. `output` must be as long as `line`.
    pub fn push_into<T: Unit>(&mut self, line: &[T], output: &mut [T]) -> Result<bool, LineError> {
        self.pipeline
            .step_into(self.memory.bytes_mut(), Some(line), output)
    }

    /// As [`flush`](Self::flush), into `output`. Returns whether there was a line left.
    pub fn flush_into<T: Unit>(&mut self, output: &mut [T]) -> Result<bool, LineError> {
        self.pipeline
            .step_into(self.memory.bytes_mut(), None, output)
    }

    /// As [`push`](Self::push), with the line's bytes seen as 16-bit words.
    ///
    /// ```
    /// use halfwin::{Config, Endian, Format, Kernel, Stream, U30F2};
    ///
    /// const CONFIG: Config = Config::new(Kernel::Wmc, 3)
    ///     .format(Format::Gray16(Endian::NATIVE))
    ///     .maxval(4095);
    /// let mut rows = [U30F2::ZERO; CONFIG.buffer_len()];
    /// let mut filter = Stream::new(CONFIG, &mut rows)?;
    /// filter.push_u16(&[4000, 4000, 100])?;
    /// assert_eq!(filter.flush_u16(), Some(&[4000, 4000, 100][..]));
    /// # Ok::<(), Box<dyn core::error::Error>>(())
    /// ```
    pub fn push_u16(&mut self, line: &[u16]) -> Result<Option<&[u16]>, LineError> {
        Ok(self.push(bytemuck::must_cast_slice(line))?.map(words))
    }

    /// As [`flush`](Self::flush), for a frame that went in through [`push_u16`](Self::push_u16).
    pub fn flush_u16(&mut self) -> Option<&[u16]> {
        // A line of an odd number of bytes has no such view, and comes out empty.
        self.flush()
            .map(|line| bytemuck::try_cast_slice(line).unwrap_or_default())
    }

    /// Abandons the current frame. The next line starts a new one.
    pub fn reset(&mut self) {
        self.pipeline.engine.reset();
    }

    pub(crate) fn parts(&mut self) -> (&mut Pipeline<Sweeps>, &mut [u8]) {
        (&mut self.pipeline, self.memory.bytes_mut())
    }

    fn samples_as<S: Sample>(&self, channel: usize) -> impl Iterator<Item = S> {
        let engine = &self.pipeline.engine;
        let plane = engine.layout.planes().get(channel);
        let found = plane.filter(|_| engine.has_finished()).map(|plane| {
            let row = self
                .memory
                .bytes()
                .get(engine.skip + engine.finished_row()..);
            (plane, words::<S>(row.assured()))
        });
        found.into_iter().flat_map(|(plane, row)| {
            (0..plane.width)
                .flat_map(move |x| row.get(plane.column(x)).map(Some).assured().copied())
        })
    }
}

impl<M: Memory> Streaming for Stream<M> {
    fn push(&mut self, line: &[u8]) -> Result<Option<&[u8]>, LineError> {
        self.push(line)
    }

    fn flush(&mut self) -> Option<&[u8]> {
        self.flush()
    }

    fn reset(&mut self) {
        self.reset();
    }
}

impl<M> fmt::Debug for Stream<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.pipeline.debug("Stream", f)
    }
}
