//! What a layer needs to know of its plane.

/// A plane's range and noise.
#[derive(Clone, Copy)]
pub struct Strength {
    /// The largest sample.
    pub max: i64,
    /// The most that a quarter layer's threshold comes to.
    pub ceiling: i64,
    /// In sixteenths of a sample.
    pub sigma: i64,
    /// Replaces `sigma`.
    pub curve: Option<Curve>,
}

/// The variance over a plane's samples.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct Curve {
    pub base: i64,
    pub slope: i64,
    pub exponent: i64,
    pub depth: i64,
    pub black: i64,
}

impl Curve {
    /// About 16 times the square root of the variance at `level`.
    pub(super) fn root(self, level: i64) -> i64 {
        let variance = self.base + (((level - self.black).max(0) * self.slope) >> self.depth);
        (0..5).map(|i| (variance >> i) + (64 << i)).min().unwrap()
    }

    /// The sigma halfway up, in sixteenths of a sample.
    pub(super) fn middle(self) -> i64 {
        (self.base + self.slope / 2).isqrt() << self.exponent
    }
}

/// How many bits `value` has.
pub fn bit_length(value: i64) -> i64 {
    (64 - value.leading_zeros()).into()
}
