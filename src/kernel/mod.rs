//! The kernels, and the order in which they visit samples.

mod bank;
mod bank_text;
mod table;

pub use bank::{Bank, BankError};
pub use bank_text::ParseBankError;
pub use table::{Table, Weights};

use crate::flow::Flow;

/// How a sample moves: towards the nearest of some half-windows' fits, or along a flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Kernel {
    /// Weighted mean curvature. The general choice against sensor noise.
    Wmc,
    /// Mean curvature. Keeps ramps and soft shading.
    Mc,
    /// Total variation. Flattens regions and keeps their steps.
    Tv,
    /// Gaussian curvature, as its authors released it. Removes specks and keeps thin lines.
    Gc,
    /// Gaussian curvature, as its paper prints it. Keeps every corner, and barely denoises.
    GcTangent,
    /// The Bernstein filter. The cheapest; keeps horizontal and vertical lines.
    Bernstein,
    /// Trained half-windows. Each iteration applies the bank's next layer, round and round.
    Learned(&'static Bank),
    /// Projected mean curvature flow, which has no half-windows. The best on Gaussian noise, and the slowest.
    Flow(Flow),
}

/// The order in which samples move within one iteration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Sweep {
    /// Every sample moves at once, reading the previous iteration.
    Simultaneous,
    /// Four passes in place, over the samples at (row, column) parity (odd, odd), (even, even),
    /// (odd, even) and (even, odd).
    FourColor,
}

impl Sweep {
    /// The name that the command and the manual use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Simultaneous => "simultaneous",
            Self::FourColor => "four-color",
        }
    }
}

impl Kernel {
    /// The papers' six kernels.
    pub const ALL: &'static [Self] = &[
        Self::Wmc,
        Self::Mc,
        Self::Tv,
        Self::Gc,
        Self::GcTangent,
        Self::Bernstein,
    ];

    /// The shipped bank, trained on photos with Gaussian noise of sigma 25.
    pub const DENOISE: Self = Self::Learned(&Bank::lit(include_str!("denoise.bank")));

    /// The name that the command and the manual use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Wmc => "wmc",
            Self::Mc => "mc",
            Self::Tv => "tv",
            Self::Gc => "gc",
            Self::GcTangent => "gc-tangent",
            Self::Bernstein => "bernstein",
            Self::Learned(_) => "learned",
            Self::Flow(_) => "flow",
        }
    }

    /// The sweep that the kernel was designed for.
    pub const fn default_sweep(self) -> Sweep {
        match self {
            Self::Wmc | Self::Learned(_) | Self::Flow(_) => Sweep::Simultaneous,
            _ => Sweep::FourColor,
        }
    }

    /// The weights of the iteration with this index, counted from 0. A flow has none.
    ///
    /// ```
    /// let table = halfwin::Kernel::Bernstein.table(0).unwrap();
    /// assert_eq!(table.divisor, 2);
    /// assert_eq!(table.candidates[0], [0, 1, 0, 0, -2, 0, 0, 1, 0]);
    /// ```
    pub const fn table(self, iteration: usize) -> Option<Table<'static>> {
        Some(Table::built_in(match self {
            Self::Wmc => &table::WMC,
            Self::Mc => &table::MC,
            Self::Tv => &table::TV,
            Self::Gc => &table::GC,
            Self::GcTangent => &table::GC_TANGENT,
            Self::Bernstein => &table::BERNSTEIN,
            Self::Learned(bank) => return Some(bank.layer(iteration)),
            Self::Flow(_) => return None,
        }))
    }
}
