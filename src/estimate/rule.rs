//! The fitted rule: a small neural network, in integers. Values are in 256ths, and weights in 64ths.
//!
//! Two layers read each block. They say what it shows, and twice how much it should count: a block
//! with little picture in it tells the most about the noise. Two more layers read the weighted means.

use super::census::{INPUTS, Survey};
use super::octaves::{OCTAVE, exp};
use super::table::{ANSWER, BLOCK, FINDINGS, FRAME, Layer};
use crate::math::divide;
use crate::row::keep_rolled;

/// What the second layer finds in a block. Its two weights follow.
const FOUND: usize = 22;

/// The largest value of a unit. With weights up to 2^12, the sums over 128 blocks fit 31 bits.
const MOST: i32 = 16 * OCTAVE - 1;

impl<const N: usize, const M: usize> Layer<N, M> {
    #[inline(always)]
    fn apply(&self, inputs: &[i16; N], least: i32) -> [i16; M] {
        let mut outputs = [0; M];
        layer(
            self.weights.as_flattened(),
            &self.biases,
            inputs,
            least,
            &mut outputs,
        );
        outputs
    }
}

#[cfg_attr(vector, inline(always))]
#[cfg_attr(not(vector), inline(never))]
fn layer(mut weights: &[i8], biases: &[i16], inputs: &[i16], least: i32, outputs: &mut [i16]) {
    for (output, &bias) in outputs.iter_mut().zip(biases) {
        let Some((own, later)) = weights.split_at_checked(inputs.len()) else {
            return crate::invariant::broken();
        };
        let products = own
            .iter()
            .zip(inputs)
            .map(|(&weight, &input)| i32::from(weight) * i32::from(input));
        let sum = products.fold(32, i32::wrapping_add);
        *output = ((sum >> 6) + i32::from(bias)).max(least).min(MOST) as i16;
        weights = later;
        keep_rolled();
        // Vectors are then made along one unit's weights, and not across units a byte at a time.
        #[cfg(vector)]
        core::hint::black_box(());
    }
}

/// The logarithms of the sigmas for luma and for chroma, on a scale of 16 bits.
#[inline(always)]
pub(super) fn sigmas(survey: &Survey<'_>) -> [i32; 2] {
    // The inputs and the findings by the first weight, and the findings by the second.
    let (mut sums, mut totals) = ([0i32; INPUTS + 2 * FOUND], [0u32; 2]);
    survey.inputs(
        #[inline(always)]
        |inputs| {
            let found: [i16; FOUND + 2] = FINDINGS.apply(&BLOCK.apply(inputs, 0), 0);
            let (found, votes) = found.split_at(FOUND);
            let weight = |vote: i16| exp(OCTAVE + i32::from(vote).min(11 * OCTAVE));
            let weights = [weight(votes[0]), weight(votes[1])];
            add(&mut sums, inputs, weights[0]);
            add(&mut sums[INPUTS..], found, weights[0]);
            add(&mut sums[INPUTS + FOUND..], found, weights[1]);
            totals = [totals[0] + weights[0], totals[1] + weights[1]];
        },
    );
    let mut means = [0; INPUTS + 2 * FOUND];
    for (index, (mean, sum)) in means.iter_mut().zip(&sums).enumerate() {
        let total = totals[usize::from(index >= INPUTS + FOUND)];
        *mean = divide(sum.unsigned_abs() + total / 2, total) as i16 * sum.signum() as i16;
        keep_rolled();
    }
    let [luma, chroma] = ANSWER.apply(&FRAME.apply(&means, 0), -MOST);
    [
        survey.reference + i32::from(luma),
        survey.reference + i32::from(chroma),
    ]
}

#[cfg_attr(vector, inline(always))]
#[cfg_attr(not(vector), inline(never))]
fn add(sums: &mut [i32], values: &[i16], weight: u32) {
    for (sum, &value) in sums.iter_mut().zip(values) {
        *sum += i32::from(value) * weight as i32;
        keep_rolled();
    }
}
