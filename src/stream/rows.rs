//! A stream's memory, addressed in samples of either width.

use crate::invariant::{Assured, broken};
use crate::row::keep_rolled;

/// The schedule moves samples without reading them as numbers, so it is compiled once.
pub(crate) struct Rows<'a> {
    pub(crate) bytes: &'a mut [u8],
    /// log2 of a sample's size in bytes: 1 or 2.
    pub(super) shift: u8,
}

impl Rows<'_> {
    #[cfg_attr(not(vector), inline(never))]
    pub(super) fn get(&self, at: usize) -> u32 {
        match (self.shift, self.bytes.get(self.to_bytes(at)..)) {
            (1, Some(&[p, q, ..])) => u16::from_ne_bytes([p, q]).into(),
            (_, Some(&[p, q, r, s, ..])) => u32::from_ne_bytes([p, q, r, s]),
            _ => broken(),
        }
    }

    #[cfg_attr(not(vector), inline(never))]
    pub(super) fn set(&mut self, at: usize, sample: u32) {
        let at = self.to_bytes(at);
        match (self.shift, self.bytes.get_mut(at..)) {
            (1, Some([p, q, ..])) => [*p, *q] = (sample as u16).to_ne_bytes(),
            (_, Some([p, q, r, s, ..])) => [*p, *q, *r, *s] = sample.to_ne_bytes(),
            _ => broken(),
        }
    }

    /// Copies `len` samples between runs that do not overlap.
    #[inline(never)]
    pub(super) fn copy(&mut self, from: usize, to: usize, len: usize) {
        let (from, to, len) = (self.to_bytes(from), self.to_bytes(to), self.to_bytes(len));
        let Some((low, high)) = self.bytes.split_at_mut_checked(from.max(to)) else {
            return broken();
        };
        let low = low.get_mut(from.min(to)..).assured();
        let (source, target) = if from < to { (low, high) } else { (high, low) };
        debug_assert!(len <= source.len().min(target.len()));
        // A loop, because `memcpy` is larger than a kernel on a microcontroller, and this runs
        // only at the top and bottom of a frame, or for a channel that is merely delayed.
        for (to, from) in target.iter_mut().zip(source).take(len) {
            *to = *from;
            keep_rolled();
        }
    }

    #[inline(always)]
    pub(super) fn to_bytes(&self, samples: usize) -> usize {
        samples << (self.shift & 3)
    }
}
