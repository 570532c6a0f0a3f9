//! One layer on one plane: from the grid's columns to finished samples.

mod easing;
mod fit;
mod grid;
mod quarter;
mod rows;

use std::collections::BTreeMap;

use halfwin::layer::Layer;

pub use grid::Column;

use super::pipe::Pipe;
use super::plane::Plane;
use super::settings::settings_bits;
use super::strength::Strength;
use super::value::Value;
use crate::netlist::{Module, Net};

pub struct Built {
    pub module: Module,
    /// How many of the grid's columns the inputs `row0`, `row1` and so on have.
    pub columns: usize,
    pub clocks: usize,
    pub settling: usize,
}

/// The grid's columns are all like `column`.
pub fn build(plane: Plane<'_>, layer: Layer, column: &Column, passes_trust: bool) -> Built {
    let core = plane.core;
    let (lanes, down, across) = (
        core.lanes(),
        core.row_period(),
        core.column_period(plane.value),
    );
    let columns = layer.span() * across + lanes;
    let mut m = Module::with(&["clock", "reset", "enable"]);
    let rows = Vec::from_iter(column.values().enumerate().map(|(row, value)| {
        m.input(&format!("row{row}"), columns * value.net.bits)
            .fields(value.net.bits)
    }));
    let grid = Vec::from_iter(
        (0..columns)
            .map(|x| column.read(&format!("column{x}"), rows.iter().map(|row| row[x].clone()))),
    );
    let [stepped, inside, eol] = ["stepped", "is_inside", "eol"].map(|name| m.input(name, 1));
    let settings = m.input("settings", settings_bits(core));
    let mut pipe = Pipe::new(m);
    let mut strength = Strength::new(&mut pipe, plane, &settings);
    let prefix = |lane| {
        if lanes > 1 {
            format!("lane{lane}_")
        } else {
            String::new()
        }
    };

    let windows = Vec::from_iter((0..lanes).map(|lane| {
        pipe.prefix = prefix(lane);
        let at = |column: usize| &grid[lane + column * across];
        match layer {
            Layer::Quarter(quarter) => {
                quarter::given_up(&mut pipe, &mut strength, quarter, [0, layer.span()].map(at))
            }
            Layer::Fit(fit) => {
                let tapped = (0..=layer.span()).step_by(fit.spacing.into()).map(at);
                fit::shares(&mut pipe, &mut strength, fit, &Vec::from_iter(tapped))
            }
            _ => unreachable!("the library has a layer that the generator lacks"),
        }
    }));
    let time = windows
        .iter()
        .flatten()
        .map(|part| part.time)
        .max()
        .unwrap_or(0);
    let stepped = pipe.m.delay("shares_stepped", time, &stepped);

    let sums = Vec::from_iter((0..lanes).map(|lane| {
        pipe.prefix = prefix(lane);
        // One part of the window that has this lane's sample in some column, and so starts that far to its left.
        let mut part = |column: usize, index: usize| {
            let steps = (column * across).saturating_sub(lane).div_ceil(lanes);
            let part = pipe.at(
                &windows[steps * lanes + lane - column * across][index],
                time,
            );
            pipe.earlier(&part, steps, &stepped)
        };
        let Layer::Fit(fit) = layer else {
            let sides =
                [0, layer.span()].map(|column| (0..3).map(|index| part(column, index)).collect());
            let shares = quarter::shares(&mut pipe, sides);
            return BTreeMap::from_iter([0, layer.span() * down].into_iter().zip(shares));
        };
        let mut by_row = BTreeMap::<usize, Vec<_>>::new();
        for (index, (row, column)) in fit::places(fit).enumerate() {
            by_row
                .entry(row * down)
                .or_default()
                .push((part(column, index), 1));
        }
        let sum = |(row, shares)| (row, pipe.sum(&format!("row{row}_shares"), shares));
        BTreeMap::from_iter(by_row.into_iter().map(sum))
    }));
    let totals = rows::down_the_rows(&mut pipe, &sums, [&inside, &eol], core.beats());

    let divisor_bits = if matches!(layer, Layer::Fit(_)) { 8 } else { 4 };
    let samples = Vec::from_iter(totals.iter().enumerate().flat_map(|(lane, (so_far, top))| {
        pipe.prefix = prefix(lane);
        let total = pipe.add("total", so_far, top);
        let moved = moved(&mut pipe, &grid[lane].samples[0], &total, divisor_bits);
        let trust = grid[lane].trusts.first().filter(|_| passes_trust);
        [pipe.clamp("sample", &moved, plane.max())]
            .into_iter()
            .chain(trust.cloned())
    }));
    let (samples, clocks) = pipe.together(&samples);
    let samples = Net::join(samples);
    pipe.m.output("samples", samples.bits, samples);
    Built {
        module: pipe.m,
        columns,
        clocks,
        settling: pipe.settling,
    }
}

/// `sample`, less `total` over `2^bits`, in one adder.
fn moved(pipe: &mut Pipe, sample: &Value, total: &Value, bits: usize) -> Value {
    let range = (-total.max, ((sample.max + 1) << bits) - total.min);
    let inputs = [sample, total, &total.is_negative()];
    let moved = pipe.step("moved", inputs, range, |_, _, [sample, total, sign]| {
        // Just under a half, or a half if the total is below zero, rounds its halves away from zero.
        let under = (!&sign).resized(1).signed().resized(bits - 1);
        Net::join([under, sign, sample]) - total
    });
    moved.shr(bits)
}
