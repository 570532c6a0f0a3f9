//! From a camera's own clock to `aclk`.
//!
//! Many drivers stop that clock in blanking, so it may never tick while `href` is low or `vsync` is
//! high. It therefore does nothing but store each word of a line, on the very edge that brings it.
//! `aclk` watches the two pins itself, and plays the camera's lines back.

use crate::netlist::{Module, Net, ram};

/// The ring holds 64 pixels, of which 32 may be waiting.
const ADDRESS_BITS: usize = 6;

/// What the camera's pins would be, if it had `aclk` and gave whole pixels.
pub struct Replay {
    /// Whether the rest mean anything in this clock.
    pub enable: Net,
    pub vsync: Net,
    pub href: Net,
    pub pixel: Net,
    /// `aclk` has fallen so far behind that pixels may be lost.
    pub overrun: Net,
}

/// The camera's clock, and its pins.
pub struct Camera {
    pub clock: Net,
    pub vsync: Net,
    pub href: Net,
    /// The pixel that would end with the word on the bus.
    pub pixel: Net,
    /// Words in a pixel: 1 or 2.
    pub words: u64,
}

/// The count that a Gray code stands for.
fn decoded(m: &mut Module, name: &str, code: &Net) -> Net {
    let shifted = (1..code.bits).map(|low| code.slice(low, code.bits - low));
    m.wire(
        name,
        code.bits,
        shifted.fold(code.clone(), |sum, part| sum ^ part),
    )
}

/// `value`, through two registers of the shared clock.
fn synchronised(m: &mut Module, name: &str, value: &Net) -> Net {
    ["crossing", "crossed"]
        .iter()
        .fold(value.clone(), |value, stage| {
            m.state(
                &format!("{name}_{stage}"),
                value.bits,
                Some(0),
                &[("d", &value)],
            )
            .port("q")
        })
}

/// The module's shared `enable` must be high.
pub fn cross(m: &mut Module, camera: &Camera) -> Replay {
    let (bits, one) = (ADDRESS_BITS + camera.words as usize - 1, Net::constant(1));
    // In a Gray code only one bit changes at a time, so another clock can read it. If the reset finds
    // the clock stopped, any value will do: the reader catches up in the next blanking.
    let code = m.state(
        "head_code",
        bits,
        Some(0),
        &[("clock", &camera.clock), ("enable", &camera.href)],
    );
    let to = decoded(m, "head", &code.port("q"));
    let next = m.wire("next_head", bits, &to + &one);
    m.drive(&code, "d", &next ^ next.slice(1, bits - 1));

    let seen = synchronised(m, "head", &code.port("q"));
    let head = decoded(m, "seen_head", &seen);
    let (href, vsync) = (
        synchronised(m, "href", &camera.href),
        synchronised(m, "vsync", &camera.vsync),
    );
    // At the second low sample, the count has all of the last line and none of the next.
    let had_href = m.delay_flag("had_href", 1, &href);
    let is_blank = m.wire("is_blank", 1, !(href | had_href));

    let is_marked = m.state("is_marked", 1, Some(0), &[]);
    let is_free = m.wire("is_unmarked", 1, !is_marked.port("q"));
    let mark = m.state("mark", bits, Some(0), &[("enable", &is_free), ("d", &head)]);
    let (tail, limit) = (
        m.state("tail", bits, Some(0), &[]),
        m.select("limit", bits, &is_free, head, mark.port("q")),
    );
    let waiting = m.wire("waiting", bits, &limit - tail.port("q"));
    let pop = m.wire("pop", 1, !waiting.below(&Net::constant(camera.words)));
    let gap = m.wire("gap", 1, is_marked.port("q") & !&pop);
    m.drive(&is_marked, "d", (is_marked.port("q") | is_blank) & !&gap);
    // Going to the mark also drops half a pixel, so that each line starts in step.
    let stepped = tail.port("q") + Net::constant(camera.words);
    let stayed = m.select("resting_tail", bits, &gap, limit, tail.port("q"));
    let moved = m.select("next_tail", bits, &pop, stepped, stayed);
    m.drive(&tail, "d", moved);
    // A pulse waits for the pixels that came before it.
    let owes_vsync = m.state("owes_vsync", 1, Some(0), &[]);
    m.drive(&owes_vsync, "d", vsync | owes_vsync.port("q") & !&gap);

    let from = m.wire(
        "last_word",
        bits,
        tail.port("q") + Net::constant(camera.words - 1),
    );
    let inputs = [
        ("write_clock", &camera.clock),
        ("write", &camera.href),
        ("write_address", &to),
        ("d", &camera.pixel),
        ("read_address", &from),
    ];
    let ring = m.add("ring", ram(camera.pixel.bits, 1 << bits), &inputs);
    Replay {
        enable: m.delay_flag("replay_enable", 1, &(&pop | &gap)),
        vsync: m.delay_flag("replay_vsync", 1, &(gap & owes_vsync.port("q"))),
        href: m.delay_flag("replay_href", 1, &pop),
        pixel: ring.port("q"),
        overrun: m.delay_flag("overrun", 1, &waiting.sign()),
    }
}
