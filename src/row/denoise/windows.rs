//! What a layer is told of the rows that it works on.

use crate::noise::Curve;

/// The most rows that a window has taps in.
pub(crate) const TAP_ROWS: usize = 5;

/// One row of windows. Positions are those of column 0, in samples from the start of the memory.
pub(crate) struct Windows {
    /// The rows with taps, from the bottom up. At the frame's edge, some are the same row.
    pub(crate) taps: [usize; TAP_ROWS],
    /// The shares so far of the same rows, from the bottom up. The top row's lie where the bottom
    /// row's will.
    pub(crate) shares: [usize; TAP_ROWS - 1],
    /// Where the finished top row goes.
    pub(crate) target: usize,
    pub(crate) width: usize,
    /// The largest sample.
    pub(crate) max: u32,
    /// In sixteenths of a sample.
    pub(crate) sigma: u32,
    /// Replaces `sigma`, where the noise grows with the light.
    pub(crate) curve: Option<Curve>,
    /// From each sample to the trust that it was blended with, or 0 if there was no blend.
    pub(crate) shadow: usize,
    /// A quarter layer's threshold, in eighths of sigma, and the most that it may come to.
    pub(crate) threshold: u32,
    pub(crate) ceiling: u32,
    #[cfg(not(any(vector, dsp)))]
    pub(crate) spacing: usize,
    /// The address of a line that will be needed soon.
    #[cfg(vector)]
    pub(crate) upcoming: usize,
}

impl Windows {
    /// Half of a quarter layer's threshold, where the noise is the same at every level.
    #[inline(always)]
    pub(super) fn half_threshold(&self) -> u32 {
        ((self.threshold * self.sigma) >> 7).min(self.ceiling) / 2
    }
}
