//! Framing turns any input into rectangular frames, and `trim` cuts them back. Here are the registers
//! and counters around the [`Framer`].

mod extent;
mod framer;
pub mod trim;

pub use extent::extent;

use crate::netlist::{Module, Net, bits_for};
use crate::settings::Core;
use crate::stream::{Token, owed};
use framer::Framer;

/// The outputs that pulse on a fault.
pub const FAULTS: [&str; 5] = ["eol_early", "eol_late", "sof_early", "sof_late", "bad_size"];

pub const CLOCKS: usize = 2;

/// `settings_bits` is the width of the settings that travel with each frame, if any do. A core that remembers
/// adds two bits to them: whether the frame is like the one before it, and whether it is the first.
pub fn build(core: &Core, settings_bits: Option<usize>) -> Module {
    let mut m = Module::with(&["clock", "reset", "enable"]);
    let (width, height, data) = (
        m.input("width", 16),
        m.input("height", 16),
        m.input("data", core.beat_bits()),
    );
    let [valid, user, last] = ["valid", "user", "last"].map(|name| m.input(name, 1));
    let (max_width, enable) = (core.config.width as u64, m.shared("enable"));

    // One beat waits here with its size, so that `ready` depends on registers alone.
    let waiting = m.state("waiting", 1, Some(0), &[("enable", &Net::constant(1))]);
    let framer = m.add("framer", Framer::default(), &[]);
    let ready = m.wire("is_ready", 1, framer.port("take") | !waiting.port("q"));
    m.drive(&waiting, "d", valid | !&ready);
    let mut size_ok = width.any() & height.any() & !Net::constant(max_width).below(&width);
    if let odd_bits @ 1.. = core.width_step().ilog2() as usize {
        size_ok = size_ok & !width.slice(0, odd_bits).any();
    }
    if let Some(lines) = core.history_lines {
        size_ok = size_ok & !Net::constant(lines.into()).below(&height);
    }
    let beats = width.slice(
        core.lanes().ilog2() as usize,
        bits_for(max_width / core.lanes() as u64),
    );
    let mut hold = |name, value: &Net, when: &Net| {
        m.state(name, value.bits, None, &[("enable", when), ("d", value)])
            .port("q")
    };
    let beat = [
        ("user", hold("held_user", &user, &ready)),
        ("last", hold("held_last", &last, &ready)),
    ];
    let data = hold("held_data", &data, &ready);
    let size = [
        hold("held_width", &beats, &ready),
        hold("held_height", &height, &ready),
    ];
    let size_ok = hold("held_size_ok", &size_ok, &ready);
    for (port, net) in beat.into_iter().chain([("size_ok", size_ok)]) {
        m.drive(&framer, port, net);
    }

    let (start, pixel) = (framer.port("start"), framer.port("pixel"));
    let mut may_go = waiting.port("q");
    if let Some(bits) = settings_bits {
        // No frame starts until the first stage has taken the last one's settings.
        let given = m.input("in_settings", bits);
        let mut held = m
            .state(
                "held_settings",
                given.bits,
                None,
                &[("enable", &ready), ("d", &given)],
            )
            .port("q");
        let begins = framer.port("begins");
        if core.remembers() {
            let (size, is_cut) = (Net::join(size.clone()), framer.port("sof_early"));
            held = Net::join([held, kinship(&mut m, &size, &begins, &is_cut)]);
        }
        let settings = m
            .state(
                "frame_settings",
                held.bits,
                None,
                &[("enable", &begins), ("d", &held)],
            )
            .port("q");
        m.output("settings", settings.bits, settings);
        may_go = may_go & !(owed(&mut m, &begins) & &start);
    }
    m.drive(&framer, "valid", may_go);
    let eol = m
        .add(
            "extent0",
            extent(size[0].bits),
            &[("size", &size[0]), ("start", &start), ("step", &pixel)],
        )
        .port("last");
    let last_row = m
        .add(
            "extent1",
            extent(16),
            &[
                ("size", &size[1]),
                ("start", &start),
                ("step", &(&pixel & &eol)),
            ],
        )
        .port("last");
    m.drive(&framer, "last_column", eol.clone());
    m.drive(&framer, "last_row", last_row);

    let fresh = framer.port("take") & &pixel & enable;
    let token = Token {
        end: m.register("out_end", 1, framer.port("frame_end")),
        eol: m.register("out_eol", 1, eol),
        last: m.register("out_last", 1, framer.port("pixel_is_last")),
        channels: vec![
            m.state(
                "out_data",
                data.bits,
                None,
                &[("enable", &fresh), ("d", &data)],
            )
            .port("q"),
        ],
    }
    .pack();
    let token_valid = m.delay_flag("out_valid", 1, &(pixel | framer.port("frame_end")));
    m.output("ready", 1, ready);
    m.output("token_valid", 1, token_valid);
    m.output("token", token.bits, token);
    m.share("enable", Net::constant(1));
    for fault in FAULTS {
        let pulse = m.delay_flag(&format!("saw_{fault}"), 1, &framer.port(fault));
        m.output(fault, 1, pulse);
    }
    m
}

/// For a frame that `begins`: whether the last one was whole and of the same `size`, and whether there was none.
fn kinship(m: &mut Module, size: &Net, begins: &Net, is_cut: &Net) -> Net {
    let last_size = m
        .state(
            "last_size",
            size.bits,
            None,
            &[("enable", begins), ("d", size)],
        )
        .port("q");
    let [was_whole, has_begun] = [
        ("was_whole", begins | is_cut),
        ("has_begun", begins.clone()),
    ]
    .map(|(name, when)| {
        m.state(name, 1, Some(0), &[("enable", &when), ("d", begins)])
            .port("q")
    });
    let is_alike = m.wire("is_alike", 1, was_whole & last_size.equals(size));
    Net::join([is_alike, !has_begun])
}
