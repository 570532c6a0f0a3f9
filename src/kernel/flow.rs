//! A flow's settings.

use core::fmt;

use fixed::types::U16F16;

use super::PassFn;

/// The settings of projected mean curvature flow, which diffuses along edges and hardly across them.
///
/// As [`Kernel::Flow`](crate::Kernel::Flow) it runs through a [`Stream`](crate::Stream), in any
/// format, one time step an iteration. Red, green and blue move together, so an edge in one
/// protects the others. YUV and Bayer planes each move alone. [`VolumeFlow`](crate::VolumeFlow) is for three dimensions.
///
/// Samples stay in fixed point, and their rate of change is computed in `f32`, since its
/// denominator spans over 50 bits. That takes only the four operations that IEEE 754 defines
/// exactly, so every target still gets the same bits.
///
/// ```
/// use halfwin::{Config, Flow, Format, Kernel, Stream, U24F8};
///
/// const CONFIG: Config = Config::new(Kernel::Flow(Flow::DENOISE), 2).format(Format::Rgb8);
/// let mut rows = [U24F8::ZERO; CONFIG.buffer_len()];
/// let mut flow = Stream::new(CONFIG, &mut rows)?;
/// flow.push(&[10, 20, 30, 14, 24, 34])?;
/// assert_eq!(flow.flush(), Some(&[12, 22, 32, 12, 22, 32][..]));
/// # Ok::<(), Box<dyn core::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Flow {
    pub(crate) k: U16F16,
    pub(crate) time_step: U16F16,
    /// Filled in by [`Flow::new`], so that a program that makes no flow links no floating point,
    /// even if it chooses its kernel at run time.
    pub(crate) run: PassFn,
}

impl Flow {
    /// The scale.
    pub const fn k(self) -> U16F16 {
        self.k
    }

    /// The time that one iteration covers.
    pub const fn time_step(self) -> U16F16 {
        self.time_step
    }
}

impl PartialEq for Flow {
    fn eq(&self, other: &Self) -> bool {
        (self.k, self.time_step) == (other.k, other.time_step)
    }
}

impl Eq for Flow {}

impl fmt::Debug for Flow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Flow")
            .field("k", &self.k)
            .field("time_step", &self.time_step)
            .finish()
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Flow {
    fn format(&self, f: defmt::Formatter<'_>) {
        let (k, time_step) = (self.k.to_bits(), self.time_step.to_bits());
        defmt::write!(
            f,
            "Flow {{ k: {}/65536, time_step: {}/65536 }}",
            k,
            time_step
        );
    }
}
