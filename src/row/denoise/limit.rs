//! Thresholds that follow the light.

use crate::noise::Curve;
use crate::row::lanes::Lanes;

impl Curve {
    /// The sigma at a window's mean `level`, in units of `2^exponent / 4096` of a sample.
    #[inline(always)]
    pub(super) fn sigma<L: Lanes>(self, level: L) -> L {
        let light = level.less(level.splat(self.black.into()));
        // Padding holds any value, and the `min` keeps that from spilling into the next lane.
        let light = light
            .min(level.splat((1 << self.depth) - 1))
            .shift_left(16 - u32::from(self.depth));
        let variance = light.scaled(self.slope.into()) + level.splat(self.base.into());
        // The least of five tangents to `16 * sqrt(variance)`, which touch it at powers of 4.
        let mut root = variance + level.splat(64);
        for halvings in 1..5 {
            root = root.min(variance.shift_right(halvings) + level.splat(64 << halvings));
        }
        root.shift_left(4)
    }

    /// What [`Lanes::scaled`] needs to turn a [`sigma`](Self::sigma) into `eighths` of it, in units
    /// of `2^grain` samples.
    #[inline(always)]
    pub(super) fn factor(self, eighths: u32, grain: u32) -> u32 {
        eighths << (u32::from(self.exponent) + 1 - grain)
    }
}
