//! The kernels' weights. Fast paths, Verilog and shaders all answer to these tables.

/// The weights of one candidate, row by row over the 3x3 window, centre included.
pub type Weights = [i8; 9];

/// A set of half-windows, each of which proposes a move for the centre sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Kernel {
    /// Weighted mean curvature. The general choice, and the best here against sensor noise.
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

/// A kernel as numbers. A candidate's weighted sum is `divisor` times the move it proposes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Table<'a> {
    /// The common denominator of the weights.
    pub divisor: u32,
    /// One set of weights for each half-window.
    pub candidates: &'a [Weights],
}

impl Table<'_> {
    /// The largest magnitude of any candidate, in units of the largest sample.
    pub const fn gain(&self) -> u32 {
        let (mut gain, mut i) = (0, 0);
        while i < self.candidates.len() {
            let (mut up, mut down, mut j) = (0, 0, 0);
            while j < 9 {
                let weight = self.candidates[i][j];
                *(if weight > 0 { &mut up } else { &mut down }) += weight.unsigned_abs() as u32;
                j += 1;
            }
            let reach = if up > down { up } else { down };
            gain = if reach > gain { reach } else { gain };
            i += 1;
        }
        gain
    }

    /// Whether a move can leave the range of its window, so that the result needs a clamp.
    pub const fn overshoots(&self) -> bool {
        let mut i = 0;
        while i < self.candidates.len() {
            let (mut sum, mut j) = (0, 0);
            while j < 9 {
                let weight = self.candidates[i][j] as i32;
                let least = if j == 4 { -(self.divisor as i32) } else { 0 };
                if weight < least {
                    return true;
                }
                sum += weight;
                j += 1;
            }
            if sum != 0 {
                return true;
            }
            i += 1;
        }
        false
    }
}

impl Kernel {
    /// The built-in kernels.
    pub const ALL: &'static [Self] = &[
        Self::Wmc,
        Self::Mc,
        Self::Tv,
        Self::Gc,
        Self::GcTangent,
        Self::Bernstein,
    ];

    /// The name that the command and the manual use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Wmc => "wmc",
            Self::Mc => "mc",
            Self::Tv => "tv",
            Self::Gc => "gc",
            Self::GcTangent => "gc-tangent",
            Self::Bernstein => "bernstein",
        }
    }

    /// The sweep that the kernel was designed for.
    pub const fn default_sweep(self) -> Sweep {
        match self {
            Self::Wmc => Sweep::Simultaneous,
            _ => Sweep::FourColor,
        }
    }

    /// The kernel's weights.
    ///
    /// ```
    /// let table = halfwin::Kernel::Bernstein.table();
    /// assert_eq!(table.divisor, 2);
    /// assert_eq!(table.candidates[0], [0, 1, 0, 0, -2, 0, 0, 1, 0]);
    /// ```
    pub const fn table(self) -> Table<'static> {
        let candidates: &[Weights] = match self {
            Self::Wmc => &WMC,
            Self::Mc => &MC,
            Self::Tv => &TV,
            Self::Gc => &GC,
            Self::GcTangent => &GC_TANGENT,
            Self::Bernstein => &BERNSTEIN,
        };
        Table {
            divisor: candidates[0][4].unsigned_abs() as u32,
            candidates,
        }
    }
}

// Each shape comes with its number of distinct quarter turns.

/// Gong and Goksel, "Weighted Mean Curvature", section IV-B.
const WMC: [Weights; 8] = turns(&[
    (4, [[2, 2, 0], [4, -12, 0], [2, 2, 0]]),
    (4, [[2, 4, 1], [4, -12, 0], [1, 0, 0]]),
]);

/// Gong and Sbalzarini, "Curvature Filters Efficiently Reduce Certain Variational Energies",
/// Algorithm 3.
const MC: [Weights; 4] = turns(&[(4, [[-2, 5, 0], [10, -16, 0], [-2, 5, 0]])]);

/// The same paper, Algorithm 5.
const TV: [Weights; 8] = turns(&[
    (4, [[1, 1, 0], [1, -5, 0], [1, 1, 0]]),
    (4, [[1, 1, 1], [1, -5, 0], [1, 0, 0]]),
]);

/// The form in the programs released with that paper.
const GC: [Weights; 8] = turns(&[
    (2, [[0, 3, 0], [0, -6, 0], [0, 3, 0]]),
    (2, [[3, 0, 0], [0, -6, 0], [0, 0, 3]]),
    (4, [[2, 2, 0], [2, -6, 0], [0, 0, 0]]),
]);

/// The same paper, Algorithm 1.
const GC_TANGENT: [Weights; 8] = turns(&[
    (2, [[0, 1, 0], [0, -2, 0], [0, 1, 0]]),
    (2, [[1, 0, 0], [0, -2, 0], [0, 0, 1]]),
    (4, [[-2, 2, 0], [2, -2, 0], [0, 0, 0]]),
]);

/// Gong, "Bernstein Filter: A New Solver for Mean Curvature Regularized Models", Algorithm 1.
const BERNSTEIN: [Weights; 2] = turns(&[(2, [[0, 1, 0], [0, -2, 0], [0, 1, 0]])]);

/// Lists each shape in successive clockwise quarter turns.
const fn turns<const N: usize>(shapes: &[(usize, [[i8; 3]; 3])]) -> [Weights; N] {
    let mut all = [[0; 9]; N];
    let (mut filled, mut shape) = (0, 0);
    while shape < shapes.len() {
        let (count, [[a, b, c], [d, u, e], [f, g, h]]) = shapes[shape];
        let mut weights = [a, b, c, d, u, e, f, g, h];
        let end = filled + count;
        while filled < end {
            all[filled] = weights;
            let [a, b, c, d, u, e, f, g, h] = weights;
            weights = [f, d, a, g, u, b, h, e, c];
            filled += 1;
        }
        shape += 1;
    }
    assert!(filled == N);
    all
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sample::{NARROW_MAX, WIDE_MAX};

    #[test]
    fn candidates_fit_their_lanes() {
        for kernel in Kernel::ALL {
            let gain = u64::from(kernel.table().gain());
            assert!(gain * u64::from(NARROW_MAX) < 1 << 15);
            assert!(gain * u64::from(WIDE_MAX) < 1 << 31);
        }
    }

    #[test]
    fn only_kernels_that_extrapolate_overshoot() {
        for kernel in Kernel::ALL {
            let expected = matches!(kernel, Kernel::Mc | Kernel::GcTangent);
            assert_eq!(kernel.table().overshoots(), expected);
        }
    }
}
