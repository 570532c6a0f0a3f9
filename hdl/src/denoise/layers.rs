//! The layers. A stage runs one on each of a pixel's samples. Each window is computed once, and its
//! shares are added up along the row in registers, and down the rows in RAM.

use halfwin::Preset;

use super::layer::{self, Column};
use super::pipe::Pipe;
use super::plane::Plane;
use super::settings::settings_bits;
use crate::netlist::{Net, Timed};
use crate::raster::{Beat, Outside, Raster, Reach, Shape};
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
    let passes_trust = stage + 1 < count(preset);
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
    let layer = |plane: Plane<'_>| plane.layers(preset).get(stage).copied();
    // By plane and lane.
    let mut kept = Vec::new();
    let mut raster = Raster::through(core, &shape, |m, beat| {
        Pipe::inside(m, |pipe| {
            for (plane, rows) in Plane::all(core).zip(&beat.samples) {
                kept.push(Vec::from_iter((0..core.lanes()).map(|lane| {
                    pipe.prefix = plane.prefix(lane);
                    let cells = Vec::from_iter(rows.iter().map(|row| &row[lane]));
                    Column::new(pipe, plane, layer(plane), &cells)
                })));
            }
            into_rows(pipe, &kept)
        })
    });

    // For each plane, its lanes and their time.
    let (mut results, mut settling) = (Vec::new(), 0);
    for ((plane, taps), kept) in Plane::all(core).zip(&raster.taps).zip(&kept) {
        let Some(layer) = layer(plane) else {
            let rows = taps.iter().take(1 + usize::from(passes_trust));
            let passed =
                (0..core.lanes()).flat_map(|lane| rows.clone().map(move |row| row[lane].clone()));
            results.push((Net::join(passed), 0));
            continue;
        };
        let built = layer::build(plane, layer, &kept[0], passes_trust);
        let inputs = [
            ("stepped", &raster.stepped),
            ("is_inside", &raster.inside),
            ("eol", &raster.eol),
            ("settings", &raster.settings),
        ];
        let instance = raster
            .m
            .add(&format!("layer{}", plane.value), built.module, &inputs);
        for (index, row) in taps.iter().enumerate() {
            let row = Net::join(row[..built.columns].iter().cloned());
            raster.m.drive(&instance, &format!("row{index}"), row);
        }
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

/// The columns of each plane's lanes, at the time of the latest.
fn into_rows(pipe: &mut Pipe, planes: &[Vec<Column>]) -> Beat {
    let values = planes.iter().flatten().flat_map(Column::values);
    let clocks = values.map(|value| value.time).max().unwrap_or(0);
    let samples = planes.iter().map(|lanes| {
        let mut rows = vec![Vec::new(); lanes[0].values().count()];
        for column in lanes {
            for (row, value) in rows.iter_mut().zip(column.values()) {
                row.push(pipe.at(value, clocks).net);
            }
        }
        rows
    });
    Beat {
        samples: samples.collect(),
        carried: Vec::new(),
        clocks,
    }
}
