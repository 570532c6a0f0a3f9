//! The curvature measures.

use halfwin::Kernel;
use halfwin::curvature::Measure;

use super::matrix::Matrix;
use super::{Ties, projection};

/// One measure of a window of heights.
pub fn measure(measure: Measure, window: [f64; 9]) -> f64 {
    let [nw, n, ne, w, u, e, sw, s, se] = window;
    let (ux, uy) = ((e - w) / 2.0, (s - n) / 2.0);
    let (uxx, uyy, uxy) = (e - 2.0 * u + w, s - 2.0 * u + n, (se - sw - ne + nw) / 4.0);
    let slope = ux * ux + uy * uy;
    let kernel = |corner: f64, side: f64| corner * (nw + ne + sw + se) + side * (n + w + e + s) - u;
    match measure {
        Measure::Wmc => projection(Kernel::Wmc, window, Ties::Cancel),
        // "Weighted Mean Curvature", Eq. 11.
        Measure::WmcDifferences if slope == 0.0 => uxx + uyy,
        Measure::WmcDifferences => {
            uxx + uyy - (uy * uy * uyy + 2.0 * ux * uy * uxy + ux * ux * uxx) / slope
        }
        // "Linear Approximation of Mean Curvature", Eqs. 16, 22, 23, 24, 5 and 8.
        Measure::H1 => kernel(-1.0 / 4.0, 1.0 / 2.0),
        Measure::H2 => kernel(1.0 / 8.0, 1.0 / 8.0),
        Measure::H3 => kernel(-1.0 / 16.0, 5.0 / 16.0),
        Measure::H4 => kernel(0.0, 1.0 / 4.0),
        Measure::Mean => {
            ((1.0 + ux * ux) * uyy - 2.0 * ux * uy * uxy + (1.0 + uy * uy) * uxx)
                / (2.0 * (1.0 + slope).powf(1.5))
        }
        Measure::MeanFit => {
            let [_, c1, c2, c3, c4, c5] = quadratic_fit(window);
            ((1.0 + c2 * c2) * c4 - c2 * c1 * c3 + (1.0 + c1 * c1) * c5)
                / (1.0 + c1 * c1 + c2 * c2).powf(1.5)
        }
        // "Curvature Filters", section II.
        Measure::Gaussian => (uxx * uyy - uxy * uxy) / (1.0 + slope).powi(2),
        Measure::TvL1 => (e - u).abs() + (s - u).abs(),
        Measure::TvL2 => (e - u).hypot(s - u),
        // "Weighted Mean Curvature", Eqs. 29 and 30.
        Measure::Laplace1 => kernel(1.0 / 8.0, 1.0 / 8.0),
        Measure::Laplace2 => kernel(-1.0 / 16.0, 5.0 / 16.0),
        Measure::Laplace3 => kernel(1.0 / 20.0, 1.0 / 5.0),
        Measure::Laplace4 => kernel(1.0 / 12.0, 1.0 / 6.0),
        _ => panic!("the papers have no {measure:?}"),
    }
}

/// The coefficients of 1, y, x, xy, y^2 and x^2, by the normal equations.
fn quadratic_fit(window: [f64; 9]) -> [f64; 6] {
    let basis = Matrix::from_fn(9, 6, |tap, term| {
        let (x, y) = ((tap % 3) as f64 - 1.0, (tap / 3) as f64 - 1.0);
        [1.0, y, x, x * y, y * y, x * x][term]
    });
    let normal = basis.transposed().times(&basis).inverse();
    let fit = normal
        .times(&basis.transposed())
        .times(&Matrix::from_fn(9, 1, |tap, _| window[tap]));
    std::array::from_fn(|term| fit.0[term][0])
}
