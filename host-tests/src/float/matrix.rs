//! Small dense matrices.

/// Rows of equal length.
pub struct Matrix(pub Vec<Vec<f64>>);

impl Matrix {
    pub fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self(
            (0..rows)
                .map(|i| (0..columns).map(|j| entry(i, j)).collect())
                .collect(),
        )
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.0[0].len(), self.0.len(), |i, j| self.0[j][i])
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::from_fn(self.0.len(), other.0[0].len(), |i, j| {
            self.0[i]
                .iter()
                .zip(&other.0)
                .map(|(left, row)| left * row[j])
                .sum()
        })
    }

    pub fn plus_identity(&self) -> Self {
        Self::from_fn(self.0.len(), self.0.len(), |i, j| {
            self.0[i][j] + f64::from(i == j)
        })
    }

    /// By Gauss and Jordan. The matrix must be positive definite, so no pivot is zero.
    pub fn inverse(&self) -> Self {
        let n = self.0.len();
        let mut both = Self::from_fn(n, 2 * n, |i, j| {
            if j < n {
                self.0[i][j]
            } else {
                f64::from(j - n == i)
            }
        });
        for pivot in 0..n {
            both = Self::from_fn(n, 2 * n, |i, j| {
                let scaled = both.0[pivot][j] / both.0[pivot][pivot];
                if i == pivot {
                    scaled
                } else {
                    both.0[i][j] - both.0[i][pivot] * scaled
                }
            });
        }
        Self::from_fn(n, n, |i, j| both.0[i][n + j])
    }
}
