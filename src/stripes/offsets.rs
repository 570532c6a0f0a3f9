//! The offsets that best explain the steps, by a Kalman filter that runs both ways.
//!
//! Each offset is expected within the stripes' sigma of zero, and each step is believed as far as its
//! *doubt* allows. Variances are in 4096ths of the stripes' own.

use super::{FINE, Steps};
use crate::math::divide;
use crate::row::keep_rolled;
use crate::sample::Word;

const ONE: u32 = 1 << 12;

/// The doubt of a step that says nothing.
const UNKNOWN: u32 = 0xFFFF;

/// The stripes' sigma, as 512 to 1023 units of `2^exponent`. The filter counts in those units.
#[derive(Clone, Copy)]
pub(crate) struct Strength {
    sigma: u32,
    exponent: u32,
    /// 2^28 over the sigma's square.
    inverse: u32,
}

/// Three numbers for each line, whose values do not matter.
type Scratch<'a> = [&'a mut [u16]; 3];

/// What the lines on one side say of an offset.
#[derive(Clone, Copy)]
struct Belief {
    mean: i32,
    variance: u32,
}

impl Belief {
    const NONE: Self = Self {
        mean: 0,
        variance: UNKNOWN,
    };

    /// Of the next line's offset.
    #[inline(always)]
    fn across(self, (step, doubt): (i32, u32)) -> Self {
        Self {
            mean: self.mean + step,
            variance: self.variance + doubt,
        }
    }

    /// Knowing also that offsets are small.
    #[inline(always)]
    fn tempered(self) -> Self {
        let kept = divide(ONE * ONE, ONE + self.variance);
        Self {
            mean: ((self.mean * kept as i32 + (1 << 11)) >> 12).clamp(-1 << 14, 1 << 14),
            variance: ONE - kept,
        }
    }

    /// The offset, from a tempered belief and one from the other side.
    #[inline(always)]
    fn joined(self, other: Self) -> i32 {
        let share = divide(ONE * self.variance, self.variance + other.variance) as i32;
        self.mean + (((other.mean - self.mean) * share + (1 << 11)) >> 12)
    }
}

impl Strength {
    /// `None` under an eighth of a sample.
    #[inline(always)]
    pub(super) fn new(sigma: u32) -> Option<Self> {
        let exponent = 22u32.checked_sub(sigma.leading_zeros())?;
        let sigma = sigma >> exponent;
        Some(Self {
            sigma,
            exponent,
            inverse: divide(1 << 28, sigma * sigma),
        })
    }

    /// As one word, or back.
    pub(crate) fn pack(strength: Option<Self>) -> i32 {
        strength.map_or(0, |strength| (strength.sigma << strength.exponent) as i32)
    }

    pub(crate) fn unpack(word: i32) -> Option<Self> {
        Self::new(word as u32)
    }

    /// A step in the filter's units, unless it is unknown, or too large to be a stripe's.
    #[inline(always)]
    fn step(self, size: i32, spread: i32) -> Option<i32> {
        let step = size >> (self.exponent & 31);
        (spread > 0 && step.unsigned_abs() <= 6 * self.sigma).then_some(step)
    }

    /// With its doubt. `explained` is what an earlier round's offsets make of the step, if there was one.
    #[inline(always)]
    fn weighed(self, size: i32, spread: i32, explained: Option<i32>) -> (i32, u32) {
        let Some(step) = self.step(size, spread) else {
            return (0, UNKNOWN);
        };
        let square = |value: u32| value.min(1 << 13).pow(2);
        let left = explained.map_or(0, |explained| 2 * square(step.abs_diff(explained)));
        let variance = square(spread as u32 >> (self.exponent & 31)) / 16 + left;
        (
            step,
            ((variance.min((1 << 22) - 1) * self.inverse) >> 16).max(8),
        )
    }

    #[inline(always)]
    fn in_samples(self, offset: i32) -> i32 {
        match self.exponent.checked_sub(FINE) {
            Some(bits) => offset << (bits & 15),
            None => ((offset >> (FINE - 1 - self.exponent)) + 1) >> 1,
        }
    }

    /// The offset, in samples, of the line that has the first half of these steps before it and the second after.
    #[inline(always)]
    pub(crate) fn middle<const N: usize>(self, sizes: &[i32; N], spreads: &[i32; N]) -> i32 {
        let mut links = [(0, 0); N];
        for (link, (&size, &spread)) in links.iter_mut().zip(sizes.iter().zip(spreads)) {
            *link = self.weighed(size, spread, None);
            keep_rolled();
        }
        // From both ends at once, so that neither side waits for the other's divisions.
        let (mut before, mut after) = (Belief::NONE.tempered(), Belief::NONE);
        for (&link, &(step, doubt)) in links.iter().zip(links.iter().rev()).take(N / 2) {
            before = before.across(link).tempered();
            after = after.tempered().across((-step, doubt));
            keep_rolled();
        }
        self.in_samples(before.joined(after))
    }

    /// Every line's, within `max` either way. A second round doubts the steps that the first could not explain.
    pub(crate) fn all<W: Word>(
        self,
        steps: Steps<'_>,
        [means, variances, doubts]: Scratch<'_>,
        offsets: &mut [W],
        max: i32,
    ) {
        for round in 0..2 {
            macro_rules! lines {
                () => {
                    (steps.sizes.iter().zip(steps.spreads))
                        .zip(means.iter_mut().zip(&mut *variances).zip(&mut *doubts))
                };
            }
            let (mut belief, mut last) = (
                Belief {
                    mean: 0,
                    variance: 0,
                },
                0,
            );
            for ((&size, &spread), ((mean, variance), doubt)) in lines!() {
                let old = i32::from(*mean as i16);
                let link = self.weighed(size, spread, (round > 0).then_some(old - last));
                (belief, last) = (belief.across(link).tempered(), old);
                (*mean, *variance, *doubt) =
                    (belief.mean as u16, belief.variance as u16, link.1 as u16);
                keep_rolled();
            }
            let mut after = Belief::NONE;
            for ((&size, &spread), ((mean, &mut variance), &mut doubt)) in lines!().rev() {
                let before = Belief {
                    mean: (*mean as i16).into(),
                    variance: variance.into(),
                };
                *mean = before.joined(after) as u16;
                let step = self.step(size, spread).unwrap_or(0);
                after = after.tempered().across((-step, doubt.into()));
                keep_rolled();
            }
        }
        for (offset, &mean) in offsets.iter_mut().zip(&*means) {
            *offset = W::truncate(self.in_samples((mean as i16).into()).max(-max).min(max) as u32);
            keep_rolled();
        }
    }
}
