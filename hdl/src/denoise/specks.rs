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
    let lead = pipe.sub("near_lead", &centre.shl(3), &near);
    let lead = pipe.sub("lead", &lead, &far);
    let (is_dead, lead) = (lead.is_negative(), pipe.abs("lead_size", &lead).shr(3));

    let glow = pipe.sub("rise", &near, &far);
    let glow = pipe.signed("glow", &glow, &is_dead).shr(1);
    let (most, size) = (lead.shr(1), glow.field(0, glow.net.bits - 1));
    let is_small = pipe.is_below("glow", &size, &most);

    let root = strength.root(pipe, |pipe| pipe.add("total", &near, &far).shr(3));
    let floor = strength.speck(pipe, root.as_ref(), centre.max);
    let base = pipe.add("base", &floor, &lead.shr(2));
    let limit = pipe.step(
        "limit",
        [&base, &glow.is_negative(), &is_small, &size, &most],
        (0, base.max + most.max),
        |m, name, [base, is_dip, is_small, size, most]| {
            let bits = most.bits;
            let least = m.select(&format!("{name}_least"), bits, &is_small, size, most);
            base + m.select(
                &format!("{name}_glow"),
                bits,
                &is_dip,
                Net::constant(0),
                least,
            )
        },
    );
    (is_dead.inverted(), limit)
}

fn mended(
    pipe: &mut Pipe,
    strength: &mut Strength,
    centre: &Value,
    pairs: [[Value; 2]; 4],
) -> Value {
    let centre = &pipe.at(centre, 2);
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
    let sums = directions.each_ref().map(|(sum, _)| sum);
    let far = directions.each_ref().map(|(_, [a, b])| Value {
        net: &a.net & &b.net,
        ..a.clone()
    });
    // Seven neighbours are far if three directions are, and half of the fourth.
    let three = |skip: usize| {
        (0..4)
            .filter(|&other| other != skip)
            .map(|other| far[other].net.clone())
            .reduce(|a, b| a & b)
    };
    let most_are_far = (0..4)
        .filter_map(three)
        .fold(Net::constant(0), |any, three| any | three);
    let is_speck = directions
        .iter()
        .fold(most_are_far & !is_beyond.net, |all, (_, [a, b])| {
            all & (&a.net | &b.net)
        });
    let name = pipe.unique(format!("{}is_speck", pipe.prefix));
    let is_speck = Value::new(&name, &pipe.m.wire(&name, 1, is_speck), (0, 1), far[0].time);

    // The sum that is nearest to the centre, of a direction that is far. Where there is no speck, it is the centre's own.
    let [first, second] = [(0, &is_speck), (2, &Value::constant(1))].map(|(index, is_speck)| {
        let inputs = [
            sums[index],
            sums[index + 1],
            &far[index],
            &far[index + 1],
            &is_hot,
            is_speck,
            &centre,
        ];
        pipe.step(
            "nearer",
            inputs,
            (0, sums[0].max),
            |m,
             name,
             [
                one,
                other,
                one_is_far,
                other_is_far,
                is_hot,
                is_speck,
                centre,
            ]| {
                let takes_other = !one_is_far | (other_is_far & one.below(&other).equals(&is_hot));
                let nearer = m.select(&format!("{name}_sum"), one.bits, &takes_other, other, one);
                m.select(name, nearer.bits, &is_speck, nearer, centre << 1)
            },
        )
    });
    let nearest = pipe.step(
        "nearest",
        [&first, &second, &is_hot, &is_speck],
        (0, first.max),
        |m, name, [one, other, is_hot, is_speck]| {
            m.select(
                name,
                one.bits,
                &(is_speck & one.below(&other).equals(&is_hot)),
                other,
                one,
            )
        },
    );
    pipe.add("mended", &nearest, &is_hot).shr(1)
}
