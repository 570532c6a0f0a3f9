//! The core: framing, a chain of blocks, and the output.

use crate::framing::{self, FAULTS, trim};
use crate::netlist::{Net, Timed};
use crate::settings::{Core, Error};
use crate::stream::{Block, Chain, axi_module, axi_output, skid};
use crate::{denoise, kernel};

impl Core {
    /// The lines that go in before the first comes out.
    pub fn latency_lines(&self) -> usize {
        match self.denoiser() {
            Some(config) => denoise::lag(self, config),
            None => self.config.latency() * self.row_period(),
        }
    }

    /// With no stalls, a pixel comes out this many clocks after the pixel
    /// [`latency_lines`](Self::latency_lines) lines below it went in. A four-color iteration may take up to two more,
    /// since each of its halves starts a line on an even clock.
    pub fn latency_clocks(&self) -> Result<usize, Error> {
        self.check()?;
        Ok(build(self).1)
    }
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
    let framing = m.add(
        "framing",
        framing::build(core, settings.as_ref().map(|settings| settings.bits)),
        &inputs,
    );
    if let Some(settings) = settings {
        m.drive(&framing, "in_settings", settings);
    }
    m.output("s_axis_tready", 1, framing.port("ready"));

    let faults = FAULTS.map(|fault| framing.port(fault));
    let mut chain = Chain::new(framing, framing::CLOCKS);
    let blocks = match core.denoiser() {
        Some(config) => denoise::blocks(core, config),
        None => kernel::stages(core).into_iter().map(Block::Stage).collect(),
    };
    // Those that the tokens have so far.
    let (mut fraction_bits, mut stages) = (0, 0);
    for block in blocks {
        let has_history = matches!(block, Block::Remembering(_));
        let widens = match block {
            Block::Direct {
                name,
                block,
                widens,
            } => {
                chain.convert(&mut m, name, block);
                widens
            }
            Block::Stage(stage) | Block::Remembering(stage) => {
                chain.stage(
                    &mut m,
                    core,
                    stages,
                    stage,
                    core.fraction_bits() - fraction_bits,
                );
                stages += 1;
                true
            }
        };
        if has_history {
            denoise::connect_history(&mut m, core, chain.last());
        }
        if widens {
            fraction_bits = core.fraction_bits();
        }
    }
    if core.denoise.is_some() {
        m.drive(chain.first(), "next_started", Net::constant(1));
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
