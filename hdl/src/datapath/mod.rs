//! From a window to its centre's new value, at one window a clock.
//!
//! A datapath remembers nothing from one window to the next. So two passes can share one, and a
//! core for several pixels a clock only repeats it.

mod adders;
mod candidates;
mod choice;
mod divide;

use halfwin::Table;

use crate::netlist::{Module, Net, Timed, bits_for};
use crate::settings::Core;

/// Input `window`, of nine samples row by row, and output `sample`.
pub fn build(core: &Core, table: Table<'_>) -> Timed {
    let (bits, max) = (core.sample_bits(), core.max_sample());
    // A feeble learned layer still gets room for a whole sample's quotient.
    let largest = u64::from(table.gain().max(table.divisor)) * max;
    let mut m = Module::pipeline();
    let window = m.input("window", 9 * bits);

    let (block, summing) = candidates::build(table, max, bits_for(largest) + 1);
    let candidates = m
        .add("candidates", block, &[("window", &window)])
        .port("candidates");
    let (block, choosing) = choice::build(table.candidates.len(), bits_for(largest) + 1);
    let choice = m.add("choice", block, &[("candidates", &candidates)]);
    let (block, dividing) = divide::build(
        largest,
        core.config.step.to_bits().into(),
        table.divisor.into(),
    );
    let down = choice.port("down");
    let amount = m
        .add(
            "divide",
            block,
            &[("ones", &choice.port("ones")), ("down", &down)],
        )
        .port("amount");

    let waited = summing + choosing + dividing;
    let (centre, down) = (
        m.delay("centre", waited, &window.slice(4 * bits, bits)),
        m.delay("down", dividing, &down),
    );
    // Subtracting is adding the complement and a carry, which enters below the lowest bit.
    let wide = if table.overshoots() {
        bits.max(amount.bits) + 2
    } else {
        bits
    };
    let addend = m.select("addend", wide, &down, !&amount, amount);
    let sum = m.register(
        "sum",
        wide + 1,
        Net::join([down.clone(), centre]) + Net::join([down, addend]),
    );
    let moved = sum.slice(1, wide);
    if !table.overshoots() {
        m.output("sample", bits, moved);
        return (m, waited + 1);
    }
    let capped = m.select(
        "capped",
        bits,
        &Net::constant(max).below(&moved),
        Net::constant(max),
        moved,
    );
    let floored = m.select("floored", bits, &sum.sign(), Net::constant(0), capped);
    let clamped = m.register("clamped", bits, floored);
    m.output("sample", bits, clamped);
    (m, waited + 2)
}
