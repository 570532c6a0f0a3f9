//! First-in, first-out queues in RAM.

use super::{Module, Net, bits_for, ram};

/// `write` and `d` in, unless `full`; `valid`, `ready` and `q` out. Holds `depth` words, at least 2.
pub fn fifo(bits: usize, depth: usize) -> Module {
    let address_bits = bits_for(depth as u64 - 1);
    let mut m = Module::with(&["clock", "reset"]);
    let (write, data, ready) = (m.input("write", 1), m.input("d", bits), m.input("ready", 1));
    let zero = Some(0);
    let (head, tail) = (
        m.state("head", address_bits, zero, &[]),
        m.state("tail", address_bits, zero, &[]),
    );
    let valid = m.state("filled", 1, zero, &[]);

    let [next_head, next_tail] =
        [("next_head", &head), ("next_tail", &tail)].map(|(name, register)| {
            let address = register.port("q");
            let next = &address + Net::constant(1);
            if depth.is_power_of_two() {
                return m.wire(name, address_bits, next);
            }
            let is_last = address.equals(&Net::constant(depth as u64 - 1));
            m.select(name, address_bits, &is_last, Net::constant(0), next)
        });
    let full = m.wire("is_full", 1, next_head.equals(&tail.port("q")));
    let stored = m.wire("stored", 1, !head.port("q").equals(&tail.port("q")));
    let room = m.wire("room", 1, ready | !valid.port("q"));
    let (push, pop) = (write & !&full, &room & &stored);
    for (register, enable, next) in [
        (&head, &push, next_head),
        (&tail, &pop, next_tail),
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
    let cells = m.add("ram", ram(bits, depth), &inputs);
    m.output("full", 1, full);
    m.output("valid", 1, valid.port("q"));
    m.output("q", bits, cells.port("q"));
    m
}

/// What the block RAMs of most FPGAs hold, parity aside.
const BLOCK_BITS: usize = 1 << 14;

/// From a read of a [`ring`] to its word.
pub const RING_CLOCKS: usize = 3;

/// A queue whose user knows that it is neither full nor empty. It holds `2^address_bits` words.
///
/// `write` and `d` in. [`RING_CLOCKS`] enabled clocks after a `read`, `q` is the oldest word.
pub fn ring(bits: usize, address_bits: usize) -> Module {
    let mut m = Module::with(&["clock", "reset", "enable"]);
    let (write, data, read) = (m.input("write", 1), m.input("d", bits), m.input("read", 1));
    let (reset, read) = (m.shared("reset"), read & m.shared("enable"));
    let [head, tail] = [("head", &write), ("tail", &read)]
        .map(|(name, step)| m.counter(name, address_bits, 0, &reset, step));
    // Each RAM is one block, however deep. A choice among blocks would be too slow after their late outputs.
    let each = (BLOCK_BITS >> address_bits).max(1);
    let parts = (0..bits).step_by(each).map(|low| {
        let part = data.slice(low, each.min(bits - low));
        let inputs = [
            ("write", &write),
            ("write_address", &head),
            ("d", &part),
            ("read_address", &tail),
        ];
        m.add(
            &format!("ram{low}"),
            ram(part.bits, 1 << address_bits),
            &inputs,
        )
        .port("q")
    });
    let word = Net::join(Vec::from_iter(parts));
    // The first register can then lie right beside its RAM.
    let caught = m.delay("caught", RING_CLOCKS - 1, &word);
    m.output("q", bits, caught);
    m
}
