//! The measures, each as a function of one 3x3 window.
//!
//! ```text
//! a b c
//! d u e
//! f g h
//! ```

use fixed::types::I32F32;

use crate::invariant::Assured;
use crate::math::inverse_sqrt;
use crate::row::{self, candidates::Wmc};

/// A local quantity of the surface whose height is the image. Peaks have negative mean curvature.
///
/// Those marked *f32* divide by a power of the slope that no fixed-point type spans. Their error is
/// under 1e-6 of their largest term. The rest are computed in integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Measure {
    /// Weighted mean curvature by half-windows: the move that [`Kernel::Wmc`](crate::Kernel::Wmc)
    /// makes. Gong and Goksel, "Weighted Mean Curvature", Eq. 32.
    Wmc,
    /// The same by central differences, Eq. 11. Where the slope is zero, the Laplacian. *f32*.
    WmcDifferences,
    /// The first linear scheme of Gong and Xie, "Linear Approximation of Mean Curvature". It is a mixed
    /// fourth derivative, which sees corners and noise, and reads zero on a sphere.
    H1,
    /// The second: a pixel's distance from the mean of its eight neighbours, or 3/4 of a sphere's mean curvature.
    H2,
    /// The third: the mean of the first two, or 3/8 of a sphere's.
    H3,
    /// The fourth: a quarter of the five-point Laplacian, or half of a sphere's.
    H4,
    /// Classical mean curvature, by central differences. *f32*.
    Mean,
    /// Classical mean curvature of the quadratic that fits the window best. *f32*.
    MeanFit,
    /// Gaussian curvature, by central differences. *f32*.
    Gaussian,
    /// The L1 norm of the gradient, by forward differences.
    TvL1,
    /// The L2 norm of the gradient, by forward differences.
    TvL2,
    /// The Laplace kernel `k1` of "Weighted Mean Curvature", Eq. 29. It equals `H2`.
    Laplace1,
    /// `k2`, which equals `H3`.
    Laplace2,
    /// `k3`, Eq. 30.
    Laplace3,
    /// `k4`, the most isotropic.
    Laplace4,
}

/// The height that white stands for, in pixel widths. Curvatures depend on it, and not in proportion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum White {
    /// As in "Curvature Filters Efficiently Reduce Certain Variational Energies".
    One = 1,
    /// As in the other papers.
    Byte = 255,
}

impl Measure {
    /// Every measure.
    pub const ALL: &'static [Self] = &[
        Self::Wmc,
        Self::WmcDifferences,
        Self::H1,
        Self::H2,
        Self::H3,
        Self::H4,
        Self::Mean,
        Self::MeanFit,
        Self::Gaussian,
        Self::TvL1,
        Self::TvL2,
        Self::Laplace1,
        Self::Laplace2,
        Self::Laplace3,
        Self::Laplace4,
    ];

    /// The name that the command and the manual use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Wmc => "wmc",
            Self::WmcDifferences => "wmc-differences",
            Self::H1 => "h1",
            Self::H2 => "h2",
            Self::H3 => "h3",
            Self::H4 => "h4",
            Self::Mean => "mean",
            Self::MeanFit => "mean-fit",
            Self::Gaussian => "gaussian",
            Self::TvL1 => "tv-l1",
            Self::TvL2 => "tv-l2",
            Self::Laplace1 => "laplace1",
            Self::Laplace2 => "laplace2",
            Self::Laplace3 => "laplace3",
            Self::Laplace4 => "laplace4",
        }
    }

    /// The weights of a corner and of a side, for a linear measure. The centre balances them.
    const fn stencil(self) -> Option<(i32, i32)> {
        match self {
            Self::H1 => Some((-1, 2)),
            Self::H2 | Self::Laplace1 => Some((1, 1)),
            Self::H3 | Self::Laplace2 => Some((-1, 5)),
            Self::H4 => Some((0, 1)),
            Self::Laplace3 => Some((1, 4)),
            Self::Laplace4 => Some((1, 2)),
            _ => None,
        }
    }

    /// What the integer that a measure computes must be divided by.
    const fn divisor(self) -> i32 {
        match (self, self.stencil()) {
            (_, Some((corner, side))) => 4 * (corner + side),
            (Self::Wmc, _) => 12,
            (Self::TvL2, _) => 1 << ROOT_BITS,
            _ => 1,
        }
    }

    /// Samples are under 2^24.
    #[inline(always)]
    pub(crate) fn at(self, window: [u32; 9], unit: Unit) -> I32F32 {
        let [a, b, c, d, u, e, f, g, h] = window.map(|sample| sample as i32);
        let real = |sum: i32, divisor: f32| sum as f32 * (unit.height / divisor);
        let central = || Surface {
            x: real(e - d, 2.0),
            y: real(g - b, 2.0),
            xx: real(d + e - 2 * u, 1.0),
            yy: real(b + g - 2 * u, 1.0),
            xy: real(a + h - c - f, 4.0),
        };
        let sum = match self {
            Self::Wmc => row::chosen::<Wmc>(window),
            Self::TvL1 => (e - u).abs() + (g - u).abs(),
            Self::TvL2 => length(e - u, g - u),
            Self::WmcDifferences => return fixed(central().along_contour()),
            Self::Mean => return fixed(central().mean()),
            Self::Gaussian => return fixed(central().gaussian()),
            Self::MeanFit => {
                // Least squares on a 3x3 grid averages the differences of its three rows, or columns.
                let fit = Surface {
                    x: real(c + e + h - a - d - f, 6.0),
                    y: real(f + g + h - a - b - c, 6.0),
                    xx: real(a + d + f + c + e + h - 2 * (b + u + g), 3.0),
                    yy: real(a + b + c + f + g + h - 2 * (d + u + e), 3.0),
                    ..central()
                };
                return fixed(fit.mean());
            }
            _ => {
                let (corner, side) = self.stencil().assured();
                corner * (a + c + f + h - 4 * u) + side * (b + d + e + g - 4 * u)
            }
        };
        I32F32::from_bits((i64::from(sum) * i64::from(unit.factor)) >> unit.shift)
    }
}

/// Fraction bits of a square root, beyond its samples'.
const ROOT_BITS: u32 = 6;

/// From samples to heights, for one measure.
#[derive(Clone, Copy)]
pub(crate) struct Unit {
    /// Of one sample.
    height: f32,
    /// `2^(32 + shift) * height / divisor`, to 32 bits.
    factor: u32,
    shift: u32,
}

impl Unit {
    /// For samples up to `max`, which is at least 256, so that a sample's height is under 1.
    pub(crate) const fn new(measure: Measure, white: White, max: u32) -> Self {
        let precise = ((white as u128) << 96) / (max as u128 * measure.divisor() as u128);
        let excess = precise.ilog2() - 31;
        Self {
            height: white as u32 as f32 / max as f32,
            factor: (precise >> excess) as u32,
            shift: 64 - excess,
        }
    }
}

/// Rounds towards zero, for a magnitude under 2^31. Unlike a cast, this vectorises.
#[inline(always)]
fn fixed(value: f32) -> I32F32 {
    let (mantissa, exponent) = (value.to_bits() << 8 | 1 << 31, value.to_bits() >> 23 & 0xFF);
    let magnitude = (u64::from(mantissa) << 31 >> 157u32.wrapping_sub(exponent).min(63)) as i64;
    I32F32::from_bits(if value.is_sign_negative() {
        magnitude.wrapping_neg()
    } else {
        magnitude
    })
}

/// The length of a gradient whose parts are under 2^24, with [`ROOT_BITS`] more bits, rounded down.
#[inline(always)]
fn length(x: i32, y: i32) -> i32 {
    let square = |part: i32| u64::from(part.unsigned_abs()).pow(2);
    let whole = (square(x) + square(y)) << (2 * ROOT_BITS);
    #[cfg(all(vector, feature = "std"))]
    {
        // The same, by a way that vectorises. Adding 2^52 leaves the nearest integer in the low bits.
        let (x, y) = (f64::from(x), f64::from(y));
        let root = (x * x + y * y).sqrt() * f64::from(1 << ROOT_BITS);
        let nearest = (root + (1u64 << 52) as f64).to_bits() as u32;
        nearest.wrapping_sub((u64::from(nearest).pow(2) > whole).into()) as i32
    }
    #[cfg(not(all(vector, feature = "std")))]
    (whole.isqrt() as i32)
}

/// First and second derivatives.
struct Surface {
    x: f32,
    y: f32,
    xx: f32,
    yy: f32,
    xy: f32,
}

impl Surface {
    #[inline(always)]
    fn slope_squared(&self) -> f32 {
        self.x * self.x + self.y * self.y
    }

    /// The second derivative along the contour, times the slope squared.
    #[inline(always)]
    fn bend(&self) -> f32 {
        self.x * self.x * self.yy - 2.0 * self.x * self.y * self.xy + self.y * self.y * self.xx
    }

    #[inline(always)]
    fn along_contour(&self) -> f32 {
        match self.slope_squared() {
            0.0 => self.xx + self.yy,
            slope => self.bend() / slope,
        }
    }

    #[inline(always)]
    fn mean(&self) -> f32 {
        let cosine = inverse_sqrt(1.0 + self.slope_squared());
        0.5 * (self.xx + self.yy + self.bend()) * (cosine * cosine * cosine)
    }

    #[inline(always)]
    fn gaussian(&self) -> f32 {
        let metric = 1.0 + self.slope_squared();
        (self.xx * self.yy - self.xy * self.xy) / (metric * metric)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_forms_that_vectorise_are_exact() {
        let mut rng = fastrand::Rng::with_seed(9);
        for _ in 0..100_000 {
            let value = f32::from_bits(rng.u32(..158 << 23) | rng.u32(..2) << 31);
            assert_eq!(fixed(value).to_bits(), (value * (1u64 << 32) as f32) as i64);
            let [x, y] = [(); 2].map(|()| rng.i32(-0xFF_0000..=0xFF_0000) >> rng.u32(..25));
            let square = i64::from(x).pow(2) + i64::from(y).pow(2);
            assert_eq!(i64::from(length(x, y)), (square << 12).isqrt(), "{x} {y}");
        }
    }
}
