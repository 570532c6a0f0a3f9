//! The kernels' weights. Fast paths, Verilog and shaders all answer to these tables.

/// The weights of one candidate, row by row over the 3x3 window, centre included.
pub type Weights = [i8; 9];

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
    /// A built-in kernel's centre weighs its divisor.
    pub(super) const fn built_in(candidates: &[Weights]) -> Table<'_> {
        Table {
            divisor: candidates[0][4].unsigned_abs() as u32,
            candidates,
        }
    }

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

// Each shape comes with its number of distinct quarter turns.

/// Gong and Goksel, "Weighted Mean Curvature", section IV-B.
pub(super) const WMC: [Weights; 8] = turns(&[
    (4, [[2, 2, 0], [4, -12, 0], [2, 2, 0]]),
    (4, [[2, 4, 1], [4, -12, 0], [1, 0, 0]]),
]);

/// Gong and Sbalzarini, "Curvature Filters Efficiently Reduce Certain Variational Energies",
/// Algorithm 3.
pub(super) const MC: [Weights; 4] = turns(&[(4, [[-2, 5, 0], [10, -16, 0], [-2, 5, 0]])]);

/// The same paper, Algorithm 5.
pub(super) const TV: [Weights; 8] = turns(&[
    (4, [[1, 1, 0], [1, -5, 0], [1, 1, 0]]),
    (4, [[1, 1, 1], [1, -5, 0], [1, 0, 0]]),
]);

/// The form in the programs released with that paper.
pub(super) const GC: [Weights; 8] = turns(&[
    (2, [[0, 3, 0], [0, -6, 0], [0, 3, 0]]),
    (2, [[3, 0, 0], [0, -6, 0], [0, 0, 3]]),
    (4, [[2, 2, 0], [2, -6, 0], [0, 0, 0]]),
]);

/// The same paper, Algorithm 1.
pub(super) const GC_TANGENT: [Weights; 8] = turns(&[
    (2, [[0, 1, 0], [0, -2, 0], [0, 1, 0]]),
    (2, [[1, 0, 0], [0, -2, 0], [0, 0, 1]]),
    (4, [[-2, 2, 0], [2, -2, 0], [0, 0, 0]]),
]);

/// Gong, "Bernstein Filter: A New Solver for Mean Curvature Regularized Models", Algorithm 1.
pub(super) const BERNSTEIN: [Weights; 2] = turns(&[(2, [[0, 1, 0], [0, -2, 0], [0, 1, 0]])]);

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
    use crate::Kernel;
    use crate::sample::{NARROW_MAX, WIDE_MAX};

    #[test]
    fn candidates_fit_their_lanes() {
        for kernel in Kernel::ALL {
            let gain = u64::from(kernel.table(0).unwrap().gain());
            assert!(gain * u64::from(NARROW_MAX) < 1 << 15);
            assert!(gain * u64::from(WIDE_MAX) < 1 << 31);
        }
    }

    #[test]
    fn only_kernels_that_extrapolate_overshoot() {
        for kernel in Kernel::ALL {
            let expected = matches!(kernel, Kernel::Mc | Kernel::GcTangent);
            assert_eq!(kernel.table(0).unwrap().overshoots(), expected);
        }
    }
}
