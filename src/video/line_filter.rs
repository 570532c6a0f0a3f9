//! One plane, a line at a time.

use core::fmt;
use std::boxed::Box;

use crate::denoise::HeapDenoiser;
use crate::error::LineError;
use crate::stream::HeapStream;

/// A [`Stream`](crate::Stream) or a [`Denoiser`](crate::Denoiser), from [`Processor::stream`](super::Processor::stream).
pub struct LineFilter(pub(super) Box<Either>);

pub(super) enum Either {
    Kernel(HeapStream),
    Denoiser(HeapDenoiser),
}

impl LineFilter {
    /// As [`Streaming::push`](crate::Streaming::push).
    pub fn push(&mut self, line: &[u8]) -> Result<Option<&[u8]>, LineError> {
        match &mut *self.0 {
            Either::Kernel(stream) => stream.push(line),
            Either::Denoiser(denoiser) => denoiser.push(line),
        }
    }

    /// As [`Streaming::flush`](crate::Streaming::flush).
    pub fn flush(&mut self) -> Option<&[u8]> {
        match &mut *self.0 {
            Either::Kernel(stream) => stream.flush(),
            Either::Denoiser(denoiser) => denoiser.flush(),
        }
    }

    /// As [`Denoiser::specks_mended`](crate::Denoiser::specks_mended).
    pub fn specks_mended(&self) -> u32 {
        match &*self.0 {
            Either::Kernel(_) => 0,
            Either::Denoiser(denoiser) => denoiser.specks_mended(),
        }
    }
}

impl fmt::Debug for LineFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LineFilter").finish_non_exhaustive()
    }
}
