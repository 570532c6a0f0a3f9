//! Two lines in one RAM. A pixel goes in, and its column of three comes out.

use crate::netlist::{Module, Net, bits_for, ram};

/// The RAM's clock, and one that does nothing but catch its slow output.
pub const CLOCKS: usize = 2;

/// Inputs as the scan's outputs, with `pixel` and its `last` flag. The output `column` is above,
/// centre and below, with the frame's top and bottom rows repeated. `column_last` is the centre's.
pub fn build(bits: usize, max_width: usize) -> Module {
    let mut m = Module::with(&["clock", "reset", "enable"]);
    let [step, eol, filling, draining, last] =
        ["step", "eol", "filling", "draining", "last"].map(|name| m.input(name, 1));
    let (pixel, enable, reset) = (
        m.input("pixel", bits),
        m.shared("enable"),
        m.shared("reset"),
    );

    let moves = m.wire("moves", 1, &step & &enable);
    let address = m.counter(
        "address",
        bits_for(max_width as u64 - 1),
        0,
        &(reset | (&moves & &eol)),
        &moves,
    );
    let end = m.state(
        "end_address",
        address.bits,
        None,
        &[("enable", &(&moves & !&draining)), ("d", &address)],
    );
    m.output("at_end", 1, address.equals(&end.port("q")));

    let cells = m.add(
        "ram",
        ram(2 * bits + 1, max_width),
        &[("read_address", &address)],
    );
    let stored = m.register("stored", 2 * bits + 1, cells.port("q"));
    let (above, centre) = (stored.slice(0, bits), stored.slice(bits, bits));
    let [address, pixel, step, filling, draining, last] = [
        ("address", address),
        ("pixel", pixel),
        ("step", step),
        ("filling", filling),
        ("draining", draining),
        ("last", last),
    ]
    .map(|(name, net)| m.delay(&format!("late_{name}"), CLOCKS, &net));

    let older = m.select("older", bits, &filling, pixel.clone(), centre.clone());
    m.drive(&cells, "write", step & enable);
    m.drive(&cells, "write_address", address);
    m.drive(&cells, "d", Net::join([older, pixel.clone(), last]));
    let below = m.select("below", bits, &draining, centre.clone(), pixel);
    m.output("column", 3 * bits, Net::join([above, centre, below]));
    m.output("column_last", 1, stored.sign());
    m
}
