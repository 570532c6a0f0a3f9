//! The frames that a bench sends, good and broken, and what must come of them.

use fastrand::Rng;
use halfwin::ConfigError;

use super::reference::{self, Lines, Settings};
use super::scene::Scene;
use crate::settings::Core;

/// In the order of the `status_*` bits.
#[derive(Clone, Copy, PartialEq)]
enum Fault {
    EolEarly,
    EolLate,
    SofEarly,
    SofLate,
    BadSize,
    BadHistory,
}

pub(super) struct Script<'a> {
    core: &'a Core,
    rng: Rng,
    scene: Scene,
    /// The frames since the last that started afresh.
    past: Vec<(Settings, Lines)>,
    /// As Verilog.
    pub(super) inputs: Vec<String>,
    pub(super) outputs: Vec<String>,
    pub(super) faults: u64,
    /// Those of the history so far, and the ones among them that the model of the DMA spoils.
    pub(super) history_beats: usize,
    pub(super) spoilt: Vec<(&'static str, usize)>,
}

impl<'a> Script<'a> {
    pub(super) fn new(core: &'a Core) -> Result<Self, ConfigError> {
        let mut rng = Rng::with_seed(1);
        let mut script = Self {
            core,
            scene: Scene::new(core, &mut rng),
            rng,
            past: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            faults: 0,
            history_beats: 0,
            spoilt: Vec::new(),
        };
        let (step, widest) = (core.width_step(), core.config.width);
        let tallest = usize::from(core.history_lines.unwrap_or(u16::MAX));
        let fitting = |(width, height): (usize, usize)| {
            (
                width.next_multiple_of(step).min(widest),
                height.min(tallest),
            )
        };
        let (usual, _) = fitting((19, 1));
        // With no noise, a round's first frame owes nothing to the round before.
        (script.scene.settings.noise, script.scene.settings.shot_gain) = (0, 0);
        script.frame((usual, 1), None)?;
        let tall = core.latency_lines().min(32) + 3;
        for size in [
            (usual, tall),
            (1, 1),
            (2, 2),
            (3, 1),
            (1, 3),
            (widest, 2),
            (usual, 5),
            (4, 4),
        ] {
            script.video(fitting(size), None)?;
        }
        let sizes = [
            (0, 1),
            (widest + step, 1),
            (step + 1, 1),
            (step, tallest + 1),
        ];
        for size @ (width, height) in sizes {
            if (width == 0 || fitting(size) != size) && width.max(height) < 1 << 16 {
                script.frame(size, Some(Fault::BadSize))?;
            }
        }
        for fault in [
            Fault::SofEarly,
            Fault::EolLate,
            Fault::SofLate,
            Fault::EolEarly,
        ] {
            let is_possible = tallest > 3 && (fault != Fault::EolEarly || usual > core.lanes());
            script.video(fitting((usual, 3)), is_possible.then_some(fault))?;
        }
        if core.has_history_ports() {
            script.break_the_history(usual)?;
        }
        script.video(fitting((usual, 6)), None)?;
        Ok(script)
    }

    /// A new scene. For a core that remembers, the frame with the `fault` lies between two good ones.
    fn video(&mut self, size: (usize, usize), fault: Option<Fault>) -> Result<(), ConfigError> {
        self.scene = Scene::new(self.core, &mut self.rng);
        let faults = [None, fault, None];
        let frames = if self.core.remembers() {
            &faults
        } else {
            &faults[1..2]
        };
        frames.iter().try_for_each(|&fault| self.frame(size, fault))
    }

    /// A video whose history is short, then long, and then out of step. It ends with enough good frames for the
    /// trust to grow to its most.
    fn break_the_history(&mut self, width: usize) -> Result<(), ConfigError> {
        // A short history shows only when its next frame starts, so enough of that must have left by then.
        let (size, line) = (
            (width, 3 * self.core.row_period() + 2),
            width / self.core.lanes(),
        );
        self.scene.settings.noise = self.core.maxval() / 4;
        self.frame(size, None)?;
        self.spoilt.extend([
            ("LOST_FROM", self.history_beats - line),
            ("LOST_TO", self.history_beats),
        ]);
        self.frame(size, Some(Fault::BadHistory))?;
        self.frame(size, None)?;

        self.spoilt.push(("DOUBLED", self.history_beats - 1));
        self.frame(size, None)?;
        self.faults += 1 << (8 * Fault::BadHistory as u8);
        self.past.clear();
        self.frame(size, None)?;

        self.spoilt.push(("CROOKED", self.history_beats - line - 1));
        self.frame(size, Some(Fault::BadHistory))?;
        (0..8).try_for_each(|_| self.frame(size, None))
    }

    fn frame(
        &mut self,
        (width, height): (usize, usize),
        fault: Option<Fault>,
    ) -> Result<(), ConfigError> {
        let (lanes, settings) = (self.core.lanes(), self.scene.settings);
        let drawn = if fault == Some(Fault::BadSize) {
            (lanes, 1)
        } else {
            (width, height)
        };
        let mut whole = self.scene.picture(self.core, drawn, &mut self.rng);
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
        if fault == Some(Fault::BadSize) {
            return Ok(());
        }

        self.past
            .retain(|(_, lines)| (lines[0].len(), lines.len()) == (width, claimed));
        self.past.push((settings, whole));
        let mut expected = reference::filter(self.core, self.past.clone())?;
        expected
            .iter_mut()
            .zip(&sent)
            .for_each(|(line, sent)| line.truncate(sent.len()));
        let is_free = u8::from(fault == Some(Fault::BadHistory));
        self.outputs.extend(
            self.beats(&expected)
                .iter()
                .map(|beat| format!("1'b{is_free}, {beat}")),
        );
        self.history_beats += height * width / lanes;
        if !self.core.remembers() || matches!(fault, Some(Fault::SofEarly | Fault::BadHistory)) {
            self.past.clear();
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
