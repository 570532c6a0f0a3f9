//! What one window takes from each of its taps.

use halfwin::layer::{Fit, Layer};
use halfwin::temporal::EASING;

use super::pipe::Pipe;
use super::strength::Strength;
use super::value::Value;

const TERMS: [&str; 8] = ["x", "y", "xy", "xx", "yy", "xxy", "xyy", "xxyy"];

/// The row and the column of each tap, and how many bits the sum of a sample's shares is shifted by.
pub fn places(layer: Layer) -> (Vec<(usize, usize)>, usize) {
    match layer {
        Layer::Fit(fit) => ((0..9).map(|tap| fit.tap(tap / 3, tap % 3)).collect(), 8),
        _ => (
            (0..4)
                .map(|tap| (tap / 2 * layer.span(), tap % 2 * layer.span()))
                .collect(),
            4,
        ),
    }
}

/// In the order of [`places`], each with its sign. Across frames, each tap has one of the `trusts`.
pub fn of(
    pipe: &mut Pipe,
    strength: &mut Strength,
    layer: Layer,
    taps: &[Value],
    trusts: &[Value],
) -> Vec<(Value, i64)> {
    // The trust of the window, and how many taps that is the sum of.
    let trust = match trusts {
        [] => None,
        [_, _, _, _, middle, ..] => Some((middle.clone(), 1)),
        all => Some((
            pipe.sum("trust", all.iter().map(|trust| (trust.clone(), 1))),
            4,
        )),
    };
    let easing = Easing(trust.map(|(trust, count)| {
        let parts = |[trust]: [i64; 1]| trust * i64::from(EASING) / count;
        pipe.table("easing", [&trust], parts([trust.max]), parts)
    }));
    match (layer, taps) {
        (Layer::Quarter(layer), [a, b, c, d]) => quarter(
            pipe,
            (strength, &easing),
            layer.threshold.into(),
            [a, b, c, d],
        ),
        (Layer::Fit(layer), _) => fit(pipe, (strength, &easing), layer, taps),
        _ => unreachable!("the library has a layer that the generator lacks"),
    }
}

/// The 256ths that a window's thresholds lose, where the frames before have taken some of the noise.
struct Easing(Option<Value>);

impl Easing {
    fn apply(&self, pipe: &mut Pipe, threshold: Value) -> Value {
        let Some(parts) = self.0.as_ref().filter(|_| threshold.max > 0) else {
            return threshold;
        };
        let lost = pipe.product("eased_by", &threshold, parts).shr(8);
        pipe.sub("eased", &threshold, &lost)
            .within(0, threshold.max)
    }
}

fn quarter(
    pipe: &mut Pipe,
    (strength, easing): (&mut Strength, &Easing),
    eighths: i64,
    [a, b, c, d]: [&Value; 4],
) -> Vec<(Value, i64)> {
    let (left, right) = (pipe.add("left", a, c), pipe.add("right", b, d));
    let (left_rise, right_rise) = (pipe.sub("left_rise", c, a), pipe.sub("right_rise", d, b));
    let terms = [
        ("x", pipe.sub("x", &right, &left)),
        ("y", pipe.add("y", &right_rise, &left_rise)),
        ("z", pipe.sub("z", &right_rise, &left_rise)),
    ];
    let sizes = terms
        .each_ref()
        .map(|(name, term)| pipe.abs(&format!("{name}_size"), term));
    // The slopes are the sum and the difference of the diagonals.
    let slopes = pipe
        .add("slopes", &sizes[0], &sizes[1])
        .within(0, 2 * a.max);
    let size = pipe.max("size", &slopes.shr(1), &sizes[2].shr(1));

    let root = strength.root(pipe, |pipe| pipe.add("light", &left, &right).shr(2));
    let half = strength.quarter(pipe, eighths, root.as_ref()).shr(1);
    let half = easing.apply(pipe, half);
    let limit = pipe.less("limit", &half, &size).shr(1);
    // Nothing is both this large and within its limit.
    let most = (2 * half.max + 4) / 5;
    let [x, y, z] = [0, 1, 2].map(|index| {
        let (name, term) = &terms[index];
        let amount = pipe
            .min(&format!("{name}_amount"), &sizes[index], &limit)
            .within(0, most);
        pipe.signed(&format!("{name}_limited"), &amount, &term.is_negative())
    });
    let (sum, difference) = (pipe.add("x_plus_y", &x, &y), pipe.sub("x_less_y", &x, &y));
    let z = pipe.at(&z, sum.time);
    let range = (-half.max - 1, half.max);
    let shares = [
        pipe.step("a_share", [&z, &sum], range, |_, _, [z, sum]| z - sum),
        pipe.step(
            "b_share",
            [&z, &difference],
            range,
            |_, _, [z, difference]| difference - z,
        ),
        pipe.step(
            "c_share",
            [&z, &difference],
            range,
            |_, _, [z, difference]| z + difference,
        ),
        pipe.step("d_share", [&z, &sum], range, |_, _, [z, sum]| z + sum),
    ];
    // C's is made with the other sign, which saves a negation.
    shares.into_iter().zip([1, 1, -1, 1]).collect()
}

/// Weighs each row of `values` by each row of `matrix`, and turns the result.
fn transform(
    pipe: &mut Pipe,
    name: impl Fn(usize, usize) -> String,
    matrix: [[i64; 3]; 3],
    values: &[Option<Value>],
) -> Vec<Option<Value>> {
    let entry = |index: usize| {
        let (order, row) = (index / 3, index % 3);
        let weighted = values[3 * row..][..3].iter().zip(matrix[order]);
        Some(pipe.sum(
            &name(order, row),
            weighted.filter_map(|(value, weight)| Some((value.clone()?, weight))),
        ))
    };
    (0..9).map(entry).collect()
}

fn fit(
    pipe: &mut Pipe,
    (strength, easing): (&mut Strength, &Easing),
    fit: &Fit,
    taps: &[Value],
) -> Vec<(Value, i64)> {
    let basis = Fit::BASIS.map(|row| row.map(i64::from));
    let taps = Vec::from_iter(taps.iter().cloned().map(Some));
    let rows = transform(
        pipe,
        |order, row| format!("row{row}_order{order}"),
        basis,
        &taps,
    );
    let terms = transform(
        pipe,
        |down, across| format!("term{down}{across}"),
        basis,
        &rows,
    );
    let term = |(down, across): (usize, usize)| {
        terms[3 * down + across]
            .clone()
            .expect("every term is made")
    };

    let root = strength.root(pipe, |_| term((0, 0)).shr(4));
    let (grain, rounding) = strength.grain(pipe);
    let sizes: [Value; 8] = std::array::from_fn(|index| {
        let name = format!("{}_size", TERMS[index]);
        let mut size = pipe.abs(&name, &term(Fit::ORDERS[index]));
        if let Some(rounding) = &rounding {
            size = pipe.add(&name, &size, rounding);
        }
        pipe.shifted(&name, &size, &grain, false)
    });
    let mut largest = sizes.to_vec();
    while largest.len() > 1 {
        largest = largest
            .chunks(2)
            .map(|pair| pipe.max("largest", &pair[0], &pair[1]))
            .collect();
    }
    let strong = strength.fit(pipe, Fit::STRONG.into(), root.as_ref());
    let strong = easing.apply(pipe, strong);
    let excess = pipe.less("excess", &largest[0], &strong);

    let mut amounts = vec![None; 9];
    for (index, (settings, (down, across))) in fit.terms.iter().zip(Fit::ORDERS).enumerate() {
        let name = |what: &str| format!("{}_{what}", TERMS[index]);
        let threshold = strength.fit(pipe, settings.threshold.into(), root.as_ref());
        let threshold = easing.apply(pipe, threshold);
        let [lowered, raised] = [(1, "lowered"), (-1, "raised")].map(|(sign, what)| {
            let weights = settings
                .context
                .iter()
                .map(|&weight| sign * weight)
                .zip(&sizes);
            let parts = weights
                .filter(|(weight, _)| *weight > 0)
                .map(|(weight, size)| (size.shl(weight.ilog2() as usize).shr(3), 1));
            pipe.sum(&name(what), parts)
        });
        let raised = if raised.max > 0 {
            pipe.min(&name("raised"), &raised, &threshold)
        } else {
            raised
        };
        let lowered = pipe.less(&name("context"), &lowered, &raised);
        let room = pipe.less(&name("room"), &threshold, &excess);
        let limit = pipe.less(&name("limit"), &room, &lowered);
        let amount = pipe
            .min(&name("grains"), &sizes[index], &limit)
            .shr(settings.halved.into());
        let term = term((down, across));
        // Rounding to a grain can add half of one.
        let most = term.max + (1 << grain.max) / 2;
        let amount = pipe
            .shifted(&name("amount"), &amount, &grain, true)
            .within(0, most);
        amounts[3 * down + across] =
            Some(pipe.signed(&name("given"), &amount, &term.is_negative()));
    }

    // The way back, in which each slope counts double.
    let back = [0, 1, 2].map(|tap| [0, 1, 2].map(|order| [1, 2, 1][order] * basis[order][tap]));
    let columns = transform(
        pipe,
        |column, order| format!("column{column}_order{order}"),
        back,
        &amounts,
    );
    let shares = transform(
        pipe,
        |row, column| format!("share{row}{column}"),
        back,
        &columns,
    );
    shares
        .into_iter()
        .flatten()
        .map(|share| (share, 1))
        .collect()
}
