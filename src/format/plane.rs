//! One channel's place in a row of samples.

/// One channel of a row. Positions count samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane {
    /// From the row's start to column 0.
    pub(crate) offset: usize,
    pub(crate) width: usize,
    /// From column 0 to column 1 where even and odd columns are stored apart, otherwise 0.
    pub(crate) odd: usize,
    /// The largest sample.
    pub(crate) max: u32,
    pub(crate) fraction_bits: u8,
    /// Its place among the format's channels.
    pub(crate) channel: u8,
    /// False for a channel that is only delayed.
    pub(crate) filtered: bool,
}

impl Plane {
    /// From the row's start to column `x`.
    #[inline(always)]
    pub(crate) const fn column(&self, x: usize) -> usize {
        match self.odd {
            0 => self.offset + x,
            odd => self.offset + x / 2 + if x % 2 == 1 { odd } else { 0 },
        }
    }
}
