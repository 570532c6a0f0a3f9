//! A first-in, first-out queue in RAM.

use super::{Module, Net, ram};

/// `write` and `d` in, unless `full`; `valid`, `ready` and `q` out. Holds `2^address_bits` words.
pub fn fifo(bits: usize, address_bits: usize) -> Module {
    let mut m = Module::with(&["clock", "reset"]);
    let (write, data, ready) = (m.input("write", 1), m.input("d", bits), m.input("ready", 1));
    let (one, zero) = (Net::constant(1), Some(0));
    let (head, tail) = (
        m.state("head", address_bits, zero, &[]),
        m.state("tail", address_bits, zero, &[]),
    );
    let valid = m.state("filled", 1, zero, &[]);

    let next_head = m.wire("next_head", address_bits, head.port("q") + &one);
    let full = m.wire("is_full", 1, next_head.equals(&tail.port("q")));
    let stored = m.wire("stored", 1, !head.port("q").equals(&tail.port("q")));
    let room = m.wire("room", 1, ready | !valid.port("q"));
    let (push, pop) = (write & !&full, &room & &stored);
    for (register, enable, next) in [
        (&head, &push, next_head),
        (&tail, &pop, tail.port("q") + one),
        (&valid, &room, stored),
    ] {
        m.drive(register, "enable", enable.clone());
        m.drive(register, "d", next);
    }
    let inputs = [
        ("write", &push),
        ("write_address", &head.port("q")),
        ("d", &data),
        ("enable", &pop),
        ("read_address", &tail.port("q")),
    ];
    let cells = m.add("ram", ram(bits, 1 << address_bits), &inputs);
    m.output("full", 1, full);
    m.output("valid", 1, valid.port("q"));
    m.output("q", bits, cells.port("q"));
    m
}
