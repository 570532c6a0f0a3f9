//! One layer on one plane: from taps to finished samples.

use std::collections::BTreeMap;

use halfwin::layer::Layer;
use halfwin::temporal::MOST_TRUST;

use super::pipe::Pipe;
use super::plane::Plane;
use super::settings::settings_bits;
use super::shares;
use super::strength::Strength;
use super::value::{Value, width};
use crate::netlist::{Module, Net};
use crate::raster::{STORE_CLOCKS, row_store};
use crate::settings::TRUST_BITS;

pub struct Built {
    pub module: Module,
    /// The rows and the columns of the input `taps`.
    pub taps: (usize, usize),
    pub clocks: usize,
    pub settling: usize,
}

pub fn build(plane: Plane<'_>, layer: Layer, passes_trust: bool) -> Built {
    let core = plane.core;
    let (lanes, down, across) = (
        core.lanes(),
        core.row_period(),
        core.column_period(plane.value),
    );
    let (rows, columns) = (layer.span() * down + 1, layer.span() * across + lanes);
    let bits = plane.bits() + if core.remembers() { TRUST_BITS } else { 0 };
    let mut m = Module::with(&["clock", "reset", "enable"]);
    let taps = m.input("taps", rows * columns * bits).fields(bits);
    let [stepped, inside, eol] = ["stepped", "is_inside", "eol"].map(|name| m.input(name, 1));
    let settings = m.input("settings", settings_bits(core));
    let mut pipe = Pipe::new(m);
    let mut strength = Strength::new(&mut pipe, plane, &settings);
    let cell = |lane: usize, (row, column): (usize, usize)| {
        let (row, column) = (row * down, lane + column * across);
        let name = format!("row{row}_column{column}");
        Value::new(
            &name,
            &taps[row * columns + column],
            (0, (1 << bits) - 1),
            0,
        )
    };
    let tap = |lane, place| {
        cell(lane, place)
            .field(0, plane.bits())
            .within(0, plane.max())
    };
    let trust = |lane, place| {
        cell(lane, place)
            .field(plane.bits(), TRUST_BITS)
            .within(0, MOST_TRUST.into())
    };
    let prefix = |lane| {
        if lanes > 1 {
            format!("lane{lane}_")
        } else {
            String::new()
        }
    };

    let (places, divisor_bits) = shares::places(layer);
    let windows = Vec::from_iter((0..lanes).map(|lane| {
        pipe.prefix = prefix(lane);
        let window = Vec::from_iter(places.iter().map(|&place| tap(lane, place)));
        let trusts = places
            .iter()
            .filter(|_| core.remembers())
            .map(|&place| trust(lane, place));
        shares::of(
            &mut pipe,
            &mut strength,
            layer,
            &window,
            &Vec::from_iter(trusts),
        )
    }));
    let time = windows
        .iter()
        .flatten()
        .map(|(share, _)| share.time)
        .max()
        .unwrap_or(0);
    let stepped = pipe.m.delay("shares_stepped", time, &stepped);

    // A sample is in some column of each window that starts that far to its left.
    let mut sums = Vec::new();
    for lane in 0..lanes {
        pipe.prefix = prefix(lane);
        let mut by_row = BTreeMap::<usize, Vec<_>>::new();
        for (index, &(row, column)) in places.iter().enumerate() {
            let steps = (column * across).saturating_sub(lane).div_ceil(lanes);
            let (share, sign) = &windows[steps * lanes + lane - column * across][index];
            let share = pipe.at(share, time);
            by_row
                .entry(row * down)
                .or_default()
                .push((pipe.earlier(&share, steps, &stepped), *sign));
        }
        let sum = |(row, shares)| (row, pipe.sum(&format!("row{row}_shares"), shares));
        sums.push(BTreeMap::from_iter(by_row.into_iter().map(sum)));
    }
    let totals = down_the_rows(&mut pipe, &sums, [&inside, &eol], core.beats());

    let samples = Vec::from_iter(totals.iter().enumerate().flat_map(|(lane, (so_far, top))| {
        pipe.prefix = prefix(lane);
        let total = pipe.add("total", so_far, top);
        // Adding a half, less one below zero, rounds halves away from zero.
        let range = (total.min, total.max + (1 << divisor_bits) / 2);
        let rounded = pipe.step(
            "rounded",
            [&total, &total.is_negative()],
            range,
            |_, _, [total, sign]| {
                total + Net::join([sign.signed().resized(divisor_bits - 1), !sign])
            },
        );
        let moved = pipe.sub("moved", &tap(lane, (0, 0)), &rounded.shr(divisor_bits));
        [pipe.clamp("sample", &moved, plane.max())]
            .into_iter()
            .chain(passes_trust.then(|| trust(lane, (0, 0))))
    }));
    let (samples, clocks) = pipe.together(&samples);
    let samples = Net::join(samples);
    pipe.m.output("samples", samples.bits, samples);
    Built {
        module: pipe.m,
        taps: (rows, columns),
        clocks,
        settling: pipe.settling,
    }
}

/// Keeps each row's shares until the row is the top one. `sums` has each lane's new shares, by row.
/// Returns each lane's shares for the top row: those that were kept, and the new ones.
fn down_the_rows(
    pipe: &mut Pipe,
    sums: &[BTreeMap<usize, Value>],
    flags: [&Net; 2],
    beats: usize,
) -> Vec<(Value, Value)> {
    let time = sums
        .iter()
        .flat_map(|rows| rows.values())
        .map(|sum| sum.time)
        .max()
        .unwrap_or(0);
    let bottom = *sums[0].keys().last().expect("a window has taps");
    // What a row can hold once the rows from the bottom up to it have given their shares.
    let ranges = Vec::from_iter((1..=bottom).rev().scan((0, 0), |(min, max), row| {
        if let Some(sum) = sums[0].get(&row) {
            (*min, *max) = (*min + sum.min, *max + sum.max);
        }
        Some((*min, *max))
    }));
    let bits: usize = ranges.iter().map(|&(min, max)| width(min, max)).sum();
    let step = pipe
        .m
        .delay_flag("sums_inside", time - STORE_CLOCKS, flags[0]);
    let eol = pipe.m.delay("sums_eol", time - STORE_CLOCKS, flags[1]);
    let store = pipe.m.add(
        "shares",
        row_store(bits * sums.len(), beats),
        &[("step", &step), ("eol", &eol)],
    );

    let (mut word, mut totals, mut low) = (Vec::new(), Vec::new(), 0);
    for rows in sums {
        let mut kept: Option<Value> = None;
        for (row, &(min, max)) in (1..=bottom).rev().zip(&ranges) {
            let new = rows.get(&row).map(|sum| pipe.at(sum, time));
            let sum = kept
                .iter()
                .chain(&new)
                .map(Value::operand)
                .reduce(|kept, new| kept + new);
            let bits = width(min, max);
            word.push(sum.expect("the bottom row has shares").resized(bits));
            kept = Some(Value::new(
                "kept",
                &store.port("stored").slice(low, bits),
                (min, max),
                time,
            ));
            low += bits;
        }
        totals.extend(kept.map(|kept| (kept, rows[&0].clone())));
    }
    pipe.m.drive(&store, "word", Net::join(word));
    totals
}
