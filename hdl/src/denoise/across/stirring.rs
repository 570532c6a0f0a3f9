//! The most trust that a row's samples may have, by how many of them have stirred.

use halfwin::temporal::{MOST_TRUST, REACH};

use crate::denoise::pipe::Pipe;
use crate::denoise::plane::Plane;
use crate::denoise::value::{Value, width};
use crate::netlist::Net;

/// `stirred` is of the window's bottom row, and the result is for its middle one. Both have one for each lane.
pub fn most_trust(
    pipe: &mut Pipe,
    plane: Plane<'_>,
    stirred: &[Value],
    [inside, eol]: [&Net; 2],
) -> Vec<Value> {
    let (core, enable) = (plane.core, pipe.m.shared("enable"));
    let (lanes, period) = (core.lanes(), core.column_period(plane.value));
    let name = |what: &str| format!("value{}_{what}", plane.value);
    pipe.prefix = name("");
    // Neighbouring columns of a mosaic, or of chroma, are different planes.
    let counts = Vec::from_iter((0..period).map(|phase| {
        let own = stirred[phase % lanes..].iter().step_by(period);
        pipe.sum("stirred", own.map(|bit| (bit.clone(), 1)))
    }));
    let time = counts[0].time;
    let step = pipe.m.delay_flag(&name("counts"), time, inside) & &enable;
    let done = pipe
        .m
        .delay_flag(&name("counted"), time + 1, &(inside & eol));
    let restart = pipe.m.shared("reset") | (&done & &enable);
    let is_odd = (period > lanes).then(|| pipe.m.counter(&name("is_odd"), 1, 0, &restart, &step));

    let of_phase = |(phase, count): (usize, &Value)| {
        let name = |what: &str| name(&format!("phase{phase}_{what}"));
        let step = is_odd.iter().fold(step.clone(), |step, is_odd| {
            step & is_odd.equals(&Net::constant(phase as u64))
        });
        let (beats, each) = (core.beats() as i64, count.max.ilog2() as usize);
        let columns = pipe
            .m
            .counter(&name("beats"), width(0, beats), 0, &restart, &step);
        let total = pipe.m.state(
            &name("total"),
            width(0, beats << each),
            Some(0),
            &[("reset", &restart), ("enable", &step)],
        );
        pipe.m.drive(&total, "d", total.port("q") + &count.net);
        let kept = pipe.m.state(
            &name("width"),
            columns.bits,
            None,
            &[("enable", &done), ("d", &columns)],
        );

        let [columns, total] = [(columns, beats), (total.port("q"), beats << each)]
            .map(|(net, max)| Value::new(&name("count"), &net, (0, max), time + 1));
        let most = share(
            pipe,
            [&columns.shl(each), &total],
            &Value::setting("width", &kept.port("q"), beats).shl(each),
        );
        let is_new = pipe.m.delay(&name("divided"), most.time - time - 1, &done);
        pipe.earlier(&most, REACH[1] * core.row_period(), &is_new)
    };
    let phases = Vec::from_iter(counts.iter().enumerate().map(of_phase));
    match is_odd {
        Some(is_odd) => {
            let is_odd = Value::new(&name("is_odd"), &is_odd, (0, 1), time);
            vec![pipe.select("most", &is_odd, &phases[1], &phases[0])]
        }
        None => (0..lanes)
            .map(|lane| phases[lane % period].clone())
            .collect(),
    }
}

/// `(48 width - 64 stirred) / width`, within the range of a trust, by long division. `steady` is the width
/// again, from the next clock on.
fn share(pipe: &mut Pipe, [width, stirred]: [&Value; 2], steady: &Value) -> Value {
    let mut rest = pipe
        .sub("spare", width, &stirred.shl(1))
        .within(-width.max, width.max)
        .shl(1);
    let mut digits = vec![rest.is_negative().inverted()];
    for _ in 0..4 {
        // Once the top digit is a one, the others do not matter.
        let range = (2 * rest.min + steady.max, steady.max);
        rest = pipe.add_or_sub(
            "row_rest",
            [&rest.shl(1), steady],
            &digits[digits.len() - 1],
            range,
        );
        digits.push(rest.is_negative().inverted());
    }
    let digits: [_; 5] = std::array::from_fn(|index| &digits[index]);
    pipe.table("row_most", digits, MOST_TRUST.into(), |digits| {
        digits
            .iter()
            .fold(0, |number, digit| 2 * number + digit)
            .min(MOST_TRUST.into())
    })
}
