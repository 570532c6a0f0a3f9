//! The layers. A stage runs one on each of a pixel's samples. Each window is computed once, and its
//! shares are added up along the row in registers, and down the rows in RAM.

use halfwin::Preset;

use super::layer;
use super::plane::Plane;
use super::settings::settings_bits;
use crate::netlist::{Net, Timed};
use crate::raster::{Outside, Raster, Reach, Shape};
use crate::settings::{Core, TRUST_BITS};

pub fn count(preset: Preset) -> usize {
    preset.luma().len()
}

/// The rows and the columns that a stage's widest windows reach.
fn reach(core: &Core, preset: Preset, stage: usize) -> (usize, usize) {
    Plane::all(core).fold((0, 0), |(rows, columns), plane| {
        let layers = plane.layers(preset);
        assert!(layers.len() <= count(preset));
        let span = layers.get(stage).map_or(0, |layer| layer.span());
        (
            rows.max(span * core.row_period()),
            columns.max(span * core.column_period(plane.value)),
        )
    })
}

/// In lines.
pub fn lag(core: &Core, preset: Preset) -> usize {
    (0..count(preset))
        .map(|stage| reach(core, preset, stage).0)
        .sum()
}

pub fn stage(core: &Core, preset: Preset, stage: usize) -> Timed {
    let (rows, columns) = reach(core, preset, stage);
    // The trust in a sample lies above it, until the last layer is done.
    let trust_bits = if core.remembers() { TRUST_BITS } else { 0 };
    let passed_bits = if stage + 1 < count(preset) {
        trust_bits
    } else {
        0
    };
    let shape = Shape {
        bits: Plane::all(core)
            .map(|plane| plane.bits() + trust_bits)
            .collect(),
        rows: Reach {
            before: 0,
            after: rows,
        },
        columns: Reach {
            before: 0,
            after: columns,
        },
        outside: Outside::Repeated,
        settings_bits: settings_bits(core),
    };
    let mut raster = Raster::new(core, &shape);

    // For each plane, its lanes and their time.
    let (mut results, mut settling) = (Vec::new(), 0);
    for (plane, taps) in Plane::all(core).zip(&raster.taps) {
        let Some(&layer) = plane.layers(preset).get(stage) else {
            let passed = taps[0][..core.lanes()]
                .iter()
                .map(|tap| tap.slice(0, plane.bits() + passed_bits));
            results.push((Net::join(passed), 0));
            continue;
        };
        let built = layer::build(plane, layer, passed_bits > 0);
        let (rows, columns) = built.taps;
        let taps = Net::join(
            taps[..rows]
                .iter()
                .flat_map(|row| row[..columns].iter().cloned()),
        );
        let inputs = [
            ("taps", &taps),
            ("stepped", &raster.stepped),
            ("is_inside", &raster.inside),
            ("eol", &raster.eol),
            ("settings", &raster.settings),
        ];
        let instance = raster
            .m
            .add(&format!("layer{}", plane.value), built.module, &inputs);
        results.push((instance.port("samples"), built.clocks));
        settling = settling.max(built.settling);
    }

    let clocks = results.iter().map(|(_, time)| *time).max().unwrap_or(0);
    let planes = results.iter().enumerate().map(|(value, (lanes, time))| {
        raster
            .m
            .delay(&format!("plane{value}"), clocks - time, lanes)
            .fields(lanes.bits / core.lanes())
    });
    let planes = Vec::from_iter(planes);
    let samples =
        (0..core.lanes()).flat_map(|lane| planes.iter().map(move |plane| plane[lane].clone()));
    let (stage, clocks) = raster.finish(Net::join(samples), clocks, settling);
    (stage, clocks + columns.div_ceil(core.lanes()))
}
