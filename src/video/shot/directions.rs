//! The directions in which a covariance is least.

use core::array::from_fn;

/// The eigenvectors of a symmetric matrix, from that of the least eigenvalue, by Jacobi's rotations.
pub(super) fn ascending<const N: usize>(mut matrix: [[f32; N]; N]) -> [[f32; N]; N] {
    let mut vectors: [[f32; N]; N] = from_fn(|row| from_fn(|column| f32::from(row == column)));
    for _sweep in 0..6 {
        for (p, q) in (0..N).flat_map(|q| (0..q).map(move |p| (p, q))) {
            let (off, gap) = (2.0 * matrix[p][q], matrix[q][q] - matrix[p][p]);
            let tangent = off / (gap + (gap * gap + off * off).sqrt().copysign(gap));
            if !tangent.is_normal() {
                continue;
            }
            let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
            let turn = |a: f32, b: f32| (cosine * (a - tangent * b), cosine * (b + tangent * a));
            for rows in [&mut matrix, &mut vectors] {
                let (first, second) = (rows[p], rows[q]);
                rows[p] = from_fn(|at| turn(first[at], second[at]).0);
                rows[q] = from_fn(|at| turn(first[at], second[at]).1);
            }
            for row in &mut matrix {
                (row[p], row[q]) = turn(row[p], row[q]);
            }
        }
    }
    let mut order: [usize; N] = from_fn(|index| index);
    order.sort_by(|&a, &b| matrix[a][a].total_cmp(&matrix[b][b]));
    order.map(|index| vectors[index])
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_least_direction_comes_first() {
        // Its eigenvalues are 2 - sqrt 2, 2 and 2 + sqrt 2.
        let found = super::ascending([[2.0, -1.0, 0.0], [-1.0, 2.0, -1.0], [0.0, -1.0, 2.0]]);
        let half = 0.5f32.sqrt();
        for (found, right) in
            found
                .iter()
                .zip([[0.5, half, 0.5], [half, 0.0, -half], [0.5, -half, 0.5]])
        {
            let dot: f32 = found.iter().zip(right).map(|(a, b)| a * b).sum();
            assert!((dot.abs() - 1.0).abs() < 1e-5, "{found:?}");
        }
    }
}
