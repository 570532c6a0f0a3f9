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
mod spaced;
mod stage;
mod token;
mod trim;
mod window;

use halfwin::Sweep;

pub use framing::extent;
pub use token::{FLAG_BITS, Token};

use crate::Core;
use crate::datapath::Timed;
use crate::denoise::{self, colour};
use crate::netlist::{Instance, Module, Net};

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
        beat.slice(2, core.beat_bits()),
    );
    m.output("m_axis_tvalid", 1, valid);
    m.output("m_axis_tuser", 1, beat.bit(1));
    m.output("m_axis_tlast", 1, beat.bit(0));
}

pub fn build(core: &Core) -> Timed {
    let mut m = axi_module();
    let (width, height) = (m.input("frame_width", 16), m.input("frame_height", 16));
    let settings = core.denoise.map(|_| denoise::settings(&mut m, core));
    let data = m
        .input("s_axis_tdata", core.tdata_bits())
        .slice(0, core.beat_bits());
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
    if let Some(settings) = settings {
        m.drive(&framing, "in_settings", settings);
    }
    m.output("s_axis_tready", 1, framing.port("ready"));

    let faults = FAULTS.map(|fault| framing.port(fault));
    let mut chain = Chain::new(framing);
    let is_rgb = core.denoise.is_some() && core.channels == 3;
    if is_rgb {
        chain.convert(&mut m, "to_ycocg", colour::forward(core));
    }
    let stages = stages(core);
    let fraction_bits = if stages.is_empty() {
        0
    } else {
        core.fraction_bits()
    };
    for (index, stage) in stages.into_iter().enumerate() {
        let new_bits = if index == 0 && !is_rgb {
            fraction_bits
        } else {
            0
        };
        chain.stage(&mut m, core, index, stage, new_bits);
    }
    if is_rgb {
        chain.convert(&mut m, "to_rgb", colour::back(core));
    }
    if core.denoise.is_some() {
        m.drive(&chain.blocks[0], "next_started", Net::constant(1));
    }
    chain.convert(&mut m, "trim", trim::build(core, fraction_bits));
    let trim = chain.last();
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
    chain.enable(&mut m, &out);
    axi_output(&mut m, core, out.port("out_valid"), &out.port("out_data"));
    for (name, fault) in FAULTS.iter().zip(faults) {
        m.output(&format!("status_{name}"), 1, fault);
    }
    (m, chain.clocks + skid::CLOCKS)
}

fn stages(core: &Core) -> Vec<Timed> {
    if let Some(preset) = core.denoise {
        return (0..denoise::stages(preset))
            .map(|stage| denoise::stage(core, preset, stage))
            .collect();
    }
    let tables = (0..core.config.iterations).map(|iteration| {
        core.config
            .kernel
            .table(iteration.into())
            .expect("a flow has been refused")
    });
    let halves: &[_] = match core.config.sweep {
        _ if !core.is_simple() => return tables.map(|table| spaced::build(core, table)).collect(),
        Sweep::Simultaneous => &[stage::SIMULTANEOUS],
        Sweep::FourColor => &stage::FOUR_COLOR,
    };
    tables
        .flat_map(|table| {
            halves
                .iter()
                .map(move |colors| stage::build(core, table, colors))
        })
        .collect()
}

/// The blocks since the last skid buffer, which the next one empties and enables.
struct Chain {
    blocks: Vec<Instance>,
    clocks: usize,
}

impl Chain {
    fn new(framing: Instance) -> Self {
        Self {
            blocks: vec![framing],
            clocks: framing::CLOCKS,
        }
    }

    fn last(&self) -> &Instance {
        self.blocks.last().expect("a chain has a block")
    }

    fn enable(&self, m: &mut Module, skid: &Instance) {
        for block in &self.blocks {
            m.drive(block, "enable", skid.port("ready"));
        }
    }

    /// Adds a block that takes a token in every clock.
    fn convert(&mut self, m: &mut Module, name: &str, (block, clocks): Timed) {
        let inputs = [
            ("in_valid", &self.last().port("token_valid")),
            ("in_token", &self.last().port("token")),
        ];
        self.blocks.push(m.add(name, block, &inputs));
        self.clocks += clocks;
    }

    /// Adds a skid buffer and a stage, whose samples have `new_bits` more fraction bits.
    fn stage(
        &mut self,
        m: &mut Module,
        core: &Core,
        index: usize,
        (block, clocks): Timed,
        new_bits: usize,
    ) {
        let (valid, token) = (self.last().port("token_valid"), self.last().port("token"));
        let link = m.add(
            &format!("skid{index}"),
            skid::build(token.bits, false),
            &[("valid", &valid), ("data", &token)],
        );
        self.enable(m, &link);
        let mut token = link.port("out_data");
        if new_bits > 0 {
            token = Token::unpack(&token, core.values() * core.lanes())
                .map(|pixel| pixel << new_bits)
                .pack();
        }
        let stage = m.add(
            &format!("stage{index}"),
            block,
            &[("in_valid", &link.port("out_valid")), ("in_token", &token)],
        );
        m.drive(&link, "out_ready", stage.port("in_ready"));
        if core.denoise.is_some() {
            m.drive(&stage, "in_settings", self.blocks[0].port("settings"));
            m.drive(&self.blocks[0], "next_started", stage.port("started"));
        }
        self.blocks = vec![stage];
        self.clocks += skid::CLOCKS + clocks;
    }
}
