//! Feeds cores through `driver.v`, and reads back what they did.

use std::fmt::Write;
use std::fs;

use anyhow::{Context, Result, bail};
use halfwin_hdl::Core;

use super::{Beat, Model, Outcome, Simulator, Stimulus, source, without_power_on_values};
use crate::denoise::Job;
use crate::tools::run;

/// The `status_*` outputs, in the order of the driver's bits.
pub const FAULTS: [&str; 5] = ["eol_early", "eol_late", "sof_early", "sof_late", "bad_size"];

/// Several cores side by side, each with a driver of its own.
pub struct Bench {
    model: Model,
    patience: usize,
}

impl Bench {
    /// The cores get names of their own.
    pub fn build(simulator: Simulator, cores: &[Core]) -> Result<Self> {
        Self::with_noise(simulator, cores, &[])
    }

    /// The same, where the first cores denoise for the noise of `jobs`.
    pub fn with_noise(simulator: Simulator, cores: &[Core], jobs: &[Job]) -> Result<Self> {
        let mut verilog = fs::read_to_string(source("driver.v"))?;
        let mut bench = format!(
            "module bench(input clock, output done);\nwire [{}:0] finished;\nassign done = &finished;\n",
            cores.len() - 1
        );
        for (id, core) in cores.iter().enumerate() {
            let mut core = core.clone();
            core.name = format!("core{id}");
            verilog += &without_power_on_values(&core.verilog()?);
            let mut others: Vec<_> = FAULTS
                .iter()
                .enumerate()
                .map(|(bit, name)| format!(".status_{name}(faults[{bit}])"))
                .collect();
            if let Some(Job { noise, shot, .. }) = jobs.get(id) {
                others.push(format!(".noise(16'd{})", noise.sigma.to_bits()));
                if core.shot_noise_ports {
                    others.push(format!(
                        ".shot_gain(32'd{}), .black_level(16'd{})",
                        shot.gain.to_bits(),
                        shot.black
                    ));
                }
            }
            let ports = |side| {
                ["data", "valid", "ready", "user", "last"]
                    .map(|port| format!(".{side}_axis_t{port}({side}_{port})"))
                    .join(", ")
            };
            write!(
                bench,
                "if (1) begin : pair{id}
                    wire aresetn, s_valid, s_ready, s_user, s_last, m_valid, m_ready, m_user, m_last;
                    wire [15:0] width, height; wire [{bits}-1:0] s_data, m_data; wire [4:0] faults;
                    driver #({id}, {bits}) driver(.done(finished[{id}]), .*);
                    core{id} core(.aclk(clock), .aresetn(aresetn), .frame_width(width), .frame_height(height), {}, {}, {});
                end\n",
                ports('s'),
                ports('m'),
                others.join(", "),
                bits = core.tdata_bits()
            )?;
        }
        let patience = cores
            .iter()
            .map(|core| 200 + (core.latency_lines() + 1) * (core.config.width + 40))
            .max();
        Ok(Self {
            model: Model::build(simulator, &(verilog + &bench + "endmodule\n"), "clock.cpp")?,
            patience: patience.unwrap_or(0),
        })
    }

    /// Both ends stall in `stall` of 256 clocks. A hang or a broken handshake is an error.
    pub fn run(&self, stimuli: &[Vec<Stimulus>], stall: u8) -> Result<Vec<Outcome>> {
        let file =
            |id: usize, extension| self.model.folder.path().join(format!("{id}.{extension}"));
        for (id, stimulus) in stimuli.iter().enumerate() {
            let mut text = String::new();
            for Stimulus {
                beat,
                size: (width, height),
                idle,
                reset,
            } in stimulus
            {
                let [reset, user, last] = [*reset, beat.user, beat.last].map(u8::from);
                writeln!(
                    text,
                    "{idle} {reset} {width} {height} {user} {last} {}",
                    beat.data
                )?;
            }
            fs::write(file(id, "in"), text)?;
        }
        run(self.model.command().args([
            format!("+stall={stall}"),
            format!("+patience={}", self.patience),
        ]))?;
        let outcome =
            |id| parse(&fs::read_to_string(file(id, "out"))?).with_context(|| format!("core {id}"));
        (0..stimuli.len()).map(outcome).collect()
    }
}

fn parse(log: &str) -> Result<Outcome> {
    let mut outcome = Outcome::default();
    for line in log.lines() {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["o", clock, user, last, data] => {
                outcome.beats.push(Beat {
                    data: data.parse()?,
                    user: user == "1",
                    last: last == "1",
                });
                outcome.clocks.push(clock.parse()?);
            }
            ["i", clock] => outcome.starts.push(clock.parse()?),
            ["f", bits] => {
                let bits: u8 = bits.parse()?;
                outcome.faults.extend(
                    (0..5)
                        .filter(|bit| bits >> bit & 1 == 1)
                        .map(|bit| FAULTS[bit]),
                );
            }
            ["r"] => outcome = Outcome::default(),
            _ => bail!("{line}"),
        }
    }
    Ok(outcome)
}
