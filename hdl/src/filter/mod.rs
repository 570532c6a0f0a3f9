//! The core: framing, a chain of stages, and the output.
//!
//! Between blocks travel *tokens*: a pixel of a rectangular frame, or the mark that ends a frame.
//! Every stage ends in a skid buffer, whose registered `ready` is that stage's clock enable. So a
//! stall spreads back one stage a clock, and each stage drains a frame while the one before it
//! starts on the next.

mod framer;
mod framing;
mod line_buffer;
mod pass;
mod scan;
mod skid;
mod stage;
mod token;
mod trim;
mod window;

use halfwin::Sweep;

pub use framing::extent;

use crate::Core;
use crate::datapath::Timed;
use crate::netlist::{Module, Net};
use token::Token;

/// The outputs that pulse on a fault.
pub const FAULTS: [&str; 5] = ["eol_early", "eol_late", "sof_early", "sof_late", "bad_size"];

/// A module with AXI's clock and reset.
pub fn axi_module() -> Module {
    let mut m = Module::default();
    let (clock, reset) = (m.input("aclk", 1), !m.input("aresetn", 1));
    m.share("clock", clock);
    m.share("reset", reset);
    m
}

/// The `m_axis` outputs, from a beat of `tlast`, `tuser` and the pixel, lowest first.
pub fn axi_output(m: &mut Module, core: &Core, valid: Net, beat: &Net) {
    m.output(
        "m_axis_tdata",
        core.tdata_bits(),
        beat.slice(2, core.pixel_bits()),
    );
    m.output("m_axis_tvalid", 1, valid);
    m.output("m_axis_tuser", 1, beat.bit(1));
    m.output("m_axis_tlast", 1, beat.bit(0));
}

pub fn build(core: &Core) -> Timed {
    let mut m = axi_module();
    let (width, height) = (m.input("frame_width", 16), m.input("frame_height", 16));
    let data = m
        .input("s_axis_tdata", core.tdata_bits())
        .slice(0, core.pixel_bits());
    let [valid, user, last] =
        ["s_axis_tvalid", "s_axis_tuser", "s_axis_tlast"].map(|name| m.input(name, 1));
    let inputs = [
        ("width", &width),
        ("height", &height),
        ("data", &data),
        ("valid", &valid),
        ("user", &user),
        ("last", &last),
    ];
    let framing = m.add("framing", framing::build(core), &inputs);
    m.output("s_axis_tready", 1, framing.port("ready"));

    // The block that the next skid buffer empties, and enables.
    let (mut source, mut clocks) = (framing, framing::CLOCKS);
    let faults = FAULTS.map(|fault| source.port(fault));
    let halves: &[_] = match core.config.sweep {
        Sweep::Simultaneous => &[stage::SIMULTANEOUS],
        Sweep::FourColor => &stage::FOUR_COLOR,
    };
    let colors = (0..core.config.iterations)
        .map(usize::from)
        .flat_map(|iteration| {
            let table = core
                .config
                .kernel
                .table(iteration)
                .expect("a flow has been refused");
            halves.iter().map(move |colors| (table, colors))
        });
    for (index, (table, colors)) in colors.enumerate() {
        let link = m.add(
            &format!("skid{index}"),
            skid::build(source.port("token").bits, false),
            &[
                ("valid", &source.port("token_valid")),
                ("data", &source.port("token")),
            ],
        );
        m.drive(&source, "enable", link.port("ready"));
        let passed = Token::unpack(&link.port("out_data"), core.channels.into());
        let passed = if index == 0 {
            passed.map(|pixel| pixel << core.config.fraction_bits.into())
        } else {
            passed
        };
        let (block, latency) = stage::build(core, table, colors);
        source = m.add(
            &format!("stage{index}"),
            block,
            &[
                ("in_valid", &link.port("out_valid")),
                ("in_token", &passed.pack()),
            ],
        );
        m.drive(&link, "out_ready", source.port("in_ready"));
        clocks += skid::CLOCKS + latency;
    }

    let fraction_bits = if core.config.iterations > 0 {
        core.config.fraction_bits
    } else {
        0
    };
    let (block, latency) = trim::build(core, fraction_bits.into());
    let trim = m.add(
        "trim",
        block,
        &[
            ("in_valid", &source.port("token_valid")),
            ("token", &source.port("token")),
        ],
    );
    let beat = Net::join(["last", "user", "data"].map(|port| trim.port(port)));
    let ready = m.input("m_axis_tready", 1);
    let out = m.add(
        "skid",
        skid::build(beat.bits, true),
        &[
            ("valid", &trim.port("valid")),
            ("data", &beat),
            ("out_ready", &ready),
        ],
    );
    for block in [&source, &trim] {
        m.drive(block, "enable", out.port("ready"));
    }
    axi_output(&mut m, core, out.port("out_valid"), &out.port("out_data"));
    for (name, fault) in FAULTS.iter().zip(faults) {
        m.output(&format!("status_{name}"), 1, fault);
    }
    (m, clocks + latency + skid::CLOCKS)
}
