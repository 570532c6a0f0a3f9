//! Denoising across frames, as three stages in one.
//!
//! ```text
//! history in -> recall -> detect -> mix -> history out
//!                  |       3x3     7x5 ^
//!                  +------ waiting ----+
//! ```
//!
//! Only the scaled differences go through the windows. All else waits in a queue, until `mix` needs it.

mod compare;
mod history;
mod mix;
mod pairing;
mod recall;
mod scale;
mod stirring;
mod window;

use halfwin::temporal::REACH;

pub use history::connect_history;

use super::settings::settings_bits;
use crate::netlist::{Module, Net, Timed, bits_for, ring};
use crate::settings::Core;
use crate::stream::{Chain, Token, skid};

/// In lines.
pub fn lag(core: &Core) -> usize {
    (1 + REACH[1]) * core.row_period()
}

/// Beside a stage's ports, it has the streams `recalled` and `kept`, and the output `fault`. Their beats are
/// `tlast`, `tuser` and the words, lowest first.
pub fn stage(core: &Core) -> Timed {
    let mut m = Module::with(&["clock", "reset"]);
    let (block, clocks) = recall::stage(core);
    let recall = m.add("recall", block, &[]);
    for name in [
        "in_valid",
        "in_token",
        "in_settings",
        "recalled",
        "recalled_valid",
    ] {
        let given = m.input(name, recall.port(name).bits);
        m.drive(&recall, name, given);
    }
    for name in ["in_ready", "started", "recalled_ready", "fault"] {
        m.output(name, 1, recall.port(name));
    }
    let (waiting, write) = (recall.port("waiting"), recall.port("writes"));
    let mut chain = Chain::new(recall, clocks);
    chain.stage(&mut m, core, 0, window::detect(core), 0);
    chain.stage(&mut m, core, 1, mix::stage(core), 0);
    let (mix, next_ready) = (chain.last(), m.input("enable", 1));

    // Both outputs take each beat in the same clock.
    let (valid, token) = (
        mix.port("token_valid"),
        Token::unpack(&mix.port("token"), 1),
    );
    let in_frame = m.state("in_frame", 1, Some(0), &[("d", &!&token.end)]);
    let beat = Net::join([token.eol, !in_frame.port("q"), mix.port("words")]);
    let inputs = [
        ("valid", &(&valid & !token.end & &next_ready)),
        ("data", &beat),
        ("out_ready", &m.input("kept_ready", 1)),
    ];
    let kept = m.add("skid", skid::build(beat.bits, true), &inputs);
    let enable = m.wire("both_ready", 1, next_ready & kept.port("ready"));
    m.drive(&in_frame, "enable", &enable & &valid);
    m.drive(mix, "enable", enable.clone());
    m.output("kept", beat.bits, kept.port("out_data"));
    m.output("kept_valid", 1, kept.port("out_valid"));
    m.output("token_valid", 1, valid & kept.port("ready"));
    m.output("token", mix.port("token").bits, mix.port("token"));
    m.output("settings", settings_bits(core), mix.port("settings"));
    let started = m.input("next_started", 1);
    m.drive(mix, "next_started", started);

    // The windows hold their lines, each register a beat, and each skid buffer a spare.
    let most = lag(core) * core.beats() + chain.clocks + 2;
    let inputs = [
        ("enable", &enable),
        ("write", &write),
        ("d", &waiting),
        ("read", &mix.port("reads")),
    ];
    let queue = m.add("queue", ring(waiting.bits, bits_for(most as u64)), &inputs);
    m.drive(mix, "waiting", queue.port("q"));
    (m, chain.clocks)
}
