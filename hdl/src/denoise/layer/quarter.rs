//! The quarter layer's arithmetic.

use halfwin::layer::Quarter;

use super::easing::Easing;
use super::grid::Column;
use crate::denoise::pipe::Pipe;
use crate::denoise::strength::Strength;
use crate::denoise::value::Value;

/// What a window gives up of `x`, `y` and `z`.
pub fn given_up(
    pipe: &mut Pipe,
    strength: &mut Strength,
    layer: Quarter,
    [left, right]: [&Column; 2],
) -> Vec<Value> {
    let ([a, left_rise], [b, right_rise]) = (&left.samples[..], &right.samples[..]) else {
        unreachable!("a column has its top and its rise");
    };
    let trust = left.trusts.get(1).zip(right.trusts.get(1));
    let trust = trust.map(|(left, right)| pipe.add("trust", left, right));
    let easing = Easing::new(pipe, trust, 4);

    let (across, z) = (
        pipe.sub("across", b, a),
        pipe.sub("z", right_rise, left_rise),
    );
    let y = pipe.add("y", right_rise, left_rise);
    let x = pipe.add("x", &across.shl(1), &z).within(y.min, y.max);
    let terms = [("x", x), ("y", y), ("z", z)];
    let sizes = terms
        .each_ref()
        .map(|(name, term)| pipe.abs(&format!("{name}_size"), term));
    // The slopes are the sum and the difference of the diagonals.
    let slopes = pipe
        .add("slopes", &sizes[0], &sizes[1])
        .within(0, 2 * a.max);

    let root = strength.root(pipe, |pipe| {
        let top = pipe.add("top", a, b);
        pipe.add("light", &top.shl(1), &terms[1].1)
            .within(0, 4 * a.max)
            .shr(2)
    });
    let half = strength
        .quarter(pipe, layer.threshold.into(), root.as_ref())
        .shr(1);
    let half = easing.apply(pipe, half);
    let limit = pipe
        .less_greater("limit", &half, [&slopes.shr(1), &sizes[2].shr(1)])
        .shr(1);
    // Nothing is both this large and within its limit.
    let most = (2 * half.max + 4) / 5;
    let limited = terms.iter().zip(&sizes).map(|((name, term), size)| {
        pipe.signed_lesser(
            &format!("{name}_limited"),
            [size, &limit],
            &term.is_negative(),
            most,
        )
    });
    limited.collect()
}

/// The shares of a sample in the top row, and in the bottom one. The sample is on the left of one window, and
/// on the right of the other. Each has what it has [`given_up`].
pub fn shares(pipe: &mut Pipe, [on_left, on_right]: [Vec<Value>; 2]) -> [Value; 2] {
    let x = pipe.sub("x_shares", &on_right[0], &on_left[0]);
    let y = pipe.add("y_shares", &on_left[1], &on_right[1]);
    let z = pipe.sub("z_shares", &on_left[2], &on_right[2]);
    let (tilt, most) = (pipe.sub("tilt", &z, &y), 5 * on_left[0].max);
    let x = pipe.at(&x, tilt.time);
    // A tap's share is at most half the threshold, which is five halves of the most that a term gives up.
    [
        pipe.step(
            "top_shares",
            [&x, &tilt],
            (-most, most),
            |_, _, [x, tilt]| x + tilt,
        ),
        pipe.step(
            "bottom_shares",
            [&x, &tilt],
            (-most, most),
            |_, _, [x, tilt]| x - tilt,
        ),
    ]
}
