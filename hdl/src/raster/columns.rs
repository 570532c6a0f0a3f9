//! The columns of one of a window's rows, in registers.

use super::{Outside, Shape};
use crate::netlist::{Module, Net};

/// What happens in this clock. The shared `enable` is high for a step.
pub struct Flags {
    /// The step is past the line's end.
    pub repeats: Net,
    /// A one for each of the line's steps so far, from the lowest bit up.
    pub steps: Net,
}

/// `fresh` has a sample for each lane. Those of one plane are `period` apart.
pub fn build(
    m: &mut Module,
    name: &str,
    shape: &Shape,
    (fresh, period): (&[Net], usize),
    flags: &Flags,
) -> Vec<Net> {
    let (lanes, bits, before) = (fresh.len(), fresh[0].bits, shape.columns.before);
    let tail = shape.columns.after.div_ceil(lanes);
    // The newest beat starts at `newest`.
    let (newest, len) = (before + tail * lanes, before + (tail + 1) * lanes);
    let registers = Vec::from_iter(
        (0..len).map(|column| m.state(&format!("{name}_column{column}"), bits, None, &[])),
    );
    let old = Vec::from_iter(registers.iter().map(|register| register.port("q")));
    let mut next = [&old[lanes..], fresh].concat();

    let has_taken = |steps: usize| flags.steps.bit(steps - 1);
    let mut choose = |what: &str, column: usize, test: &Net, yes: &Net, no: &Net| {
        m.select(
            &format!("{what}_{name}_column{column}"),
            bits,
            test,
            yes.clone(),
            no.clone(),
        )
    };
    if shape.outside == Outside::Mirrored {
        for lane in 0..period.min(lanes) {
            let (opposite, middle) = (&old[len + lane - 2 * period], &old[len + lane - period]);
            let beyond = match (2 * period - lane).div_ceil(lanes) {
                1 => opposite.clone(),
                steps => choose("beyond", newest + lane, &has_taken(steps), opposite, middle),
            };
            next[newest + lane] =
                choose("next", newest + lane, &flags.repeats, &beyond, &fresh[lane]);
        }
        let is_past_edge = has_taken(tail + period.div_ceil(lanes));
        for left in (before - period..before).take(lanes) {
            next[left] = choose(
                "next",
                left,
                &is_past_edge,
                &next[left],
                &next[left + 2 * period],
            );
        }
    } else {
        for (lane, fresh) in fresh.iter().enumerate() {
            let last = &old[len - period + lane % period];
            next[newest + lane] = choose("next", newest + lane, &flags.repeats, last, fresh);
        }
        let is_past_edge = has_taken(period.div_ceil(lanes));
        for distance in 1..=shape.columns.overhang() {
            // The first column of the same plane, if this beat has it.
            if let Some(first) = fresh.get(distance.next_multiple_of(period) - distance) {
                let column = newest - distance;
                next[column] = choose("next", column, &is_past_edge, &next[column], first);
            }
        }
    }
    for (register, next) in registers.iter().zip(next) {
        m.drive(register, "d", next);
    }
    old
}
