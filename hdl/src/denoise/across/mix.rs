//! The stage that settles each sample's trust, and blends it with its mean.

use halfwin::temporal::{ALONE, MOST_TRUST, QUIET, REACH, STIRRED};

use super::compare::{NO_PAST, Waiting};
use super::stirring::most_trust;
use super::window::{MOST_SIGN, Window, tail, windows};
use crate::denoise::pipe::Pipe;
use crate::denoise::plane::Plane;
use crate::denoise::value::{Value, width};
use crate::netlist::{Net, RING_CLOCKS, Timed};
use crate::settings::Core;

/// It `reads` what is `waiting` in the queue. Its tokens have samples and trusts, and with them go `words` for the history.
pub fn stage(core: &Core) -> Timed {
    let (mut raster, windows) = windows(core, (0, MOST_SIGN), REACH, |pipe, column| {
        let alone = pipe.less("alone", &column[REACH[1]], &Value::constant(ALONE.into()));
        [
            alone,
            pipe.rank(
                "has_stirred",
                &column[2 * REACH[1]],
                [i64::from(STIRRED) + 1],
            ),
        ]
    });
    let reads = raster.emits();
    raster.m.output("reads", 1, reads);
    let pixel_bits: usize = Plane::all(core)
        .flat_map(Waiting::limits)
        .map(|max| width(0, max))
        .sum();
    let waiting = raster.m.input("waiting", core.lanes() * pixel_bits);

    let (nets, clocks) = Pipe::inside(&mut raster.m, |pipe| {
        let most = Vec::from_iter(Plane::all(core).zip(&windows).map(|(plane, lanes)| {
            let stirred = Vec::from_iter(lanes.iter().map(|window| window.carried[1].clone()));
            most_trust(pipe, plane, &stirred, [&raster.inside, &raster.eol])
        }));
        let (mut results, mut low) = (Vec::new(), 0);
        for lane in 0..core.lanes() {
            for (plane, (windows, most)) in Plane::all(core).zip(windows.iter().zip(&most)) {
                pipe.prefix = plane.prefix(lane);
                let waiting = Waiting::new(Waiting::limits(plane).map(|max| {
                    let net = waiting.slice(low, width(0, max));
                    low += net.bits;
                    Value::new(
                        &format!("{}waiting", pipe.prefix),
                        &net,
                        (0, max),
                        RING_CLOCKS,
                    )
                }));
                let trust = trust(pipe, &windows[lane], &waiting.trust, &most[lane]);
                let [sample, mean] = blended(pipe, &waiting, &trust, plane.extra_bits());
                results.extend([sample, trust, mean]);
            }
        }
        pipe.together(&results)
    });
    let [cells, words] = [0, 1].map(|first| {
        Net::join(
            nets.chunks(3)
                .flat_map(|results| results[first..][..2].to_vec()),
        )
    });
    raster.m.output("words", words.bits, words);
    let (stage, clocks) = raster.finish(cells, clocks, 0);
    (stage, clocks + tail(core, REACH[0]))
}

fn trust(pipe: &mut Pipe, window: &Window<2>, old: &Value, most: &Value) -> Value {
    let (most_trust, [base, each]) = (i64::from(MOST_TRUST), QUIET.map(i64::from));
    let quiet = pipe.table("quiet", [old], base + each * old.max, |[old]| {
        base + each * old
    });
    let parts = [(window.carried[0].clone(), 32), (quiet, -1)];
    let doubt = pipe.sum("doubt", window.columns.iter().cloned().chain(parts));
    let calm = pipe.clamp("unrest", &doubt.shr(2), 255).inverted();

    let grown = pipe.table("grown", [old], most_trust, |[old]| match old {
        NO_PAST => 0,
        _ => (8 + old / 4).max(old + 1).min(most_trust),
    });
    let grown = pipe.min("allowed", &grown, most);
    let calm = pipe.at(&calm, calm.time.max(grown.time));
    let share = pipe.product("share", &calm, &grown);
    let calm = pipe.at(&calm, share.time);
    let halves = pipe.multiplied("halves", &share, &calm).shr(15);
    pipe.table("trust", [&halves], most_trust, |[halves]| (halves + 1) / 2)
}

/// The new sample, and the new mean.
fn blended(pipe: &mut Pipe, waiting: &Waiting, trust: &Value, extra_bits: usize) -> [Value; 2] {
    let size = pipe.at(&waiting.size, trust.time);
    let moved = pipe.product("moved", &size, trust).shr(4);
    let rounded = pipe.add(
        "rounded",
        &moved.shr(extra_bits),
        &moved.bit(extra_bits - 1),
    );
    let [sample, falls] = [&waiting.sample, &waiting.is_negative.inverted()]
        .map(|value| pipe.at(value, rounded.time));
    [
        pipe.add_or_sub("blended", [&sample, &rounded], &falls, (0, sample.max)),
        pipe.add_or_sub(
            "mean",
            [&sample.shl(extra_bits), &moved],
            &falls,
            (0, size.max),
        ),
    ]
}
