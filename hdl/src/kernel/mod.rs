//! The papers' filters: a stage for each iteration, or two for the four-color sweep.
//!
//! Plain pixels at one a clock have a window engine of their own, which is smaller than `raster`, and
//! which alone has the four-color sweep and the kept border.

mod line_buffer;
mod pass;
mod scan;
mod spaced;
mod stage;
mod window;

use halfwin::Sweep;

use crate::netlist::Timed;
use crate::settings::Core;

pub fn stages(core: &Core) -> Vec<Timed> {
    let tables = (0..core.config.iterations).map(|iteration| {
        core.config
            .kernel
            .table(iteration.into())
            .expect("a flow has been refused")
    });
    let halves: &[_] = match core.config.sweep {
        _ if !core.is_simple() => return tables.map(|table| spaced::build(core, table)).collect(),
        Sweep::Simultaneous => &[stage::SIMULTANEOUS],
        Sweep::FourColor => &stage::FOUR_COLOR,
    };
    tables
        .flat_map(|table| {
            halves
                .iter()
                .map(move |colors| stage::build(core, table, colors))
        })
        .collect()
}
