//! One datapath for each channel, and the one or two passes that use it.
//!
//! Two passes of a four-color sweep move columns of opposite parity. Both start even columns on
//! even clocks only, so their windows can take turns. The second then never stalls the first,
//! except to drain its last row, and the first holds its output until that is done.

use halfwin::Table;

use super::pass::{self, Color};
use crate::datapath;
use crate::netlist::{Instance, Module, Net, Timed};
use crate::settings::Core;
use crate::stream::FLAG_BITS;

pub const SIMULTANEOUS: &[Color] = &[None];
pub const FOUR_COLOR: [&[Color]; 2] = [
    &[Some((true, true)), Some((false, false))],
    &[Some((true, false)), Some((false, true))],
];

pub fn build(core: &Core, table: Table<'_>, colors: &[Color]) -> Timed {
    let (bits, channels) = (core.sample_bits(), usize::from(core.channels));
    let mut m = Module::with(&["clock", "reset", "enable"]);
    let (valid, token) = (
        m.input("in_valid", 1),
        m.input("in_token", FLAG_BITS + channels * bits),
    );

    let (mut datapaths, mut clocks) = (Vec::new(), 0);
    for channel in 0..channels {
        let block;
        (block, clocks) = datapath::build(core, table);
        datapaths.push(m.add(&format!("datapath{channel}"), block, &[]));
    }
    let moved = Net::join(datapaths.iter().map(|datapath| datapath.port("sample")));
    // Shared windows pass through one more register.
    clocks += colors.len() - 1;
    let add_pass = |m: &mut Module, index: usize, valid: &Net, token: &Net| {
        let inputs = [("in_valid", valid), ("in_token", token), ("moved", &moved)];
        m.add(
            &format!("pass{index}"),
            pass::build(core, colors[index], clocks),
            &inputs,
        )
    };
    let first = add_pass(&mut m, 0, &valid, &token);
    m.output("in_ready", 1, first.port("in_ready"));

    // A window is complete one column after its centre.
    let mut latency = 1 + pass::CLOCKS + clocks;
    let (windows, last) = if colors.len() == 1 {
        for (port, value) in [("may_even", 1), ("may_odd", 1), ("hold", 0)] {
            m.drive(&first, port, Net::constant(value));
        }
        (first.port("window_taps"), first)
    } else {
        // An even latency brings each column to the second pass on its own parity.
        let link = 2 - latency % 2;
        let valid = m.delay_flag("link_valid", link, &first.port("token_valid"));
        let token = m.delay("link_token", link, &first.port("token"));
        let second = add_pass(&mut m, 1, &valid, &token);
        latency = 2 * latency + link;
        (
            take_turns(
                &mut m,
                &first,
                &second,
                colors[0].is_some_and(|(_, odd_column)| odd_column),
            ),
            second,
        )
    };
    for (datapath, window) in datapaths.iter().zip(windows.fields(9 * bits)) {
        m.drive(datapath, "window", window);
    }
    m.output("token_valid", 1, last.port("token_valid"));
    m.output("token", token.bits, last.port("token"));
    (m, latency)
}

/// Paces two passes, and returns whichever's window is due.
fn take_turns(m: &mut Module, first: &Instance, second: &Instance, first_moves_odd: bool) -> Net {
    let phase = m.state("odd_clock", 1, Some(0), &[]);
    let odd = phase.port("q");
    m.drive(&phase, "d", !&odd);
    let busy = m.state("busy", 1, Some(0), &[]);
    m.drive(
        &busy,
        "d",
        first.port("frame_end") | (busy.port("q") & !second.port("frame_end")),
    );
    for (pass, hold) in [(first, busy.port("q")), (second, Net::constant(0))] {
        m.drive(pass, "may_even", !&odd);
        m.drive(pass, "may_odd", odd.clone());
        m.drive(pass, "hold", hold);
    }
    let on_odd_clocks = first_moves_odd == (1 + pass::CLOCKS).is_multiple_of(2);
    let (windows, others) = (first.port("window_taps"), second.port("window_taps"));
    let due = m.select(
        "due",
        windows.bits,
        &if on_odd_clocks { odd } else { !odd },
        windows,
        others,
    );
    m.register("windows", due.bits, due)
}
