//! Stages that add up a window around each sample, and the first of them.

use super::compare::MOST;
use crate::denoise::pipe::Pipe;
use crate::denoise::plane::Plane;
use crate::denoise::settings::settings_bits;
use crate::denoise::value::{Value, width};
use crate::netlist::{Net, Timed};
use crate::raster::{Beat, Outside, Raster, Reach, Shape};
use crate::settings::Core;

/// The largest sign of change.
pub const MOST_SIGN: i64 = 9 * MOST / 4 + MOST;

/// One sample's window, as the grid holds it.
pub struct Window<const N: usize> {
    /// The sum of each column.
    pub columns: Vec<(Value, i64)>,
    /// What was made of the middle column.
    pub carried: [Value; N],
}

/// The clocks that a window `across` samples wide on either side adds, while it waits for those on the right.
pub fn tail(core: &Core, across: usize) -> usize {
    (across * core.column_period(core.values() - 1)).div_ceil(core.lanes())
}

/// Returns each plane's window for each lane. `carry` gets a column's samples, from the top down.
pub fn windows<const N: usize>(
    core: &Core,
    range: (i64, i64),
    [across, down]: [usize; 2],
    carry: impl Fn(&mut Pipe, &[Value]) -> [Value; N],
) -> (Raster, Vec<Vec<Window<N>>>) {
    let widest = across * core.column_period(core.values() - 1);
    let shape = Shape {
        bits: vec![width(range.0, range.1); core.values()],
        rows: Reach::around(down * core.row_period()),
        columns: Reach::around(widest),
        outside: Outside::Repeated,
        settings_bits: settings_bits(core),
    };
    let (mut sums, mut carried) = (Vec::new(), Vec::new());
    let raster = Raster::through(core, &shape, |m, beat| {
        Pipe::inside(m, |pipe| {
            for (plane, rows) in Plane::all(core).zip(&beat.samples) {
                for lane in 0..core.lanes() {
                    pipe.prefix = plane.prefix(lane);
                    let sample = |row: &Vec<Net>| {
                        Value::new(&format!("{}row", plane.prefix(lane)), &row[lane], range, 0)
                    };
                    let column = Vec::from_iter(rows.iter().step_by(core.row_period()).map(sample));
                    carried.extend(carry(pipe, &column));
                    sums.push(pipe.sum("column", column.into_iter().map(|sample| (sample, 1))));
                }
            }
            let (mut nets, clocks) = pipe.together(sums.iter().chain(&carried));
            Beat {
                carried: nets.split_off(sums.len()),
                samples: nets
                    .chunks(core.lanes())
                    .map(|lanes| vec![lanes.to_vec()])
                    .collect(),
                clocks,
            }
        })
    });
    let window = |plane: Plane<'_>, lane: usize| {
        let (period, name) = (core.column_period(plane.value), plane.prefix(lane) + "grid");
        let like = |net: &Net, value: &Value| Value::new(&name, net, (value.min, value.max), 0);
        let columns = raster.taps[plane.value][0][widest + lane - across * period..]
            .iter()
            .step_by(period);
        let first = (plane.value * core.lanes() + lane) * N;
        Window {
            columns: columns
                .take(2 * across + 1)
                .map(|net| (like(net, &sums[0]), 1))
                .collect(),
            carried: std::array::from_fn(|index| {
                like(&raster.carried[first + index], &carried[index])
            }),
        }
    };
    let windows = Plane::all(core)
        .map(|plane| (0..core.lanes()).map(|lane| window(plane, lane)).collect())
        .collect();
    (raster, windows)
}

/// From scaled differences to signs of change.
pub fn detect(core: &Core) -> Timed {
    let (mut raster, windows) = windows(core, (-MOST, MOST), [1, 1], |pipe, column| {
        [pipe.abs("middle", &column[1])]
    });
    let (signs, clocks) = Pipe::inside(&mut raster.m, |pipe| {
        let mut signs = Vec::new();
        for lane in 0..core.lanes() {
            for (plane, windows) in Plane::all(core).zip(&windows) {
                pipe.prefix = plane.prefix(lane);
                let sum = pipe.sum("window", windows[lane].columns.clone());
                let level = pipe.abs("level", &sum).shr(2);
                signs.push(pipe.add("sign", &level, &windows[lane].carried[0]));
            }
        }
        pipe.together(&signs)
    });
    let (stage, clocks) = raster.finish(Net::join(signs), clocks, 0);
    (stage, clocks + tail(core, 1))
}
