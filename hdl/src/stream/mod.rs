//! How blocks hand pixels on.
//!
//! Between blocks travel *tokens*: a pixel of a rectangular frame, or the mark that ends a frame.
//! Every stage ends in a skid buffer, whose registered `ready` is that stage's clock enable. So a
//! stall spreads back one stage a clock, and each stage drains a frame while the one before it
//! starts on the next.

mod axi;
mod chain;
pub mod skid;
mod token;

pub use axi::{axi_module, axi_output};
pub use chain::Chain;
pub use token::{FLAG_BITS, Token};

use crate::netlist::{Module, Net, Timed};

/// One link of the core.
pub enum Block {
    /// It takes a token in every clock. `widens` says that it gives pixels their fraction bits.
    Direct {
        name: &'static str,
        block: Timed,
        widens: bool,
    },
    /// It holds lines, and so can stall its input. It takes samples that have their fraction bits.
    Stage(Timed),
    /// A stage that also has a history.
    Remembering(Timed),
}

/// High from a frame's `start` until the next stage has started too, and so has taken its settings.
pub fn owed(m: &mut Module, start: &Net) -> Net {
    let taken = m.input("next_started", 1);
    let owed = m.state(
        "settings_owed",
        1,
        Some(0),
        &[("enable", &Net::constant(1))],
    );
    m.drive(&owed, "d", (start | owed.port("q")) & !taken);
    owed.port("q")
}
