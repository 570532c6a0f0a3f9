//! The reciprocal of a frame's full scale, worked out a bit a clock.

use crate::netlist::{Module, Net, Timed, bits_for};

/// A scale is shifted until it has this many bits.
pub const LEAD_BITS: usize = 15;

const FACTOR_BITS: usize = 10;

/// Takes `full` on a `load`. Then `shift` is how far that must go left to fill [`LEAD_BITS`] or its own `bits`,
/// and `factor` is 2^23 over the leading bits.
pub fn build(bits: usize) -> Timed {
    let mut m = Module::with(&["clock", "reset", "enable"]);
    let (load, full, bits) = (
        m.input("load", 1),
        m.input("full", bits),
        bits.max(LEAD_BITS),
    );
    let divide = m.delay_flag("is_shifted", bits, &load);

    // The registers stop by themselves, so they need not stall with the stage.
    let shifted = m.state("shifted", bits, None, &[("enable", &Net::constant(1))]);
    let (value, is_short) = (shifted.port("q"), !shifted.port("q").sign());
    let moved = m.select("moved", bits, &is_short, value.clone() << 1, value.clone());
    let next = m.select("next_shifted", bits, &load, full, moved);
    m.drive(&shifted, "d", next);
    let shift = m.counter("shifts", bits_for(bits as u64 - 1), 0, &load, &is_short);
    m.output("shift", shift.bits, shift);

    // A one goes ahead of the quotient's bits, and stops them when it reaches the top.
    m.share("reset", divide);
    m.share("enable", Net::constant(1));
    let quotient = m.state("quotient", FACTOR_BITS + 1, Some(1), &[]);
    let rest = m.state("rest", LEAD_BITS + 1, Some(1 << (LEAD_BITS - 1)), &[]);
    let less = m.wire(
        "less",
        LEAD_BITS + 2,
        rest.port("q") - value.slice(bits - LEAD_BITS, LEAD_BITS),
    );
    let left = m.select(
        "left",
        LEAD_BITS,
        &less.sign(),
        rest.port("q"),
        less.clone(),
    );
    m.drive(&rest, "d", left << 1);
    let digits = quotient.port("q");
    let longer = Net::join([!less.sign(), digits.slice(0, FACTOR_BITS)]);
    let next = m.select(
        "next_quotient",
        digits.bits,
        &digits.sign(),
        digits.clone(),
        longer,
    );
    m.drive(&quotient, "d", next);
    m.output("factor", FACTOR_BITS, digits.slice(0, FACTOR_BITS));
    (m, bits + FACTOR_BITS + 1)
}
