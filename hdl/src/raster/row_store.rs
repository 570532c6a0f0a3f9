//! A word for each beat of a line, kept until the next line.

use crate::netlist::{Module, bits_for, ram};

/// The RAM's clock, and one that does nothing but catch its slow output.
pub const STORE_CLOCKS: usize = 2;

/// [`STORE_CLOCKS`] after a `step`, `stored` is the last line's word, and `word` replaces it. `address`
/// counts the steps since one with `eol`.
pub fn row_store(bits: usize, beats: usize) -> Module {
    let mut m = Module::with(&["clock", "reset", "enable"]);
    let (step, eol, word) = (m.input("step", 1), m.input("eol", 1), m.input("word", bits));
    let (enable, reset) = (m.shared("enable"), m.shared("reset"));
    let moves = m.wire("moves", 1, &step & &enable);
    let address = m.counter(
        "next_address",
        bits_for(beats as u64 - 1),
        0,
        &(reset | (&moves & eol)),
        &moves,
    );
    let writes = m.delay("writes", STORE_CLOCKS, &step) & enable;
    let late = m.delay("write_address", STORE_CLOCKS, &address);
    let inputs = [
        ("read_address", &address),
        ("write", &writes),
        ("write_address", &late),
        ("d", &word),
    ];
    let read = m.add("line", ram(bits, beats), &inputs).port("q");
    let stored = m.register("caught", bits, read);
    m.output("stored", bits, stored);
    m.output("address", address.bits, address);
    m
}
