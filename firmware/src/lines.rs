//! What the applications need of a filter.

use halfwin::{Denoiser, LineError, Memory, Stream};

/// The calls that [`Stream`] and [`Denoiser`] share.
pub(crate) trait LineFilter {
    fn push(&mut self, line: &[u8]) -> Result<Option<&[u8]>, LineError>;
    fn flush(&mut self) -> Option<&[u8]>;
}

macro_rules! forward {
    ($($filter:ident),*) => {$(
        impl<M: Memory> LineFilter for $filter<M> {
            fn push(&mut self, line: &[u8]) -> Result<Option<&[u8]>, LineError> {
                $filter::push(self, line)
            }

            fn flush(&mut self) -> Option<&[u8]> {
                $filter::flush(self)
            }
        }
    )*};
}

forward!(Stream, Denoiser);
