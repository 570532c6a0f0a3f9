//! The settings that travel with a frame, from stage to stage.

use super::value::{Value, width};
use crate::netlist::{Module, Net};
use crate::settings::Core;

fn most_noise(core: &Core) -> i64 {
    (8 * i64::from(core.maxval())).min(0xFFFF)
}

/// The inputs beside `noise`, and their widths.
fn options(core: &Core) -> impl Iterator<Item = (&'static str, usize)> {
    let ports = [
        (core.chroma_port, ("chroma", 8)),
        (core.shot_noise_ports, ("shot_gain", 32)),
        (core.shot_noise_ports, ("black_level", 16)),
        (core.has_history_ports(), ("no_history", 1)),
    ];
    ports
        .into_iter()
        .filter_map(|(is_there, port)| is_there.then_some(port))
}

/// All of them, from the lowest bit up. The last two are the framing's.
fn fields(core: &Core) -> impl Iterator<Item = (&'static str, usize)> {
    let kinship = core
        .remembers()
        .then_some([("is_alike", 1), ("is_first", 1)]);
    [("noise", width(0, most_noise(core)))]
        .into_iter()
        .chain(options(core))
        .chain(kinship.into_iter().flatten())
}

pub fn settings_bits(core: &Core) -> usize {
    fields(core).map(|(_, bits)| bits).sum()
}

/// One of the `settings`, if the core has it.
pub fn setting(core: &Core, settings: &Net, name: &str) -> Option<Value> {
    let (_, bits) = fields(core).find(|field| field.0 == name)?;
    let low = fields(core)
        .take_while(|field| field.0 != name)
        .map(|field| field.1)
        .sum();
    let max = if name == "noise" {
        most_noise(core)
    } else {
        (1 << bits) - 1
    };
    Some(Value::setting(name, &settings.slice(low, bits), max))
}

/// Adds the top's inputs, and returns them side by side.
pub fn settings(m: &mut Module, core: &Core) -> Net {
    let (noise, most) = (m.input("noise", 16), Net::constant(most_noise(core) as u64));
    let limited = m.select("limited_noise", most.bits, &most.below(&noise), most, noise);
    Net::join(
        [limited]
            .into_iter()
            .chain(options(core).map(|(name, bits)| m.input(name, bits))),
    )
}
