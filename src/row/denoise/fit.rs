//! The fit layer, on windows of 3x3.

use super::Windows;
use super::walk::{Delay, Taps, walk};
use crate::layer::{FITS, Fit, Term};
use crate::noise::Curve;
use crate::row::LaneWord;
use crate::row::lanes::{Job, Lanes};
use crate::sample::{Word, words_mut};
use crate::simd::Simd;
use crate::temporal::EASING;

/// Runs the layer `FITS[INDEX]`.
pub(super) fn run<W: LaneWord, const INDEX: usize, const SPACING: usize, const VARIES: bool>(
    simd: Simd,
    memory: &mut [u8],
    windows: &Windows,
) {
    const { assert!(FITS[INDEX].spacing as usize == SPACING) };
    W::run(
        simd,
        Row::<W, INDEX, SPACING, VARIES>(words_mut(memory), windows),
    );
}

struct Row<'a, W, const INDEX: usize, const SPACING: usize, const VARIES: bool>(
    &'a mut [W],
    &'a Windows,
);

impl<W: Word, const INDEX: usize, const SPACING: usize, const VARIES: bool> Job<W>
    for Row<'_, W, INDEX, SPACING, VARIES>
{
    #[inline(always)]
    fn run<L: Lanes<Word = W>>(self, lanes: L) {
        let Self(memory, windows) = self;
        let limits =
            Limits::<L, INDEX>::new(lanes, windows.sigma, windows.curve.filter(|_| VARIES));
        let bits = (8 - limits.grain, if VARIES { windows.shadow } else { 0 });
        if const { FITS[INDEX].diagonal } {
            walk(
                lanes,
                memory,
                windows,
                bits,
                #[inline(always)]
                |taps, delays| diagonal::<L, INDEX, SPACING>(&limits, taps, delays),
            );
        } else {
            walk(
                lanes,
                memory,
                windows,
                bits,
                #[inline(always)]
                |taps, delays| upright::<L, INDEX, SPACING>(&limits, taps, delays),
            );
        }
    }
}

#[inline(always)]
fn upright<L: Lanes, const INDEX: usize, const SPACING: usize>(
    limits: &Limits<L, INDEX>,
    taps: &Taps<L, 2, SPACING>,
    [d0, d1, d2, d3, d4, d5]: &mut [Delay<L, SPACING>; 6],
) -> [L; 5] {
    let [[a, b, c], [d, e, f], [g, h, i]] = limits.given_up(
        taps.trust(1, 1),
        [
            [taps.at(0, 0), taps.at(0, 1), taps.at(0, 2)],
            [taps.at(1, 0), taps.at(1, 1), taps.at(1, 2)],
            [taps.at(2, 0), taps.at(2, 1), taps.at(2, 2)],
        ],
    );
    // Adding up along the row first leaves only one way back to take down the column.
    let [top, middle, bottom] = back([
        a + d0.pass(b + d1.pass(c)),
        d + d2.pass(e + d3.pass(f)),
        g + d4.pass(h + d5.pass(i)),
    ]);
    [top, middle, bottom, top, top]
}

/// ```text
/// . . a . .
/// . d . b .
/// g . e . c
/// . h . f .
/// . . i . .
/// ```
#[inline(always)]
fn diagonal<L: Lanes, const INDEX: usize, const SPACING: usize>(
    limits: &Limits<L, INDEX>,
    taps: &Taps<L, 4, SPACING>,
    delays: &mut [Delay<L, SPACING>; 14],
) -> [L; 5] {
    let [level, slope, curve] = limits.given_up(
        taps.trust(2, 2),
        [
            [taps.at(0, 2), taps.at(1, 3), taps.at(2, 4)],
            [taps.at(1, 1), taps.at(2, 2), taps.at(3, 3)],
            [taps.at(2, 0), taps.at(3, 1), taps.at(4, 2)],
        ],
    );
    let [a, d, g] = back([level[0], slope[0], curve[0]]);
    let [b, e, h] = back([level[1], slope[1], curve[1]]);
    let [c, f, i] = back([level[2], slope[2], curve[2]]);
    let [d0, d1, d2, d3, d4, d5, d6, d7, d8, d9, d10, d11, d12, d13] = delays;
    let (c, b, f) = (
        Delay::twice([d0, d1], c),
        Delay::twice([d2, d3], b),
        Delay::twice([d4, d5], f),
    );
    [
        Delay::twice([d6, d7], a),
        d8.pass(d + b),
        g + Delay::twice([d9, d10], e + c),
        d11.pass(h + f),
        Delay::twice([d12, d13], i),
    ]
}

/// Three samples in a line, as their level, slope and curvature.
#[inline(always)]
fn forward<L: Lanes>([first, middle, last]: [L; 3]) -> [L; 3] {
    let (ends, middle) = (first + last, middle + middle);
    [ends + middle, last - first, ends - middle]
}

/// The inverse of [`forward`], times 16 once the three lines that hold a sample are added up.
#[inline(always)]
fn back<L: Lanes>([level, slope, curve]: [L; 3]) -> [L; 3] {
    let (ends, middle, slope) = (level + curve, level - curve, slope + slope);
    [ends - slope, middle + middle, ends + slope]
}

/// Evaluates `$body` for each term, with its number as a constant, so that the table folds away.
macro_rules! each_term {
    ($term:ident => $body:expr) => {
        each_term!(@ $term, $body, 0 1 2 3 4 5 6 7)
    };
    (@ $term:ident, $body:expr, $($number:literal)*) => {
        [$({ const $term: usize = $number; $body }),*]
    };
}

/// A layer's thresholds for one plane of one frame.
struct Limits<L, const INDEX: usize> {
    /// Magnitudes are counted in grains of `2^grain` samples, so that totals fit 16 bits.
    grain: u32,
    thresholds: [L; 8],
    /// [`Fit::STRONG`], in grains.
    strong: L,
    curve: Option<Curve>,
}

impl<L: Lanes, const INDEX: usize> Limits<L, INDEX> {
    const TERMS: [Term; 8] = FITS[INDEX].terms;

    #[inline(always)]
    fn new(lanes: L, sigma: u32, curve: Option<Curve>) -> Self {
        let grain = match curve {
            Some(curve) => curve.exponent.into(),
            None => u32::BITS - (sigma >> 8).leading_zeros(),
        }
        .min(7);
        let thresholds = each_term!(T => lanes.splat((u32::from(Self::TERMS[T].threshold) * sigma) >> (7 + grain)));
        Self {
            grain,
            thresholds,
            strong: lanes.splat((u32::from(Fit::STRONG) * sigma) >> (7 + grain)),
            curve,
        }
    }

    /// What a window gives up, taken back across it and not yet down it. `trust` is its middle tap's.
    #[inline(always)]
    fn given_up(
        &self,
        trust: Option<L>,
        [[a, b, c], [d, e, f], [g, h, i]]: [[L; 3]; 3],
    ) -> [[L; 3]; 3] {
        let [left, middle, right] = [forward([a, d, g]), forward([b, e, h]), forward([c, f, i])];
        let [sum, x, xx] = forward([left[0], middle[0], right[0]]);
        let [y, xy, xxy] = forward([left[1], middle[1], right[1]]);
        let [yy, xyy, xxyy] = forward([left[2], middle[2], right[2]]);
        let terms = [x, y, xy, xx, yy, xxy, xyy, xxyy];

        let (thresholds, strong) = match self.curve {
            Some(curve) => {
                let sigma = curve.sigma(sum.shift_right(4));
                let thresholds = each_term!(T => sigma.scaled(curve.factor(Self::TERMS[T].threshold.into(), self.grain)));
                (
                    thresholds,
                    sigma.scaled(curve.factor(Fit::STRONG.into(), self.grain)),
                )
            }
            None => (self.thresholds, self.strong),
        };
        let (thresholds, strong) = match trust {
            Some(trust) => {
                let eased = trust.times(EASING);
                (
                    each_term!(T => thresholds[T] - thresholds[T].portion(eased)),
                    strong - strong.portion(eased),
                )
            }
            None => (thresholds, strong),
        };
        // The grain suits the brightest noise, so in the shadows it is worth rounding to the nearest.
        let half = sum.splat((1 << self.grain) / 2);
        let sizes = each_term!(T => match self.curve {
            Some(_) => (terms[T].abs() + half).shift_right(self.grain),
            None => terms[T].abs().shift_right(self.grain),
        });
        let [a, b, c, d, e, f, g, h] = sizes;
        let excess = (a.max(b).max(c.max(d)))
            .max(e.max(f).max(g.max(h)))
            .less(strong);
        let [x, y, xy, xx, yy, xxy, xyy, xxyy] =
            each_term!(T => Self::amount::<T>(&sizes, thresholds[T], excess).signed_as(terms[T]));
        [
            back([x.splat(0), x, xx]),
            back([y, xy, xxy]),
            back([yy, xyy, xxyy]),
        ]
    }

    /// The magnitude that one term gives up.
    #[inline(always)]
    fn amount<const TERM: usize>(sizes: &[L; 8], threshold: L, excess: L) -> L {
        if const { Self::TERMS[TERM].threshold == 0 } {
            return threshold.splat(0);
        }
        let (mut lowered, mut raised) = (threshold.splat(0), threshold.splat(0));
        each_term!(T => if const { Self::TERMS[TERM].context[T] != 0 } {
            let size = match const { Self::TERMS[TERM].context[T].unsigned_abs().trailing_zeros() } {
                bits @ ..=3 => sizes[T].shift_right(3 - bits),
                _ => sizes[T] + sizes[T],
            };
            if const { Self::TERMS[TERM].context[T] > 0 } {
                lowered = lowered + size;
            } else {
                raised = raised + size;
            }
        });
        if const { Self::TERMS[TERM].is_ever_raised() } {
            // With this bound, a strong enough shape always shuts the term off.
            lowered = lowered.less(raised.min(threshold));
        }
        let amount = sizes[TERM].min(threshold.less(excess).less(lowered));
        amount.shift_right(Self::TERMS[TERM].halved.into())
    }
}
