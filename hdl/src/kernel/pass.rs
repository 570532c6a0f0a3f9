//! One pass over a frame: tokens in, windows to a datapath, and its results out as tokens.

use halfwin::Border;

use super::scan::Scan;
use super::{line_buffer, window};
use crate::netlist::{Module, Net};
use crate::settings::Core;
use crate::stream::{FLAG_BITS, Token};

/// From a column's start to the window that it completes.
pub const CLOCKS: usize = line_buffer::CLOCKS + window::CLOCKS;

/// Whether the rows and the columns that a pass moves are the odd ones, or `None` for all.
pub type Color = Option<(bool, bool)>;

/// The input `moved` must answer the output `window_taps` after `datapath` clocks.
pub fn build(core: &Core, color: Color, datapath: usize) -> Module {
    let (bits, channels) = (core.sample_bits(), usize::from(core.channels));
    let mut m = Module::with(&["clock", "reset", "enable"]);
    let token = Token::unpack(&m.input("in_token", FLAG_BITS + channels * bits), 1);
    let scan = m.add(
        "scan",
        Scan::default(),
        &[("in_end", &token.end), ("in_eol", &token.eol)],
    );
    for name in ["in_valid", "may_even", "may_odd", "hold"] {
        let net = m.input(name, 1);
        m.drive(&scan, name, net);
    }

    let [step, eol, filling, draining] =
        ["column", "eol", "filling", "draining"].map(|port| scan.port(port));
    let inputs = [
        ("step", &step),
        ("eol", &eol),
        ("filling", &filling),
        ("draining", &draining),
        ("last", &token.last),
        ("pixel", &token.channels[0]),
    ];
    let lines = m.add(
        "line_buffer",
        line_buffer::build(channels * bits, core.config.width),
        &inputs,
    );
    m.drive(&scan, "at_end", lines.port("at_end"));
    let window = m.add(
        "window",
        window::build(bits, channels),
        &[
            ("column", &lines.port("column")),
            ("column_last", &lines.port("column_last")),
        ],
    );
    for (from, to) in [
        ("column", "step"),
        ("first", "first"),
        ("complete_eol", "repeat_last"),
    ] {
        let late = m.delay(&format!("late_{to}"), line_buffer::CLOCKS, &scan.port(from));
        m.drive(&window, to, late);
    }

    let mut conditions = Vec::new();
    if let Some((odd_row, odd_column)) = color {
        let is = |port, odd| {
            if odd {
                scan.port(port)
            } else {
                !scan.port(port)
            }
        };
        conditions.extend([is("odd_row", odd_row), is("odd_column", odd_column)]);
    }
    if core.config.border == Border::Keep {
        conditions.push(!scan.port("on_border"));
    }
    let (taps, mut samples) = (window.port("window"), m.input("moved", channels * bits));
    if let Some(moves) = conditions.into_iter().reduce(|all, next| all & next) {
        let centres =
            Net::join((0..channels).map(|channel| taps.slice((9 * channel + 4) * bits, bits)));
        let (moves, centres) = (
            m.delay("moves", CLOCKS + datapath, &moves),
            m.delay("centres", datapath, &centres),
        );
        samples = m.select("samples", samples.bits, &moves, samples, centres);
    }

    let token = Token {
        end: m.delay("is_end", CLOCKS + datapath, &scan.port("frame_end")),
        eol: m.delay("is_eol", CLOCKS + datapath, &scan.port("complete_eol")),
        last: m.delay("is_last", datapath, &window.port("centre_last")),
        channels: vec![samples],
    }
    .pack();
    let valid = m.delay_flag(
        "is_valid",
        CLOCKS + datapath,
        &(scan.port("complete") | scan.port("frame_end")),
    );
    m.output("in_ready", 1, scan.port("in_ready"));
    m.output("frame_end", 1, scan.port("frame_end"));
    m.output("window_taps", taps.bits, taps);
    m.output("token_valid", 1, valid);
    m.output("token", token.bits, token);
    m
}
