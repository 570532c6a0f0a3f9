//! The presets. docs/denoise-arithmetic.md says how these numbers were found.

use super::{Fit, Layer, Quarter, Term};

pub(super) const FAST_LUMA: &[Layer] = &[quarter(1, 160), quarter(2, 56)];
pub(super) const FAST_CHROMA: &[Layer] = &[quarter(1, 240), quarter(2, 80)];

pub(super) const BEST_LUMA: &[Layer] = &[
    Layer::Fit(&FITS[0]),
    Layer::Fit(&FITS[1]),
    Layer::Fit(&FITS[2]),
    quarter(4, 17),
    quarter(1, 24),
];
pub(super) const BEST_CHROMA: &[Layer] = &[
    quarter(1, 240),
    quarter(2, 64),
    quarter(4, 24),
    quarter(8, 16),
];

/// Each row is a threshold, whether the term is halved, and its context. The rows are for `x`, `xy`,
/// `xx`, `xxy` and `xxyy`; the other three terms are their mirror images.
#[rustfmt::skip]
pub(crate) const FITS: [Fit; 3] = [
    fit(1, false, [
        ( 34, true,  [ 4,  0,  0,  2, -2,  1,  0,  1]),
        ( 34, true,  [ 0,  0,  4,  0,  0,  2,  2,  0]),
        ( 85, false, [ 4, -4,  8,  4, -2,  1,  0,  0]),
        ( 99, false, [ 0,  0,  4,  0,  0,  2,  4,  1]),
        (362, false, [ 4,  4,  8,  0,  0,  0,  0,  2]),
    ]),
    fit(1, true, [
        ( 30, false, [ 4,  4,  0,  0, -2,  2,  0,  0]),
        ( 12, false, [ 0,  0,  4,  0,  0,  1,  1,  0]),
        ( 47, false, [ 2, -4,  8,  4, -2,  0,  0,  0]),
        ( 32, false, [ 0,  0,  4,  0, -2,  4,  4,  0]),
        (106, false, [ 2,  2,  8, -2, -2,  0,  0,  4]),
    ]),
    fit(2, false, [
        ( 23, false, [ 4,  2,  0,  0, -2,  2,  1,  0]),
        ( 27, false, [ 0,  0,  8,  0,  0,  0,  0,  2]),
        ( 31, false, [ 0, -4,  8,  4,  0,  0,  0,  0]),
        ( 32, false, [ 0,  0,  8, -2,  0,  4,  4,  1]),
        ( 54, true,  [ 0,  0, 16, -4, -4,  4,  4,  4]),
    ]),
];

const fn quarter(spacing: u8, threshold: u8) -> Layer {
    Layer::Quarter(Quarter { spacing, threshold })
}

const fn fit(
    spacing: u8,
    diagonal: bool,
    [x, xy, xx, xxy, xxyy]: [(u16, bool, [i8; 8]); 5],
) -> Fit {
    const fn term((threshold, halved, context): (u16, bool, [i8; 8])) -> Term {
        Term {
            threshold,
            context,
            halved,
        }
    }
    const fn transposed(
        (threshold, halved, [x, y, xy, xx, yy, xxy, xyy, xxyy]): (u16, bool, [i8; 8]),
    ) -> Term {
        term((threshold, halved, [y, x, xy, yy, xx, xyy, xxy, xxyy]))
    }
    Fit {
        spacing,
        diagonal,
        terms: [
            term(x),
            transposed(x),
            term(xy),
            term(xx),
            transposed(xx),
            term(xxy),
            transposed(xxy),
            term(xxyy),
        ],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Preset;

    #[test]
    fn sums_of_12_bit_samples_fit_16_bit_lanes() {
        // The magnitudes of each term's weights add up to this.
        let norms = Fit::ORDERS.map(|(down, across)| [4, 2, 4][down] * [4, 2, 4][across]);
        for fit in FITS {
            let mut total = 0;
            for term in fit.terms {
                for sign in [1, -1] {
                    let weights = term
                        .context
                        .iter()
                        .map(|&weight| (sign * i32::from(weight)).max(0));
                    let most: i32 = weights
                        .zip(norms)
                        .map(|(weight, norm)| weight * norm * 4095 / 16)
                        .sum();
                    assert!(most < 1 << 16, "{term:?}");
                }
                assert!(
                    term.context
                        .iter()
                        .all(|weight| weight.unsigned_abs().count_ones() <= 1)
                );
                // Counted in grains, the noise is under 16. On the way back, each term's weights add up to 16.
                total += 16 * ((2 * i32::from(term.threshold)) >> u8::from(term.halved));
            }
            assert!(total + 128 < 1 << 15, "{total}");
        }
    }

    #[test]
    fn spans_are_powers_of_two() {
        for preset in Preset::ALL {
            for layer in preset.luma().iter().chain(preset.chroma()) {
                assert!(layer.span().is_power_of_two() && layer.span() <= 8);
            }
        }
    }
}
