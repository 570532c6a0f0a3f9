//! Linear operators: what was done to the true image to give the observed one.

use fixed::types::I16F16;

use super::fill::fill;
use super::{Shape, SolveError, check_length};
use crate::invariant::Assured;
use crate::math::exp;

/// A linear map between images of one size. For a solver to converge, it must amplify no image.
///
/// Both slices hold rows of `width` values, which may be negative.
pub trait Operator {
    /// Writes `A input`.
    fn apply(&self, input: &[I16F16], output: &mut [I16F16], width: usize);

    /// Writes the transpose of `A`, times `input`. By default, `A` is taken to be symmetric.
    fn transpose(&self, input: &[I16F16], output: &mut [I16F16], width: usize) {
        self.apply(input, output, width);
    }

    /// Turns a copy of the observed image into a first estimate, or refuses its size.
    fn start(&self, _estimate: &mut [I16F16], _width: usize) -> Result<(), SolveError> {
        Ok(())
    }
}

impl<A: Operator + ?Sized> Operator for &A {
    fn apply(&self, input: &[I16F16], output: &mut [I16F16], width: usize) {
        (**self).apply(input, output, width);
    }

    fn transpose(&self, input: &[I16F16], output: &mut [I16F16], width: usize) {
        (**self).transpose(input, output, width);
    }

    fn start(&self, estimate: &mut [I16F16], width: usize) -> Result<(), SolveError> {
        (**self).start(estimate, width)
    }
}

/// For plain smoothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identity;

impl Operator for Identity {
    fn apply(&self, input: &[I16F16], output: &mut [I16F16], _: usize) {
        output
            .iter_mut()
            .zip(input)
            .for_each(|(to, from)| *to = *from);
    }
}

const MAX_RADIUS: usize = 15;

/// A Gaussian blur, for deblurring. It mirrors the image at its edges, which keeps it symmetric.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blur {
    /// From the centre out, in units of 2^-24. Both sides together make exactly 1.
    taps: [i32; MAX_RADIUS + 1],
    radius: usize,
}

impl Blur {
    /// `sigma` is in pixels, over 0 and at most 5. The kernel reaches three times as far, rounded up.
    pub fn gaussian(sigma: f32) -> Result<Self, SolveError> {
        if !(sigma > 0.0 && sigma <= 5.0) {
            return Err(SolveError::Sigma);
        }
        let radius = (1..MAX_RADIUS)
            .find(|&radius| radius as f32 >= 3.0 * sigma)
            .unwrap_or(MAX_RADIUS);
        let bell =
            |distance: usize| exp(-0.5 * (distance as f32 / sigma) * (distance as f32 / sigma));
        let total = 1.0 + 2.0 * (1..=radius).map(bell).sum::<f32>();
        let mut taps = [0; MAX_RADIUS + 1];
        for (distance, tap) in taps.iter_mut().enumerate().take(radius + 1).skip(1) {
            *tap = (bell(distance) / total * (1 << 24) as f32 + 0.5) as i32;
        }
        taps[0] = (1 << 24) - 2 * taps.iter().sum::<i32>();
        Ok(Self { taps, radius })
    }

    /// The blur at `centre`, along a line of `len` values.
    #[inline(always)]
    fn along(&self, centre: usize, len: usize, value: impl Fn(usize) -> I16F16) -> I16F16 {
        let at = |mut index: isize| {
            while !(0..len as isize).contains(&index) {
                index = if index < 0 {
                    -1 - index
                } else {
                    2 * len as isize - 1 - index
                };
            }
            i64::from(value(index as usize).to_bits())
        };
        let (centre, mut sum) = (centre as isize, 1 << 23);
        for (distance, &tap) in (0..).zip(self.taps.iter().take(self.radius + 1)) {
            let pair = at(centre - distance)
                + if distance > 0 {
                    at(centre + distance)
                } else {
                    0
                };
            sum += i64::from(tap) * pair;
        }
        I16F16::from_bits((sum >> 24) as i32)
    }
}

impl Operator for Blur {
    fn apply(&self, input: &[I16F16], output: &mut [I16F16], width: usize) {
        let Ok(Shape { height, .. }) = Shape::of(input, width) else {
            return;
        };
        for (y, row) in output.chunks_exact_mut(width).take(height).enumerate() {
            let down =
                |x: usize| self.along(y, height, |j| input.get(j * width + x).copied().assured());
            // The columns within reach, blurred downwards.
            let mut ring = [I16F16::ZERO; 2 * (MAX_RADIUS + 1)];
            for ahead in 0..width + self.radius {
                if ahead < width {
                    ring[ahead % ring.len()] = down(ahead);
                }
                if let Some(x) = ahead.checked_sub(self.radius) {
                    row[x] = self.along(x, width, |i| ring[i % ring.len()]);
                }
            }
        }
    }
}

/// For inpainting: true for each pixel that was observed. What the others hold is ignored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mask<'a>(pub &'a [bool]);

impl Operator for Mask<'_> {
    fn apply(&self, input: &[I16F16], output: &mut [I16F16], _: usize) {
        for ((to, &from), &known) in output.iter_mut().zip(input).zip(self.0) {
            *to = if known { from } else { I16F16::ZERO };
        }
    }

    /// Fills holes of any size smoothly. The solver keeps edges, so it would keep those of a black hole too.
    fn start(&self, estimate: &mut [I16F16], width: usize) -> Result<(), SolveError> {
        let shape = Shape::of(estimate, width)?;
        check_length("mask", estimate.len(), self.0.len())?;
        let first = estimate.iter().zip(self.0).find(|(_, known)| **known);
        let mut last = *first.ok_or(SolveError::NothingKnown)?.0;
        for (level, &known) in estimate.iter_mut().zip(self.0) {
            last = if known { *level } else { last };
            *level = last;
        }
        fill(estimate, self.0, shape);
        Ok(())
    }
}
