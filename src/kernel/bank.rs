//! Learned kernels: layers of weights that are known to fit the lanes.

use core::error::Error;
use core::fmt;

use super::table::{Table, Weights};
use crate::divider::Divider;
use crate::sample::{NARROW_MAX, WIDE_MAX, Word};

/// Layers of 4, 8 or 16 integer 3x3 kernels, each with the choice of least magnitude.
///
/// `halfwin train` writes one as text, which firmware reads at compile time:
///
/// ```
/// use halfwin::{Bank, Config, Kernel};
///
/// // Or `include_str!("my.bank")`.
/// const BANK: Bank = Bank::lit(
///     "halfwin-bank 1
///      divisor 4
///      layer
///      0 1 0   1 -2 0   0 0 0
///      0 1 0   0 -2 1   0 0 0
///      0 0 0   1 -2 0   0 1 0
///      0 0 0   0 -2 1   0 1 0
///      end",
/// );
/// const CONFIG: Config = Config::new(Kernel::Learned(&BANK), 320);
/// assert_eq!(CONFIG.iterations, 1);
/// ```
///
/// A [`Kernel`](crate::Kernel) borrows its bank for ever, so that settings stay `Copy`. Keep one
/// that is [parsed](Self::parse) at run time in a `static` cell, or leak it.
#[derive(Clone, PartialEq, Eq)]
pub struct Bank {
    kernels: [Weights; Self::MAX_KERNELS],
    /// Where each layer starts in `kernels`, and then where the last one ends.
    starts: [u8; Self::MAX_KERNELS / 4 + 1],
    layers: u8,
    divisor: u8,
    gain: u8,
    /// For 16-bit lanes, where one exists, and for 32-bit lanes.
    dividers: [Option<Divider>; 2],
}

/// Why weights do not make a [`Bank`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum BankError {
    /// The divisor is not 2 to 32, 64 or 128.
    Divisor,
    /// A layer does not have 4, 8 or 16 kernels.
    LayerSize,
    /// There is no layer.
    Empty,
    /// There are more than [`Bank::MAX_KERNELS`] kernels.
    TooLarge,
    /// A kernel's positive weights, or its negative ones, add up to more than [`Bank::MAX_GAIN`].
    Overflow,
}

impl BankError {
    pub(super) const fn message(self) -> &'static str {
        match self {
            Self::Divisor => "the divisor must be 2 to 32, 64 or 128",
            Self::LayerSize => "a layer must have 4, 8 or 16 kernels",
            Self::Empty => "a bank needs a layer",
            Self::TooLarge => "a bank holds at most 128 kernels",
            Self::Overflow => {
                "a kernel could overflow: its weights of one sign add up to more than 128"
            }
        }
    }
}

impl fmt::Display for BankError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())
    }
}

impl Error for BankError {}

impl Bank {
    /// The most kernels, over all layers.
    pub const MAX_KERNELS: usize = 128;

    /// The largest [`Table::gain`]. With it, the deepest samples just fit 32-bit lanes.
    pub const MAX_GAIN: u32 = i32::MAX as u32 / WIDE_MAX;

    /// A weight of `divisor` stands for 1. Divisors over 32 must be powers of two, which keeps the
    /// division small in hardware.
    pub const fn new(divisor: u32, layers: &[&[Weights]]) -> Result<Self, BankError> {
        let mut bank = match Self::without_layers(divisor) {
            Ok(bank) => bank,
            Err(error) => return Err(error),
        };
        while bank.layers() < layers.len() {
            if let Err(error) = bank.add(layers[bank.layers()]) {
                return Err(error);
            }
        }
        if layers.is_empty() {
            Err(BankError::Empty)
        } else {
            Ok(bank)
        }
    }

    pub(super) const fn without_layers(divisor: u32) -> Result<Self, BankError> {
        if !matches!(divisor, 2..=32 | 64 | 128) {
            return Err(BankError::Divisor);
        }
        Ok(Self {
            kernels: [[0; 9]; _],
            starts: [0; _],
            layers: 0,
            divisor: divisor as u8,
            gain: 1,
            dividers: [
                Divider::new::<u16>(divisor, i16::MAX as u32 - divisor),
                Divider::new::<u32>(divisor, Self::MAX_GAIN * WIDE_MAX),
            ],
        })
    }

    pub(super) const fn add(&mut self, layer: &[Weights]) -> Result<(), BankError> {
        let start = self.starts[self.layers()] as usize;
        let gain = Table {
            divisor: 1,
            candidates: layer,
        }
        .gain();
        Err(if !matches!(layer.len(), 4 | 8 | 16) {
            BankError::LayerSize
        } else if start + layer.len() > Self::MAX_KERNELS {
            BankError::TooLarge
        } else if gain > Self::MAX_GAIN {
            BankError::Overflow
        } else {
            let free = self.kernels.split_at_mut(start).1;
            free.split_at_mut(layer.len()).0.copy_from_slice(layer);
            self.layers += 1;
            self.starts[self.layers()] = (start + layer.len()) as u8;
            if gain > self.gain as u32 {
                self.gain = gain as u8;
            }
            return Ok(());
        })
    }

    /// How many layers there are.
    pub const fn layers(&self) -> usize {
        self.layers as usize
    }

    /// The layer that the iteration with this index applies.
    pub const fn layer(&self, iteration: usize) -> Table<'_> {
        // Long division, since a Cortex-M0 would call a routine for `%`.
        let (mut index, mut bit) = (0, usize::BITS);
        while bit > 0 {
            bit -= 1;
            index = 2 * index + (iteration >> bit & 1);
            if index >= self.layers() {
                index -= self.layers();
            }
        }
        let index = index % (Self::MAX_KERNELS / 4);
        let mut candidates: &[Weights] = &[];
        if let Some((before_end, _)) = self
            .kernels
            .split_at_checked(self.starts[index + 1] as usize)
            && let Some((_, layer)) = before_end.split_at_checked(self.starts[index] as usize)
        {
            candidates = layer;
        }
        debug_assert!(!candidates.is_empty(), "a bank has lost a layer");
        Table {
            divisor: self.divisor as u32,
            candidates,
        }
    }

    /// The largest sample for which 16-bit lanes serve.
    pub(crate) const fn narrow_max(&self) -> u32 {
        // Found by bisection, for the same reason.
        let (mut max, mut bit) = (0, NARROW_MAX.div_ceil(2));
        while bit > 0 && self.dividers[0].is_some() {
            if (max + bit) * self.gain as u32 + self.divisor as u32 <= i16::MAX as u32 {
                max += bit;
            }
            bit /= 2;
        }
        max
    }

    #[inline(always)]
    pub(crate) fn divider<W: Word>(&self) -> Option<Divider> {
        self.dividers[usize::from(W::BITS == 32)]
    }
}

impl fmt::Debug for Bank {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bank")
            .field("layers", &self.layers)
            .field("divisor", &self.divisor)
            .finish_non_exhaustive()
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Bank {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Bank of {} layers", self.layers);
    }
}
