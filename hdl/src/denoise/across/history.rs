//! Where the history goes between frames: out through two ports, or into RAM.

use crate::netlist::{Instance, Module, Net, fifo};
use crate::settings::Core;

/// `m` is the top.
pub fn connect_history(m: &mut Module, core: &Core, stage: &Instance) {
    let (kept, valid) = (stage.port("kept"), stage.port("kept_valid"));
    let inputs = if let Some(lines) = core.history_lines {
        let depth = (core.beats() * usize::from(lines)).max(2);
        let inputs = [
            ("write", &valid),
            ("d", &kept),
            ("ready", &stage.port("recalled_ready")),
        ];
        let ram = m.add("history", fifo(kept.bits, depth), &inputs);
        [ram.port("q"), ram.port("valid"), !ram.port("full")]
    } else {
        let (bits, padded) = (core.word_bits(), core.word_bits().next_multiple_of(8));
        let resized = |words: Net, from, to| {
            Net::join(words.fields(from).iter().map(|word| word.resized(to)))
        };
        let data = m.input("s_axis_history_tdata", core.history_tdata_bits());
        let [in_valid, user, last] =
            ["valid", "user", "last"].map(|name| m.input(&format!("s_axis_history_t{name}"), 1));
        m.output("s_axis_history_tready", 1, stage.port("recalled_ready"));

        let ready = m.input("m_axis_history_tready", 1);
        m.output(
            "m_axis_history_tdata",
            data.bits,
            resized(kept.slice(2, kept.bits - 2), bits, padded),
        );
        m.output("m_axis_history_tvalid", 1, valid);
        m.output("m_axis_history_tuser", 1, kept.bit(1));
        m.output("m_axis_history_tlast", 1, kept.bit(0));
        m.output("status_bad_history", 1, stage.port("fault"));
        [
            Net::join([last, user, resized(data, padded, bits)]),
            in_valid,
            ready,
        ]
    };
    for (port, net) in ["recalled", "recalled_valid", "kept_ready"]
        .into_iter()
        .zip(inputs)
    {
        m.drive(stage, port, net);
    }
}
