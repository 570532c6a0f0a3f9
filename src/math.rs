//! Small maths without `std`.
//!
//! Roots and powers are `micromath`'s estimates, refined. As they come, its roots are off by several percent, and its powers by more.

use core::f32::consts::{LN_2, SQRT_2};

use micromath::F32;

use crate::invariant::Assured;

/// `dividend / divisor`, for a divisor from 1 to 2^31. On a core that cannot divide, such as a Cortex-M0,
/// it is long division, since `/` would link a large routine.
#[cfg_attr(divides, inline(always))]
#[cfg_attr(not(divides), inline(never))]
pub(crate) fn divide(dividend: u32, divisor: u32) -> u32 {
    if cfg!(all(divides, not(test))) {
        return dividend.checked_div(divisor).assured();
    }
    // The divisor moves up under the dividend's top bit, and then back down, a bit of the quotient at a time.
    let shift = divisor
        .leading_zeros()
        .saturating_sub(dividend.leading_zeros())
        & 31;
    let (mut quotient, mut rest, mut part, mut bit) = (0, dividend, divisor << shift, 1 << shift);
    while bit > 0u32 {
        if rest >= part {
            (quotient, rest) = (quotient | bit, rest - part);
        }
        (part, bit) = (part >> 1, bit >> 1);
    }
    quotient
}

/// `1 / sqrt(x)`, for `x` of at least 1, within a relative 2e-7.
#[inline(always)]
pub(crate) fn inverse_sqrt(x: f32) -> f32 {
    // Each of Newton's steps squares the error.
    let refine = |y: f32| y + y * (0.5 - 0.5 * x * y * y);
    refine(refine(refine(F32(x).invsqrt().0)))
}

/// `e^x`, within a relative `3e-7 * (1 + |x|)`. Below 1e-35 it is zero, and over 1e35 it stops growing.
pub(crate) fn exp(x: f32) -> f32 {
    if x < -80.0 {
        return 0.0;
    }
    let (x, y) = (x.min(80.0), F32(x.min(80.0)).exp().0);
    let refine = |y: f32| y + y * (x - ln(y));
    refine(refine(y))
}

/// `base^exponent`, for a base that is not negative. Zero to any power is zero.
pub(crate) fn power(base: f32, exponent: f32) -> f32 {
    if base > 0.0 {
        exp(exponent * ln(base))
    } else {
        0.0
    }
}

/// For normal positive numbers, by the series of `atanh`.
fn ln(x: f32) -> f32 {
    let twos = ((x * SQRT_2).to_bits() >> 23) as i32 - 127;
    let near_one = f32::from_bits(x.to_bits().wrapping_sub((twos << 23) as u32));
    let t = (near_one - 1.0) / (near_one + 1.0);
    let s = t * t;
    twos as f32 * LN_2 + 2.0 * t * (1.0 + s * (1.0 / 3.0 + s * (1.0 / 5.0 + s * (1.0 / 7.0))))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(found: f32, expected: f64) -> f64 {
        (f64::from(found) / expected - 1.0).abs()
    }

    #[test]
    fn long_division_is_exact() {
        let mut rng = fastrand::Rng::with_seed(3);
        for bits in (0..32).cycle().take(10_000) {
            let (dividend, divisor) = (rng.u32(..), rng.u32(1..=1 << bits));
            assert_eq!(divide(dividend, divisor), dividend / divisor);
        }
    }

    #[test]
    fn errors_stay_within_their_bounds() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..200_000 {
            let x = (40.0 * rng.f32()).exp2();
            assert!(
                error(inverse_sqrt(x), f64::from(x).powf(-0.5)) < 2e-7,
                "{x}"
            );
            let x = 160.0 * rng.f32() - 80.0;
            assert!(
                error(exp(x), f64::from(x).exp()) < 3e-7 * f64::from(1.0 + x.abs()),
                "{x}"
            );
            let (base, exponent) = ((-24.0 * rng.f32()).exp2(), 4.0 * rng.f32());
            let expected = f64::from(base).powf(exponent.into());
            assert!(
                error(power(base, exponent), expected) < 2e-5,
                "{base}^{exponent}"
            );
        }
        assert_eq!([power(0.0, 0.5), exp(-200.0)], [0.0; 2]);
    }
}
