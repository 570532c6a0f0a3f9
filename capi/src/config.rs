//! Settings as C writes them. They arrive as integers, since C may put any value in an enum.

use halfwin::U4F4;

use crate::format::{FORMATS, Format};
use crate::narrowing::{self, admit};
use crate::status::Status;

/// The half-windows.
#[repr(u8)]
pub enum Kernel {
    Wmc,
    Mc,
    Tv,
    Gc,
    GcTangent,
    Bernstein,
}

const _: () = assert!(
    Kernel::Bernstein as usize + 1 == halfwin::Kernel::ALL.len(),
    "C's kernels must be the library's, in the same order"
);

/// The order in which samples move.
#[repr(u8)]
pub enum Sweep {
    /// The one that the kernel was designed for.
    Default,
    Simultaneous,
    FourColor,
}

/// The rule at the image's edge.
#[repr(u8)]
pub enum Border {
    Replicate,
    Keep,
}

/// What a stream computes. Start from `halfwin_config_default`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Config {
    /// Pixels in a line.
    pub width: u32,
    /// Zero copies the input.
    pub iterations: u16,
    /// The largest pixel value, or 0 for the format's own.
    pub maxval: u16,
    /// A `halfwin_kernel`.
    pub kernel: u8,
    /// A `halfwin_format`.
    pub format: u8,
    /// A `halfwin_sweep`.
    pub sweep: u8,
    /// A `halfwin_border`.
    pub border: u8,
    /// The share of each move that is made, in sixteenths: 1 to 16.
    pub step: u8,
    /// The precision between iterations: 0 to 8.
    pub fraction_bits: u8,
    /// If not 0, chroma passes through untouched.
    pub luma_only: u8,
}

/// Ten full steps of `kernel`, a `halfwin_kernel`, on 8-bit grey lines, with the border replicated
/// and 2 fraction bits.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_config_default(kernel: u8, width: u32) -> Config {
    let defaults = halfwin::Config::new(halfwin::Kernel::Wmc, 1);
    Config {
        width,
        iterations: defaults.iterations,
        maxval: 0,
        kernel,
        format: Format::Gray8 as u8,
        sweep: Sweep::Default as u8,
        border: Border::Replicate as u8,
        step: defaults.step.to_bits(),
        fraction_bits: defaults.fraction_bits,
        luma_only: 0,
    }
}

impl Config {
    pub(crate) fn checked(self) -> Result<halfwin::Config, Status> {
        let kernel = pick(halfwin::Kernel::ALL, admit(self.kernel, narrowing::KERNEL)?)?;
        let sweeps = [
            kernel.default_sweep(),
            halfwin::Sweep::Simultaneous,
            halfwin::Sweep::FourColor,
        ];
        let mut config = halfwin::Config::new(kernel, self.width as usize)
            .iterations(self.iterations)
            .format(pick(&FORMATS, admit(self.format, narrowing::FORMAT)?)?)
            .sweep(pick(&sweeps, self.sweep)?)
            .border(pick(
                &[halfwin::Border::Replicate, halfwin::Border::Keep],
                self.border,
            )?)
            .step(U4F4::from_bits(self.step))
            .fraction_bits(self.fraction_bits)
            .luma_only(self.luma_only != 0);
        config.maxval = (self.maxval != 0).then_some(self.maxval);
        config.check()?;
        Ok(config)
    }
}

pub(crate) fn pick<T: Copy>(choices: &[T], index: u8) -> Result<T, Status> {
    choices
        .get(usize::from(index))
        .copied()
        .ok_or(Status::UnknownChoice)
}
