//! The kernels, and the order in which they visit samples.

mod bank;
#[cfg(feature = "std")]
mod bank_file;
mod bank_text;
mod flow;
mod pass;
mod table;

pub use bank::{Bank, BankError};
pub use bank_text::ParseBankError;
pub use flow::Flow;
pub(crate) use pass::{Numbers, Pass, PassFn};
pub use table::{Table, Weights};

/// All that the rest of the project needs to know of a built-in kernel.
struct BuiltIn {
    name: &'static str,
    summary: &'static str,
    weights: &'static [Weights],
    sweep: Sweep,
    /// The longest step, in sixteenths, at which the simultaneous sweep damps a checkerboard.
    stable_step: u8,
}

/// Declares [`Kernel`] together with its list, so that no kernel can be left out of that.
macro_rules! kernels {
    ($($(#[$doc:meta])* $variant:ident => $description:expr,)*) => {
        /// How a sample moves: towards the nearest of some half-windows' fits, or along a flow.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[non_exhaustive]
        pub enum Kernel {
            $($(#[$doc])* $variant,)*
            /// Trained half-windows. Each iteration applies the bank's next layer, round and round.
            Learned(&'static Bank),
            /// Projected mean curvature flow, which has no half-windows. The slowest.
            Flow(Flow),
        }

        impl Kernel {
            /// The built-in kernels. The serial protocol and C number them in this order.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            #[inline(always)]
            const fn built_in(self) -> Option<BuiltIn> {
                match self {
                    $(Self::$variant => Some($description),)*
                    Self::Learned(_) | Self::Flow(_) => None,
                }
            }
        }
    };
}

kernels! {
    /// Weighted mean curvature. The general choice.
    Wmc => BuiltIn {
        name: "wmc",
        summary: "Weighted mean curvature: the general choice",
        weights: &table::WMC,
        sweep: Sweep::Simultaneous,
        stable_step: 16,
    },
    /// Mean curvature. Keeps ramps and soft shading.
    Mc => BuiltIn {
        name: "mc",
        summary: "Mean curvature: keeps ramps and soft shading",
        weights: &table::MC,
        sweep: Sweep::FourColor,
        // A checkerboard's amplitude is multiplied by 1 - 2.5 step.
        stable_step: 12,
    },
    /// Total variation. Flattens regions and keeps their steps.
    Tv => BuiltIn {
        name: "tv",
        summary: "Total variation: flattens regions and keeps their steps, for text and cartoons",
        weights: &table::TV,
        sweep: Sweep::FourColor,
        stable_step: 16,
    },
    /// Gaussian curvature, as its authors released it. Removes specks and keeps thin lines.
    Gc => BuiltIn {
        name: "gc",
        summary: "Gaussian curvature: removes specks (salt and pepper) and keeps thin lines",
        weights: &table::GC,
        sweep: Sweep::FourColor,
        stable_step: 0,
    },
    /// Gaussian curvature, as its paper prints it. Keeps every corner, and barely denoises.
    GcTangent => BuiltIn {
        name: "gc-tangent",
        summary: "Gaussian curvature as its paper prints it: keeps every corner, barely denoises",
        weights: &table::GC_TANGENT,
        sweep: Sweep::FourColor,
        stable_step: 0,
    },
    /// The Bernstein filter. The cheapest; keeps horizontal and vertical lines.
    Bernstein => BuiltIn {
        name: "bernstein",
        summary: "The cheapest: keeps horizontal and vertical lines",
        weights: &table::BERNSTEIN,
        sweep: Sweep::FourColor,
        // A checkerboard's amplitude is multiplied by 1 - 2 step.
        stable_step: 15,
    },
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
    /// The shipped bank, trained on photos with Gaussian noise of sigma 25.
    pub const DENOISE: Self = Self::Learned(&Bank::lit(include_str!("denoise.bank")));

    /// The name that the command and the manual use.
    pub const fn name(self) -> &'static str {
        match (self.built_in(), self) {
            (Some(kernel), _) => kernel.name,
            (None, Self::Flow(_)) => "flow",
            (None, _) => "learned",
        }
    }

    /// What the kernel is for, in a line for a menu or a help text.
    pub const fn summary(self) -> &'static str {
        match (self.built_in(), self) {
            (Some(kernel), _) => kernel.summary,
            (None, Self::Flow(_)) => "Projected mean curvature flow: diffuses along edges",
            (None, _) => "Trained half-windows: the best of the kernels on strong noise",
        }
    }

    /// The sweep that the kernel was designed for.
    pub const fn default_sweep(self) -> Sweep {
        match self.built_in() {
            Some(kernel) => kernel.sweep,
            None => Sweep::Simultaneous,
        }
    }

    /// Whether the simultaneous sweep damps a checkerboard at this step, in sixteenths.
    pub(crate) const fn is_stable_at(self, step: u8) -> bool {
        match self.built_in() {
            Some(kernel) => {
                kernel.stable_step == 16 || kernel.stable_step > 0 && step <= kernel.stable_step
            }
            None => true,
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
        match (self.built_in(), self) {
            (Some(kernel), _) => Some(Table::built_in(kernel.weights)),
            (None, Self::Learned(bank)) => Some(bank.layer(iteration)),
            (None, _) => None,
        }
    }
}
