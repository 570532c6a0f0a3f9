//! The stage that mends specks.

use super::pipe::Pipe;
use super::plane::Plane;
use super::settings::settings_bits;
use super::strength::Strength;
use super::value::Value;
use crate::netlist::{Net, Timed};
use crate::raster::{Outside, Raster, Reach, Shape};
use crate::settings::Core;

/// The row and the column of the two neighbours across, down, and on each diagonal.
const FACING: [[(usize, usize); 2]; 4] = [
    [(1, 0), (1, 2)],
    [(0, 1), (2, 1)],
    [(0, 0), (2, 2)],
    [(0, 2), (2, 0)],
];

pub fn stage(core: &Core) -> Timed {
    let (down, widest) = (core.row_period(), core.column_period(core.values() - 1));
    let shape = Shape {
        bits: Plane::stored(core).map(Plane::bits).collect(),
        rows: Reach::around(down),
        columns: Reach::around(widest),
        outside: Outside::Mirrored,
        settings_bits: settings_bits(core),
    };
    let mut raster = Raster::new(core, &shape);
    let ((samples, clocks), settling) = Pipe::inside(&mut raster.m, |pipe| {
        let mut strengths = Vec::from_iter(
            Plane::stored(core).map(|plane| Strength::new(pipe, plane, &raster.settings)),
        );
        let mut samples = Vec::new();
        for lane in 0..core.lanes() {
            for (plane, strength) in Plane::stored(core).zip(&mut strengths) {
                let (taps, across) = (&raster.taps[plane.value], core.column_period(plane.value));
                let tap = |(row, column): (usize, usize)| {
                    let name = format!("{}tap{row}{column}", plane.prefix(lane));
                    let net = &taps[row * down][widest + lane + column * across - across];
                    Value::new(&name, net, (0, plane.max()), 0)
                };
                pipe.prefix = plane.prefix(lane);
                samples.push(mended(
                    pipe,
                    strength,
                    &tap((1, 1)),
                    FACING.map(|pair| pair.map(tap)),
                ));
            }
        }
        (pipe.together(&samples), pipe.settling)
    });
    let (stage, clocks) = raster.finish(Net::join(samples), clocks, settling);
    (stage, clocks + widest.div_ceil(core.lanes()))
}

/// Whether the centre is at least its neighbours' mean, and how far beyond each of them it must then be.
fn limit(
    pipe: &mut Pipe,
    strength: &mut Strength,
    centre: &Value,
    pairs: &[[Value; 2]; 4],
) -> (Value, Value) {
    let sums = pairs.each_ref().map(|[a, b]| pipe.add("pair", a, b));
    let (near, far) = (
        pipe.add("near", &sums[0], &sums[1]),
        pipe.add("far", &sums[2], &sums[3]),
    );
    let total = pipe.add("total", &near, &far);
    let lead = pipe.sub("lead", &centre.shl(3), &total);
    let (is_dead, lead) = (lead.is_negative(), pipe.abs("lead_size", &lead).shr(3));

    let glow = pipe.sub("rise", &near, &far);
    let glow = pipe.signed("glow", &glow, &is_dead).shr(1);
    let (most, size) = (lead.shr(1), glow.field(0, glow.net.bits - 1));
    let inputs = [&glow.is_negative(), &size, &most];
    let glow = pipe.step(
        "limited_glow",
        inputs,
        (0, most.max),
        |m, name, [is_dip, size, most]| {
            let bits = most.bits;
            let least = m.select(
                &format!("{name}_least"),
                bits,
                &size.below(&most),
                size,
                most,
            );
            m.select(name, bits, &is_dip, Net::constant(0), least)
        },
    );

    let root = strength.root(pipe, |_| total.shr(3));
    let floor = strength.speck(pipe, root.as_ref(), centre.max);
    (
        is_dead.inverted(),
        pipe.sum("limit", [floor, lead.shr(2), glow].map(|part| (part, 1))),
    )
}

fn mended(
    pipe: &mut Pipe,
    strength: &mut Strength,
    centre: &Value,
    pairs: [[Value; 2]; 4],
) -> Value {
    let (is_hot, limit) = limit(pipe, strength, centre, &pairs);
    // A neighbour is far if it is above this and the centre is dead, or if neither holds.
    let range = (-limit.max - 1, centre.max + limit.max);
    let (centre, is_hot) = (pipe.at(centre, limit.time), pipe.at(&is_hot, limit.time));
    let bound = pipe.step(
        "bound",
        [&centre, &limit, &is_hot],
        range,
        |_, _, [centre, limit, is_hot]| centre + (limit ^ is_hot.signed()),
    );
    let (bits, is_hot) = (centre.net.bits, pipe.at(&is_hot, bound.time));
    let overflow = bound.field(bits, bound.net.bits - bits);
    let is_beyond = pipe.step("is_beyond", [&overflow], (0, 1), |_, _, [overflow]| {
        overflow.any()
    });

    // For each direction: the sum of its neighbours, and whether each is far.
    let directions = pairs.map(|pair| {
        let [a, b] = pair.map(|neighbour| pipe.at(&neighbour, bound.time));
        let far = [&a, &b].map(|neighbour| {
            let inputs = [&bound.field(0, bits), neighbour, &is_hot];
            pipe.step(
                "is_far",
                inputs,
                (0, 1),
                |_, _, [bound, neighbour, is_hot]| bound.below(&neighbour) ^ is_hot,
            )
        });
        (pipe.add("late_pair", &a, &b), far)
    });
    // Around a speck, at most one direction has a neighbour that is not far.
    let [(first, near), (second, also_near)] = [0, 2].map(|index| {
        let ((one, [a, b]), (other, [c, d])) = (&directions[index], &directions[index + 1]);
        let near = pipe.table("not_far", [a, b, c, d], 2, |far| {
            (4 - far.iter().sum::<i64>()).min(2)
        });
        let inputs = [one, other, &is_hot, a, b, c, d];
        let nearer = pipe.step(
            "nearer",
            inputs,
            (0, one.max),
            |m, name, [one, other, is_hot, a, b, c, d]| {
                let takes_other = !(a & b) | (c & d & one.below(&other).equals(&is_hot));
                m.select(name, one.bits, &takes_other, other, one)
            },
        );
        (nearer, near)
    });
    let nearest = pipe.step(
        "nearest",
        [&first, &second, &is_hot],
        (0, first.max),
        |m, name, [one, other, is_hot]| {
            m.select(
                name,
                one.bits,
                &one.below(&other).equals(&is_hot),
                other,
                one,
            )
        },
    );
    let is_speck = pipe.table(
        "is_speck",
        [&near, &also_near, &is_beyond],
        1,
        |[a, b, is_beyond]| i64::from(a + b < 2 && is_beyond == 0),
    );
    let between = pipe.add("between", &nearest, &is_hot).shr(1);
    pipe.select("mended", &is_speck, &between, &centre)
}
