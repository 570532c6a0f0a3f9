//! One simultaneous iteration of a kernel, on a mosaic, on 4:2:2, or at several pixels a clock.

use halfwin::Table;

use crate::datapath;
use crate::netlist::{Net, Timed};
use crate::raster::{Outside, Raster, Reach, Shape};
use crate::settings::Core;

pub fn build(core: &Core, table: Table<'_>) -> Timed {
    let (down, widest) = (core.row_period(), core.column_period(core.values() - 1));
    let shape = Shape {
        bits: vec![core.sample_bits(); core.values()],
        rows: Reach::around(down),
        columns: Reach::around(widest),
        outside: Outside::Repeated,
        settings_bits: 0,
    };
    let mut raster = Raster::new(core, &shape);
    let (mut samples, mut clocks) = (Vec::new(), 0);
    for lane in 0..core.lanes() {
        for (value, taps) in raster.taps.iter().enumerate() {
            let across = core.column_period(value);
            let tap = |index: usize| {
                taps[index / 3 * down][widest + lane + index % 3 * across - across].clone()
            };
            let block;
            (block, clocks) = datapath::build(core, table);
            let name = format!("datapath{}", samples.len());
            samples.push(
                raster
                    .m
                    .add(&name, block, &[("window", &Net::join((0..9).map(tap)))])
                    .port("sample"),
            );
        }
    }
    let (stage, clocks) = raster.finish(Net::join(samples), clocks, 0);
    (stage, clocks + widest.div_ceil(core.lanes()))
}
