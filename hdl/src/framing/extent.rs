//! Counts a frame's columns, or its rows.

use crate::netlist::{Module, Net};

/// Counts `step`s in runs of `size`. The output `last` says that the next step ends a run.
/// `start` takes a new size and begins a run.
pub fn extent(bits: usize) -> Module {
    let mut m = Module::with(&["clock"]);
    let (size, start, step) = (
        m.input("size", bits),
        m.input("start", 1),
        m.input("step", 1),
    );
    let one = Net::constant(1);
    let held = m
        .state("held", bits, None, &[("enable", &start), ("d", &size)])
        .port("q");
    let is_one = m.wire("is_one", 1, size.equals(&one));
    let single = m
        .state("single", 1, None, &[("enable", &start), ("d", &is_one)])
        .port("q");
    // Counting from 2 looks a step ahead, which keeps the comparison off the handshake's path.
    let last = m.state("ends", 1, None, &[("enable", &(&start | &step))]);
    let count = m.counter(
        "count",
        bits,
        2 & ((1 << bits) - 1),
        &(&start | (&step & last.port("q"))),
        &step,
    );
    let running = m.select("running", 1, &last.port("q"), single, count.equals(&held));
    let next = m.select("next", 1, &start, is_one, running);
    m.drive(&last, "d", next);
    m.output("last", 1, last.port("q"));
    m
}
