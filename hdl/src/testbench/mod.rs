//! A self-checking bench, with good frames and every kind of broken one.

mod reference;
mod scene;
mod script;

use crate::settings::{Core, Error};
use script::Script;

const HISTORY_PORTS: &str = ".no_history(no_history), .status_bad_history(status[5]),
        .s_axis_history_tdata(recalled[WORDS-1:0]), .s_axis_history_tlast(recalled[WORDS]), .s_axis_history_tuser(recalled[WORDS+1]),
        .s_axis_history_tvalid(recalled_valid), .s_axis_history_tready(recalled_ready),
        .m_axis_history_tdata(kept[WORDS-1:0]), .m_axis_history_tlast(kept[WORDS]), .m_axis_history_tuser(kept[WORDS+1]),
        .m_axis_history_tvalid(kept_valid), .m_axis_history_tready(kept_ready)";

impl Core {
    /// A self-checking bench `NAME_testbench` for the core, with its vectors, which the library computes.
    pub fn testbench(&self) -> Result<String, Error> {
        self.check()?;
        Ok(file(self, &Script::new(self).map_err(Error::Config)?))
    }
}

fn file(core: &Core, script: &Script<'_>) -> String {
    let ports = [
        (core.denoise.is_some(), ".noise(beat[BITS+34 +: 16])"),
        (core.chroma_port, ".chroma(beat[BITS+50 +: 8])"),
        (
            core.shot_noise_ports,
            ".shot_gain(beat[BITS+58 +: 32]), .black_level(beat[BITS+90 +: 16])",
        ),
        (core.has_history_ports(), HISTORY_PORTS),
    ];
    let ports = ports
        .iter()
        .filter(|port| port.0)
        .map(|port| format!("\n        {},", port.1));
    let history = match core.has_history_ports() {
        true => include_str!("dma.v"),
        false => "    assign {status[5], history_moves} = 0;\n",
    };
    let vectors = [("inputs", &script.inputs), ("outputs", &script.outputs)]
        .into_iter()
        .flat_map(|(name, beats)| {
            beats
                .iter()
                .enumerate()
                .map(move |(index, beat)| format!("        {name}[{index}] = {{{beat}}};\n"))
        });
    // A history in RAM may have to be dropped whole, and the bench does not see that.
    let dropped = core.history_lines.map_or(0, |_| 700 + 2 * core.beats());
    let numbers = [
        ("BITS", core.tdata_bits()),
        ("INPUTS", script.inputs.len()),
        ("OUTPUTS", script.outputs.len()),
        (
            "PATIENCE",
            400 + (core.latency_lines() + 1) * (core.beats() + 60) + dropped,
        ),
        ("WORDS", core.history_tdata_bits()),
        ("BEATS", script.history_beats),
    ];
    let texts = [
        ("HISTORY", history.into()),
        ("NAME", core.name.clone()),
        ("FAULTS", format!("{:012x}", script.faults)),
        ("SETTINGS", ports.collect()),
    ];
    let numbers = numbers
        .iter()
        .chain(&script.spoilt)
        .map(|&(name, number)| (name, number.to_string()));
    let fields = texts
        .into_iter()
        .chain(numbers)
        .chain([("VECTORS", vectors.collect())]);
    fields.fold(
        include_str!("bench.v").into(),
        |text, (name, value): (_, String)| text.replace(&format!("@{name}@"), &value),
    )
}
