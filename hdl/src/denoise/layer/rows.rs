//! Adds up the shares down the rows, in RAM.

use std::collections::BTreeMap;

use crate::denoise::pipe::Pipe;
use crate::denoise::value::{Value, width};
use crate::netlist::Net;
use crate::raster::{STORE_CLOCKS, row_store};

/// Keeps each row's shares until the row is the top one. `sums` has each lane's new shares, by row.
/// Returns each lane's shares for the top row: those that were kept, and the new ones.
pub fn down_the_rows(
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
