//! First-in, first-out queues in RAM.

use super::{Instance, Module, Net, ram};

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

/// A count and its Gray code, in which only one bit changes at a time, so that another clock can read it.
struct Pointer {
    count: Instance,
    code: Instance,
}

impl Pointer {
    fn new(m: &mut Module, name: &str, bits: usize) -> Self {
        let (count, code) = (
            m.state(name, bits, Some(0), &[]),
            m.state(&format!("{name}_code"), bits, Some(0), &[]),
        );
        let next = m.wire(
            &format!("next_{name}"),
            bits,
            count.port("q") + Net::constant(1),
        );
        m.drive(&code, "d", &next ^ next.slice(1, bits - 1));
        m.drive(&count, "d", next);
        Self { count, code }
    }

    fn step_on(&self, m: &mut Module, step: &Net) {
        for register in [&self.count, &self.code] {
            m.drive(register, "enable", step.clone());
        }
    }
}

/// `value`, through two registers of the shared clock.
fn synchronised(m: &mut Module, name: &str, value: Net) -> Net {
    ["crossing", "crossed"].iter().fold(value, |value, stage| {
        m.state(
            &format!("{name}_{stage}"),
            value.bits,
            Some(0),
            &[("enable", &Net::constant(1)), ("d", &value)],
        )
        .port("q")
    })
}

/// As [`fifo`], with its output on `read_clock` and `read_reset`. `queued` is for the writing side.
pub fn crossing_fifo(bits: usize, address_bits: usize) -> Module {
    let mut m = Module::with(&["clock", "reset"]);
    let (write, data, ready) = (m.input("write", 1), m.input("d", bits), m.input("ready", 1));
    let writing = [m.shared("clock"), m.shared("reset")];
    let reading = [m.input("read_clock", 1), m.input("read_reset", 1)];
    let enter = |m: &mut Module, [clock, reset]: &[Net; 2]| {
        m.share("clock", clock.clone());
        m.share("reset", reset.clone());
    };
    let head = Pointer::new(&mut m, "head", address_bits + 1);

    enter(&mut m, &reading);
    let tail = Pointer::new(&mut m, "tail", address_bits + 1);
    let seen = synchronised(&mut m, "head", head.code.port("q"));
    let stored = m.wire("stored", 1, !seen.equals(&tail.code.port("q")));
    let valid = m.state("filled", 1, Some(0), &[("d", &stored)]);
    let room = m.wire("room", 1, ready | !valid.port("q"));
    m.drive(&valid, "enable", room.clone());
    let pop = m.wire("pop", 1, room & stored);
    tail.step_on(&mut m, &pop);
    let [to, from] = [&head, &tail].map(|pointer| pointer.count.port("q").slice(0, address_bits));
    let inputs = [
        ("write_clock", &writing[0]),
        ("write_address", &to),
        ("d", &data),
        ("enable", &pop),
        ("read_address", &from),
    ];
    let cells = m.add("ram", ram(bits, 1 << address_bits), &inputs);

    enter(&mut m, &writing);
    let seen = synchronised(&mut m, "tail", tail.code.port("q"));
    // A lap ahead, a code differs in just its top two bits.
    let apart = m.wire("apart", address_bits + 1, seen ^ head.code.port("q"));
    let full = m.wire(
        "is_full",
        1,
        apart.equals(&Net::constant(3 << (address_bits - 1))),
    );
    let push = m.wire("push", 1, write & !&full);
    head.step_on(&mut m, &push);
    m.drive(&cells, "write", push);
    m.output("full", 1, full);
    m.output("queued", 1, apart.any());
    m.output("valid", 1, valid.port("q"));
    m.output("q", bits, cells.port("q"));
    m
}
