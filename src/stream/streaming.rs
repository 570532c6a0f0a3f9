//! What the denoiser and the papers' filters have in common.

use crate::error::LineError;

/// A filter that takes a frame a line at a time: a [`Stream`](crate::Stream) or a
/// [`Denoiser`](crate::Denoiser). Both have these calls of their own too, so it is only for code that
/// takes either.
///
/// ```
/// use halfwin::{Config, Denoise, Denoiser, Kernel, LineError, Preset, Stream, Streaming};
///
/// fn count(filter: &mut dyn Streaming, lines: &[[u8; 8]]) -> Result<usize, LineError> {
///     let mut finished = 0;
///     for line in lines {
///         finished += usize::from(filter.push(line)?.is_some());
///     }
///     while filter.flush().is_some() {
///         finished += 1;
///     }
///     Ok(finished)
/// }
///
/// let (mut rows, lines) = ([0u16; 2048], [[50; 8]; 12]);
/// assert_eq!(count(&mut Stream::new(Config::new(Kernel::Wmc, 8), &mut rows)?, &lines)?, 12);
/// assert_eq!(count(&mut Denoiser::new(Denoise::new(Preset::Fast, 8), &mut rows)?, &lines)?, 12);
/// # Ok::<(), Box<dyn core::error::Error>>(())
/// ```
pub trait Streaming {
    /// Takes the frame's next line. Once the filter's latency has passed, returns a finished line.
    ///
    /// A refused line changes nothing.
    fn push(&mut self, line: &[u8]) -> Result<Option<&[u8]>, LineError>;

    /// Ends the frame, and returns its remaining lines, one a call.
    fn flush(&mut self) -> Option<&[u8]>;

    /// Abandons the current frame. The next line starts a new one.
    fn reset(&mut self);
}
