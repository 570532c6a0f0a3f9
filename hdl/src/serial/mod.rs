//! The core behind a UART, speaking [`halfwin::serial`].

mod listener;
mod speaker;
mod uart;

use halfwin::serial::{BAUD, TIMEOUT_MS};

use crate::framing::extent;
use crate::netlist::{Module, Net, bits_for, fifo};
use crate::settings::Core;
use crate::top;
use listener::Listener;
use speaker::Speaker;
use uart::{Receiver, Transmitter};

/// Input piles up while the board's transmitter is slower than the host's, by at most a few
/// percent of a line.
fn queue_bits(max_width: usize) -> usize {
    bits_for(max_width as u64 / 16).max(8)
}

/// Ports `clock`, `rx`, `tx` and `busy`. It needs no reset: power-on counts as a time-out.
pub fn build(core: &Core, hz: u32) -> Module {
    let divisor = hz / BAUD + u32::from(hz % BAUD >= BAUD / 2);
    let mut m = Module::with(&["clock"]);
    let pin = m.input("rx", 1);
    let receiver = m.add("receiver", Receiver::new(divisor), &[("pin", &pin)]);
    let transmitter = m.add("transmitter", Transmitter::new(divisor), &[]);

    // The reset lasts from a time-out until the next start bit.
    let limit = u64::from(hz / 1000) * u64::from(TIMEOUT_MS);
    let active = m.wire(
        "active",
        1,
        receiver.port("busy") | !transmitter.port("ready"),
    );
    let quiet = m.counter("quiet", bits_for(limit), 0, &active, &Net::constant(1));
    let expired = quiet.equals(&Net::constant(limit));
    let asleep = m
        .state(
            "asleep",
            1,
            Some(1),
            &[
                ("reset", &expired),
                ("enable", &active),
                ("d", &Net::constant(0)),
            ],
        )
        .port("q");
    m.share("reset", asleep.clone());

    let inputs = [
        ("write", &receiver.port("valid")),
        ("d", &receiver.port("data")),
    ];
    let queue = m.add("fifo", fifo(8, 1 << queue_bits(core.config.width)), &inputs);
    let listener = m.add(
        "listener",
        Listener::new(core),
        &[("valid", &queue.port("valid")), ("data", &queue.port("q"))],
    );
    m.drive(&queue, "ready", listener.port("ready"));
    let (width, height, start) = (
        listener.port("width"),
        listener.port("height"),
        listener.port("answer"),
    );
    let step = listener.port("pixel") & listener.port("ready");
    let eol = m
        .add(
            "extent0",
            extent(16),
            &[("size", &width), ("start", &start), ("step", &step)],
        )
        .port("last");
    let last_row = m
        .add(
            "extent1",
            extent(16),
            &[
                ("size", &height),
                ("start", &start),
                ("step", &(step & &eol)),
            ],
        )
        .port("last");

    let inputs = [
        ("aclk", &m.shared("clock")),
        ("aresetn", &!&asleep),
        ("frame_width", &width),
        ("frame_height", &height),
        ("s_axis_tdata", &queue.port("q")),
        ("s_axis_tvalid", &listener.port("pixel")),
        ("s_axis_tuser", &listener.port("first")),
        ("s_axis_tlast", &eol),
    ];
    let filter = m.add("filter", top::build(core).0, &inputs);
    let speaker = m.add("speaker", Speaker::new(core), &[]);
    let wires = [
        (&listener, "last_column", eol),
        (&listener, "last_row", last_row),
        (&listener, "pixel_ready", filter.port("s_axis_tready")),
        (&listener, "said", speaker.port("said")),
        (&speaker, "answer", start),
        (&speaker, "status", listener.port("status")),
        (&speaker, "taken", listener.port("taken")),
        (&speaker, "pixel", filter.port("m_axis_tdata")),
        (&speaker, "pixel_valid", filter.port("m_axis_tvalid")),
        (&speaker, "pixel_last", filter.port("m_axis_tlast")),
        (&speaker, "ready", transmitter.port("ready")),
        (&filter, "m_axis_tready", speaker.port("pixel_ready")),
        (&transmitter, "valid", speaker.port("valid")),
        (&transmitter, "data", speaker.port("data")),
    ];
    for (block, port, net) in wires {
        m.drive(block, port, net);
    }
    m.output("tx", 1, transmitter.port("pin"));
    m.output("busy", 1, !asleep);
    m
}
