//! The fit layer's arithmetic.

use halfwin::layer::Fit;

use super::easing::Easing;
use super::grid::Column;
use crate::denoise::pipe::Pipe;
use crate::denoise::strength::Strength;
use crate::denoise::value::Value;

const TERMS: [&str; 8] = ["x", "y", "xy", "xx", "yy", "xxy", "xyy", "xxyy"];

/// The row and the column of each tap.
pub fn places(fit: &Fit) -> impl Iterator<Item = (usize, usize)> {
    (0..9).map(|tap| fit.tap(tap / 3, tap % 3))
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

/// What a window takes from each of its taps, row by row. Its `columns` are a spacing apart.
pub fn shares(
    pipe: &mut Pipe,
    strength: &mut Strength,
    fit: &Fit,
    columns: &[&Column],
) -> Vec<Value> {
    let easing = Easing::new(pipe, columns[columns.len() / 2].trusts.get(1).cloned(), 1);
    let basis = Fit::BASIS.map(|row| row.map(i64::from));
    let taps = Vec::from_iter(places(fit).map(|(row, column)| {
        let spacing = usize::from(fit.spacing);
        Some(columns[column / spacing].samples[row / spacing].clone())
    }));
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
    shares.into_iter().flatten().collect()
}
