//! Joins blocks, one behind the other.

use super::{Token, skid};
use crate::netlist::{Instance, Module, Timed};
use crate::settings::Core;

/// The blocks since the last skid buffer, which the next one empties and enables.
pub struct Chain {
    blocks: Vec<Instance>,
    pub clocks: usize,
}

impl Chain {
    pub fn new(first: Instance, clocks: usize) -> Self {
        Self {
            blocks: vec![first],
            clocks,
        }
    }

    /// The one that holds the frame's settings.
    pub fn first(&self) -> &Instance {
        &self.blocks[0]
    }

    pub fn last(&self) -> &Instance {
        self.blocks.last().expect("a chain has a block")
    }

    pub fn enable(&self, m: &mut Module, skid: &Instance) {
        for block in &self.blocks {
            m.drive(block, "enable", skid.port("ready"));
        }
    }

    /// Adds a block that takes a token in every clock.
    pub fn convert(&mut self, m: &mut Module, name: &str, (block, clocks): Timed) {
        let inputs = [
            ("in_valid", &self.last().port("token_valid")),
            ("in_token", &self.last().port("token")),
        ];
        self.blocks.push(m.add(name, block, &inputs));
        self.clocks += clocks;
    }

    /// Adds a skid buffer and a stage, whose samples have `new_bits` more fraction bits.
    pub fn stage(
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
