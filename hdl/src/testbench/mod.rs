//! A self-checking bench, with good frames and every kind of broken one.

mod reference;

use fastrand::Rng;
use halfwin::ConfigError;

use crate::settings::{Core, Error};
use reference::{Lines, Settings};

/// In the order of the `status_*` bits.
#[derive(Clone, Copy, PartialEq)]
enum Fault {
    EolEarly,
    EolLate,
    SofEarly,
    SofLate,
    BadSize,
}

struct Script<'a> {
    core: &'a Core,
    rng: Rng,
    /// As Verilog.
    inputs: Vec<String>,
    outputs: Vec<String>,
    faults: u64,
}

impl Core {
    /// A self-checking bench `NAME_testbench` for the core, with its vectors, which the library computes.
    pub fn testbench(&self) -> Result<String, Error> {
        self.check()?;
        file(self).map_err(Error::Config)
    }
}

fn file(core: &Core) -> Result<String, ConfigError> {
    let mut script = Script {
        core,
        rng: Rng::with_seed(1),
        inputs: Vec::new(),
        outputs: Vec::new(),
        faults: 0,
    };
    let (step, widest) = (core.width_step(), core.config.width);
    let fitting = |width: usize| width.next_multiple_of(step).min(widest);
    let (usual, tall) = (fitting(19), core.latency_lines().min(32) + 3);
    for (width, height) in [
        (usual, tall),
        (1, 1),
        (2, 2),
        (3, 1),
        (1, 3),
        (widest, 2),
        (usual, 5),
        (4, 4),
    ] {
        script.frame(fitting(width), height, None)?;
    }
    let wrong_widths = [0, widest + step, step + 1]
        .into_iter()
        .filter(|&width| width < 1 << 16);
    for width in wrong_widths.filter(|width| !(1..=widest).contains(width) || width % step > 0) {
        script.frame(width, 1, Some(Fault::BadSize))?;
    }
    for fault in [
        Fault::SofEarly,
        Fault::EolLate,
        Fault::SofLate,
        Fault::EolEarly,
    ] {
        let is_possible = fault != Fault::EolEarly || usual > core.lanes();
        script.frame(usual, 3, is_possible.then_some(fault))?;
    }
    script.frame(usual, 6, None)?;

    let ports = [
        (core.denoise.is_some(), ".noise(beat[BITS+34 +: 16])"),
        (core.chroma_port, ".chroma(beat[BITS+50 +: 8])"),
        (
            core.shot_noise_ports,
            ".shot_gain(beat[BITS+58 +: 32]), .black_level(beat[BITS+90 +: 16])",
        ),
    ];
    let vectors = [("inputs", &script.inputs), ("outputs", &script.outputs)]
        .into_iter()
        .flat_map(|(name, beats)| {
            beats
                .iter()
                .enumerate()
                .map(move |(index, beat)| format!("        {name}[{index}] = {{{beat}}};\n"))
        });
    let fields = [
        ("NAME", core.name.clone()),
        ("BITS", core.tdata_bits().to_string()),
        ("INPUTS", script.inputs.len().to_string()),
        ("OUTPUTS", script.outputs.len().to_string()),
        (
            "PATIENCE",
            (400 + (core.latency_lines() + 1) * (widest / core.lanes() + 60)).to_string(),
        ),
        ("FAULTS", format!("{:010x}", script.faults)),
        (
            "SETTINGS",
            ports
                .iter()
                .filter(|port| port.0)
                .map(|port| format!("\n        {},", port.1))
                .collect(),
        ),
        ("VECTORS", vectors.collect()),
    ];
    Ok(fields
        .iter()
        .fold(include_str!("bench.v").into(), |text, (name, value)| {
            text.replace(&format!("@{name}@"), value)
        }))
}

impl Script<'_> {
    /// Noise of about sigma on a slope with a step, or else nothing but extremes.
    fn picture(&mut self, width: usize, height: usize, settings: Settings) -> Lines {
        let (max, rng) = (i64::from(self.core.maxval()), &mut self.rng);
        let (is_extreme, reach, base) = (
            rng.u8(..5) == 0,
            i64::from(settings.noise / 10).min(max) + 2,
            rng.i64(0..=max),
        );
        let mut value = |x: usize, y: usize| {
            let step = if (x + y / 2) % 11 > 6 {
                max / 2 - base
            } else {
                0
            };
            let noisy = base + step + x as i64 * max / 200 + rng.i64(-reach..=reach);
            (if is_extreme {
                rng.i64(0..=1) * max
            } else {
                noisy.clamp(0, max)
            }) as u16
        };
        (0..height)
            .map(|y| {
                (0..width)
                    .map(|x| (0..self.core.values()).map(|_| value(x, y)).collect())
                    .collect()
            })
            .collect()
    }

    fn settings(&mut self) -> Settings {
        let (core, rng) = (self.core, &mut self.rng);
        let level = u32::from(core.maxval() >> 8) + 1;
        let noise = match rng.u8(..8) {
            0 => rng.u16(..),
            1 => 0,
            _ => (level * rng.u32(8..900)).min(0xFFFF) as u16,
        };
        Settings {
            noise,
            chroma: if core.chroma_port {
                rng.u8(..) >> rng.u8(..4)
            } else {
                16
            },
            shot_gain: if core.shot_noise_ports && rng.u8(..5) > 0 {
                rng.u32(..) >> rng.u8(4..20)
            } else {
                0
            },
            black_level: rng.u16(..core.maxval() / 4),
        }
    }

    fn frame(
        &mut self,
        width: usize,
        height: usize,
        fault: Option<Fault>,
    ) -> Result<(), ConfigError> {
        let (lanes, settings) = (self.core.lanes(), self.settings());
        let mut whole = self.picture(
            if fault == Some(Fault::BadSize) {
                lanes
            } else {
                width
            },
            height,
            settings,
        );
        let mut sent = whole.clone();
        match fault {
            Some(Fault::EolEarly) => {
                // The last beat is repeated.
                sent[1].truncate(lanes);
                whole[1] = sent[1].iter().cycle().take(width).cloned().collect();
            }
            Some(Fault::EolLate) => sent[1].extend_from_slice(&whole[0]),
            Some(Fault::SofLate) => sent.push(whole[0].clone()),
            _ => {}
        }
        let Settings {
            noise,
            chroma,
            shot_gain,
            black_level,
        } = settings;
        let claimed = height + usize::from(fault == Some(Fault::SofEarly));
        let size = format!(
            "16'd{black_level}, 32'd{shot_gain}, 8'd{chroma}, 16'd{noise}, 16'd{claimed}, 16'd{width}"
        );
        for (index, beat) in self.beats(&sent).into_iter().enumerate() {
            // The size and the settings count only with the first beat.
            self.inputs.push(format!(
                "{}, {beat}",
                if index == 0 { &size } else { "104'd0" }
            ));
        }
        self.faults += fault.map_or(0, |fault| 1 << (8 * fault as u8));
        if fault != Some(Fault::BadSize) {
            let mut expected = reference::filter(self.core, settings, whole)?;
            expected
                .iter_mut()
                .zip(&sent)
                .for_each(|(line, sent)| line.truncate(sent.len()));
            self.outputs.extend(self.beats(&expected));
        }
        Ok(())
    }

    /// `tuser`, `tlast` and `tdata`.
    fn beats(&self, lines: &Lines) -> Vec<String> {
        let (core, mut beats) = (self.core, Vec::new());
        let padding = match core.tdata_bits() - core.beat_bits() {
            0 => String::new(),
            bits => format!(", {bits}'d0"),
        };
        for line in lines {
            for (index, pixels) in line.chunks(core.lanes()).enumerate() {
                let values = pixels
                    .iter()
                    .flatten()
                    .rev()
                    .map(|value| format!(", {}'d{value}", core.bits));
                let (user, last) = (
                    u8::from(beats.is_empty()),
                    u8::from((index + 1) * core.lanes() == line.len()),
                );
                beats.push(format!(
                    "2'b{user}{last}{padding}{}",
                    String::from_iter(values)
                ));
            }
        }
        beats
    }
}
