//! The stage that meets each sample with its mean. Its tokens have their scaled differences.

use super::compare::Comparer;
use super::pairing::Pairing;
use crate::denoise::pipe::Pipe;
use crate::denoise::plane::Plane;
use crate::denoise::settings::{setting, settings_bits};
use crate::denoise::value::Value;
use crate::netlist::{Instance, Module, Net, Timed};
use crate::settings::Core;
use crate::stream::{FLAG_BITS, Token, owed};

/// The output `waiting` is for the queue, when it `writes`.
pub fn stage(core: &Core) -> Timed {
    let mut m = Module::with(&["clock", "reset", "enable"]);
    let pixel_bits: usize = Plane::all(core).map(Plane::bits).sum();
    let valid = m.input("in_valid", 1);
    let input = m.input("in_token", FLAG_BITS + core.lanes() * pixel_bits);
    let token = Token::unpack(&input, core.lanes());
    let inputs = [
        ("in_valid", &valid),
        ("in_end", &token.end),
        ("in_eol", &token.eol),
    ];
    let pairing = m.add("pairing", Pairing::default(), &inputs);
    let (start, passes) = (pairing.port("start"), pairing.port("passes"));
    let words = hold(&mut m, core, &pairing);

    let given = m.input("in_settings", settings_bits(core));
    let settings = m
        .state(
            "frame_settings",
            given.bits,
            None,
            &[("enable", &start), ("d", &given)],
        )
        .port("q");
    let has_past = m.delay("paired", 1, &pairing.port("pairs")) & !pairing.port("afresh");
    let has_past = Value::new("has_past", &has_past, (0, 1), 1);
    let ((scaled, clocks), (waiting, written), settling) = Pipe::inside(&mut m, |pipe| {
        let comparers = Vec::from_iter(
            Plane::all(core).map(|plane| Comparer::new(pipe, plane, &settings, &start)),
        );
        let (mut scaled, mut waiting, mut words) = (Vec::new(), Vec::new(), words.iter());
        for (lane, pixel) in token.channels.iter().enumerate() {
            let mut low = 0;
            for ((plane, comparer), word) in Plane::all(core).zip(&comparers).zip(&mut words) {
                pipe.prefix = plane.prefix(lane);
                let name = |what| format!("{}{what}", plane.prefix(lane));
                let sample = Value::new(
                    &name("sample"),
                    &pixel.slice(low, plane.bits()),
                    (0, plane.max()),
                    0,
                );
                let word = Value::new(&name("word"), word, (0, (1 << word.bits) - 1), 0);
                let (difference, rest) = comparer.compare(pipe, sample, &word, &has_past);
                scaled.push(difference);
                waiting.extend(rest.fields());
                low += plane.bits();
            }
        }
        (
            pipe.together(&scaled),
            pipe.together(&waiting),
            pipe.settling,
        )
    });
    let writes = m.delay_flag("is_waiting", written, &(&passes & !token.end)) & m.shared("enable");
    let flags = m.delay("flags", clocks, &input.slice(0, FLAG_BITS));
    let valid = m.delay_flag("is_valid", clocks, &passes);
    let emptied = &valid & flags.bit(0);

    let flag = |name| setting(core, &settings, name).map(|value| value.net);
    let mut is_alike = flag("is_alike").expect("the core remembers");
    if let Some(gain) = flag("shot_gain") {
        // As in the library, turning shot noise on or off starts afresh.
        let has_shot = m.register("has_shot", 1, gain.any());
        let had_shot = m
            .state(
                "had_shot",
                1,
                None,
                &[("enable", &emptied), ("d", &has_shot)],
            )
            .port("q");
        is_alike = is_alike & had_shot.equals(&has_shot);
    }
    let inputs = [
        ("is_alike", is_alike),
        (
            "no_history",
            flag("no_history")
                .or(flag("is_first"))
                .expect("the core remembers"),
        ),
        ("settled", m.delay_flag("settled", settling, &start)),
        ("owes", owed(&mut m, &start)),
        ("emptied", emptied),
    ];
    for (port, net) in inputs {
        m.drive(&pairing, port, net);
    }
    m.share("enable", Net::constant(1));
    let outputs = [
        ("in_ready", pairing.port("in_ready")),
        ("started", start),
        ("settings", settings),
        ("token_valid", valid),
        ("token", Net::join([flags].into_iter().chain(scaled))),
        ("writes", writes),
        ("waiting", Net::join(waiting)),
        (
            "fault",
            m.delay_flag("saw_fault", 1, &pairing.port("fault")),
        ),
    ];
    for (port, net) in outputs {
        m.output(port, net.bits, net);
    }
    (m, clocks)
}

/// One beat of the history waits here, so that its `ready` depends on registers alone. Returns its words.
fn hold(m: &mut Module, core: &Core, pairing: &Instance) -> Vec<Net> {
    let bits = core.lanes() * core.values() * core.word_bits();
    let (beat, valid) = (m.input("recalled", 2 + bits), m.input("recalled_valid", 1));
    let full = m.state("is_held", 1, Some(0), &[("enable", &Net::constant(1))]);
    let ready = m.wire("has_room", 1, pairing.port("take") | !full.port("q"));
    m.drive(&full, "d", valid | !&ready);
    let held = m
        .state("held", beat.bits, None, &[("enable", &ready), ("d", &beat)])
        .port("q");
    for (port, net) in [
        ("valid", full.port("q")),
        ("last", held.bit(0)),
        ("user", held.bit(1)),
    ] {
        m.drive(pairing, port, net);
    }
    m.output("recalled_ready", 1, ready);
    held.slice(2, bits).fields(core.word_bits())
}
