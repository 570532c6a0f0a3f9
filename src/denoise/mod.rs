//! A denoiser that knows how strong the noise is.

#[cfg(feature = "std")]
mod bands;
#[cfg(feature = "std")]
mod dealing;

use core::fmt;

#[cfg(feature = "std")]
pub use bands::DenoiseBands;

use crate::config::Denoise;
use crate::error::{ConfigError, FrameError, LineError};
use crate::frame::{Frame, FrameMut, filter_whole};
use crate::invariant::Assured;
use crate::noise::{Noise, ShotNoise};
use crate::sample::Unit;
use crate::stream::{Chain, History, Memory, Owned, Past, Pipeline, Streaming};

/// Takes noise out of an image a line at a time, and leaves what stands clear of the noise.
///
/// It copies its input until it is [told the noise](Self::set_noise), which an
/// [`Estimator`](crate::Estimator) can measure. Lines go in and out as for a [`Stream`](crate::Stream).
///
/// ```
/// use halfwin::{Denoise, Denoiser, Noise, Preset, U28F4};
///
/// const DENOISE: Denoise = Denoise::new(Preset::Fast, 6);
/// let mut rows = [0; DENOISE.buffer_len()];
/// let mut filter = Denoiser::new(DENOISE, &mut rows)?;
/// filter.set_noise(Noise::new(U28F4::lit("4")));
///
/// let mut out = [0u8; 6];
/// assert!(!filter.push_into(&[50, 54, 50, 200, 196, 200], &mut out)?);
/// assert!(filter.flush_into(&mut out)?);
/// assert_eq!(out, [51, 52, 51, 199, 198, 199]);
/// # Ok::<(), Box<dyn core::error::Error>>(())
/// ```
pub struct Denoiser<M, H = ()> {
    memory: M,
    pipeline: Pipeline<Chain<H>>,
}

/// A denoiser that holds up to `N` words of memory itself.
pub type OwnedDenoiser<const N: usize> = Denoiser<Owned<u16, N>>;

/// A denoiser with its rows on the heap.
#[cfg(feature = "std")]
pub type HeapDenoiser = Denoiser<std::vec::Vec<u32>>;

impl<'a> Denoiser<&'a mut [u16]> {
    /// Makes a denoiser over at least [`Denoise::buffer_len`] words. Their values do not matter.
    #[inline(always)]
    pub fn new(config: Denoise, rows: &'a mut [u16]) -> Result<Self, ConfigError> {
        Ok(Self {
            pipeline: config.pipeline(rows.as_ptr().addr(), rows.len(), ())?,
            memory: rows,
        })
    }
}

impl<'a, B: AsMut<[u8]>> Denoiser<&'a mut [u16], History<B>> {
    /// Makes a denoiser that also uses the frames that came before, as [`Denoise::temporal`] says. It holds
    /// no frame back, and its first frame comes out as without them.
    ///
    /// `history` needs [`Denoise::history_len`] bytes, whose values do not matter. It may be slow memory,
    /// such as PSRAM. A cut, a flash or a change of exposure is noticed, and needs no call.
    ///
    /// ```
    /// use halfwin::{Denoise, Denoiser, FrameMut, Noise, Preset, Temporal, U28F4};
    ///
    /// const DENOISE: Denoise = Denoise::new(Preset::Fast, 64).temporal(Temporal::Still);
    /// let (mut rows, mut history) = ([0; DENOISE.buffer_len()], [0; DENOISE.history_len(48)]);
    /// let mut filter = Denoiser::with_history(DENOISE, &mut rows, &mut history)?;
    /// filter.set_noise(Noise::new(U28F4::lit("6")));
    ///
    /// let (mut rng, mut errors) = (fastrand::Rng::with_seed(1), [0; 16]);
    /// for error in &mut errors {
    ///     let mut frame = [(); 64 * 48].map(|()| rng.u8(90..=110));
    ///     filter.filter_in_place(FrameMut::new(&mut frame, 48, 64))?;
    ///     *error = frame.iter().map(|&pixel| u32::from(pixel.abs_diff(100))).sum();
    /// }
    /// assert!(errors[15] < errors[0] / 2);
    /// # Ok::<(), Box<dyn core::error::Error>>(())
    /// ```
    #[inline(always)]
    pub fn with_history(
        config: Denoise,
        rows: &'a mut [u16],
        mut history: B,
    ) -> Result<Self, ConfigError> {
        let line_len = config.history_len(1);
        if history.as_mut().len() < line_len {
            return Err(ConfigError::History);
        }
        Ok(Self {
            pipeline: config.pipeline(
                rows.as_ptr().addr(),
                rows.len(),
                History::new(history, line_len),
            )?,
            memory: rows,
        })
    }
}

impl<const N: usize> OwnedDenoiser<N> {
    /// Makes a denoiser that holds its own rows. `N` must be at least [`Denoise::buffer_len`].
    #[inline(always)]
    pub fn owned(config: Denoise) -> Result<Self, ConfigError> {
        let mut memory = Owned::<u16, N>(heapless::Vec::new());
        let pipeline = config.pipeline(memory.0.as_ptr().addr(), N, ())?;
        // The pipeline has checked the capacity.
        memory.0.resize(config.buffer_len(), 0).ok().assured();
        Ok(Self { memory, pipeline })
    }
}

#[cfg(feature = "std")]
impl HeapDenoiser {
    /// Makes a denoiser on the heap.
    pub fn on_heap(config: Denoise) -> Result<Self, ConfigError> {
        config.check()?;
        let memory = crate::stream::on_heap(config.buffer_len().div_ceil(2))?;
        let pipeline = config.pipeline(memory.as_ptr().addr(), 2 * memory.len(), ())?;
        Ok(Self { memory, pipeline })
    }
}

impl<M: Memory, H: Past> Denoiser<M, H> {
    /// Sets the noise of every frame that has not started yet.
    pub fn set_noise(&mut self, noise: Noise) {
        self.pipeline.engine.routine.state.noise = noise;
    }

    /// Has the noise grow with the light, in every frame that has not started yet. This is for linear
    /// data, such as a raw mosaic. R, G and B are then filtered apart, each at its own level, and the
    /// chroma of YUV gets the noise of mid grey.
    pub fn set_shot_noise(&mut self, shot: ShotNoise) {
        self.pipeline.engine.routine.state.set_shot_noise(shot);
    }

    /// Takes the frame's next line. From line [`Denoise::latency`] on, returns a finished line.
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

    /// Abandons the current frame. The next line starts a new one, which owes nothing to those before it.
    pub fn reset(&mut self) {
        self.pipeline.engine.reset();
        self.pipeline.engine.routine.forget();
    }

    /// How many samples [`Denoise::specks`] has mended in the current frame, or else in the last.
    pub fn specks_mended(&self) -> u32 {
        self.pipeline.engine.routine.state.mended
    }

    /// Denoises a whole frame into another. On an error, nothing is written.
    pub fn filter_frame(
        &mut self,
        input: Frame<'_>,
        output: FrameMut<'_>,
    ) -> Result<(), FrameError> {
        filter_whole(
            (&mut self.pipeline, self.memory.bytes_mut()),
            Some(input),
            output,
        )
    }

    /// Denoises a whole frame where it lies. On an error, nothing is written.
    pub fn filter_in_place(&mut self, frame: FrameMut<'_>) -> Result<(), FrameError> {
        filter_whole((&mut self.pipeline, self.memory.bytes_mut()), None, frame)
    }
}

impl<M: Memory, H: Past> Streaming for Denoiser<M, H> {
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

impl<M, H: Past> fmt::Debug for Denoiser<M, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.pipeline.debug("Denoiser", f)
    }
}
