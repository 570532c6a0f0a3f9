//! Who owns a stream's rows.

use crate::sample::Sample;

/// Storage for a [`Stream`](super::Stream): a lent slice, an [`Owned`] array, or the heap.
pub trait Memory: sealed::Sealed {}

pub(crate) mod sealed {
    pub trait Sealed {
        fn bytes(&self) -> &[u8];
        fn bytes_mut(&mut self) -> &mut [u8];
    }
}

impl<S: Sample> Memory for &mut [S] {}
impl<S: Sample> sealed::Sealed for &mut [S] {
    fn bytes(&self) -> &[u8] {
        bytemuck::must_cast_slice(self)
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        bytemuck::must_cast_slice_mut(self)
    }
}

/// Up to `N` samples, inside the stream itself.
// Aligned as the rows are, so that moving the stream leaves them aligned.
#[cfg_attr(vector, repr(align(64)))]
#[cfg_attr(not(vector), repr(align(4)))]
pub struct Owned<S, const N: usize>(pub(crate) heapless::Vec<S, N>);

impl<S: Sample, const N: usize> Memory for Owned<S, N> {}
impl<S: Sample, const N: usize> sealed::Sealed for Owned<S, N> {
    fn bytes(&self) -> &[u8] {
        bytemuck::must_cast_slice(&self.0)
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        bytemuck::must_cast_slice_mut(&mut self.0)
    }
}

#[cfg(feature = "std")]
impl Memory for std::vec::Vec<u32> {}
#[cfg(feature = "std")]
impl sealed::Sealed for std::vec::Vec<u32> {
    fn bytes(&self) -> &[u8] {
        bytemuck::must_cast_slice(self)
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        bytemuck::must_cast_slice_mut(self)
    }
}

/// Zeroed memory, or an error where the heap has too little.
#[cfg(feature = "std")]
pub(crate) fn on_heap(words: usize) -> Result<std::vec::Vec<u32>, crate::error::ConfigError> {
    bytemuck::try_zeroed_vec(words).map_err(|()| crate::error::ConfigError::OutOfMemory {
        bytes: words.saturating_mul(4),
    })
}
