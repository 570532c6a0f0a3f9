//! Simulates the emitted Verilog.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, bail};
use halfwin::Config;
use halfwin_hdl::Core;
use tempfile::TempDir;

use crate::grid::Image;
use crate::photos::root;
use crate::tools::run;
use crate::{cases, library};

/// The `status_*` outputs, by bit of [`Outcome::faults`].
pub const FAULTS: [&str; 5] = ["eol_early", "eol_late", "sof_early", "sof_late", "bad_size"];

/// One transfer on the stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Beat {
    /// `tdata`.
    pub data: u64,
    /// `tuser`.
    pub user: bool,
    /// `tlast`.
    pub last: bool,
}

/// A beat going in.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stimulus {
    /// The transfer.
    pub beat: Beat,
    /// `frame_width` and `frame_height`, which count at a start of frame.
    pub size: (usize, usize),
    /// Clocks of silence before it.
    pub idle: usize,
    /// Whether a reset of one clock follows that silence.
    pub reset: bool,
}

/// What a core did.
#[derive(Debug, Default)]
pub struct Outcome {
    /// Its output since the last reset.
    pub beats: Vec<Beat>,
    /// The clock of each of those.
    pub clocks: Vec<usize>,
    /// The clock at which each start of frame went in.
    pub starts: Vec<usize>,
    /// The faults that it showed, in order.
    pub faults: Vec<&'static str>,
}

/// A frame's channels as beats.
pub fn beats(core: &Core, channels: &[Image]) -> Vec<Beat> {
    let beat = |at @ (x, y)| Beat {
        data: channels.iter().rfold(0, |data, channel| {
            data << core.bits | u64::from(channel[at])
        }),
        user: (x, y) == (0, 0),
        last: x + 1 == channels[0].width,
    };
    channels[0].positions().map(beat).collect()
}

/// A frame going in.
pub fn frame(core: &Core, channels: &[Image]) -> Vec<Stimulus> {
    let size = (channels[0].width, channels[0].height);
    beats(core, channels)
        .into_iter()
        .map(|beat| Stimulus {
            beat,
            size,
            ..Stimulus::default()
        })
        .collect()
}

/// The library's settings for one of a core's channels.
pub fn config(core: &Core) -> Config {
    cases::with_maxval(core.config, (1 << core.bits) - 1)
}

/// What the library says should come out.
pub fn expected(core: &Core, channels: &[Image]) -> Vec<Beat> {
    beats(
        core,
        &channels
            .iter()
            .map(|channel| library::filter(&config(core), channel))
            .collect::<Vec<_>>(),
    )
}

/// Verilator is fast, and Icarus knows unknown values.
#[derive(Clone, Copy, PartialEq)]
#[allow(missing_docs)]
pub enum Simulator {
    Verilator,
    Icarus,
}

/// A compiled module `bench`, with the ports `clock` and `done` unless its C++ says otherwise.
pub struct Model {
    folder: TempDir,
    simulator: Simulator,
}

/// One of the files in `host-tests/verilog`.
pub fn source(name: &str) -> PathBuf {
    root().join("host-tests/verilog").join(name)
}

impl Model {
    /// `main` is the C++ file that drives it under Verilator.
    pub fn build(simulator: Simulator, verilog: &str, main: &str) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let ticker = "module ticker; reg clock = 0; wire done; bench bench(clock, done);
            always #1 if (done) $finish(0); else clock = !clock; endmodule";
        let mut command = Command::new(if simulator == Simulator::Icarus {
            "iverilog"
        } else {
            "verilator"
        });
        if simulator == Simulator::Icarus {
            fs::write(folder.path().join("bench.v"), [verilog, ticker].concat())?;
            command.args("-g2012 -s ticker -o model".split(' '));
        } else {
            fs::write(folder.path().join("bench.v"), verilog)?;
            // Large models run briefly, and compile far faster unoptimised.
            let level = if verilog.len() > 1_000_000 {
                "OPT_FAST=-O0"
            } else {
                "OPT_FAST=-O1"
            };
            command.args("--cc --exe --build -j 2 -Wno-WIDTH --top-module bench -o ../model --output-split 0".split(' '));
            command
                .args(["-MAKEFLAGS", level, "-MAKEFLAGS", "OPT_GLOBAL=-O0"])
                .arg(source(main));
        }
        run(command.arg("bench.v").current_dir(&folder))?;
        Ok(Self { folder, simulator })
    }

    /// The command that runs it.
    pub fn command(&self) -> Command {
        let model = self.folder.path().join("model");
        let mut command = Command::new(if self.simulator == Simulator::Icarus {
            "vvp".as_ref()
        } else {
            model.as_os_str()
        });
        command
            .args((self.simulator == Simulator::Icarus).then_some(model))
            .current_dir(&self.folder);
        command
    }

    /// A board's top with `core` behind its serial port, which the command's standard streams carry.
    pub fn board(board: &str, core: &Core) -> Result<(Self, Command)> {
        let (megahertz, pins) = match board {
            "icebreaker" => (12, ".CLK(clock), .RX(rx), .TX(tx), .LEDG_N()"),
            _ => (
                25,
                ".clk_25mhz(clock), .ftdi_txd(rx), .ftdi_rxd(tx), .led0(), .wifi_gpio0()",
            ),
        };
        let mut core = core.clone();
        core.serial_clock = Some(megahertz * 1_000_000);
        let top = fs::read_to_string(root().join("boards").join(board).join("top.v"))?;
        let bench =
            format!("module bench(input clock, input rx, output tx); top top({pins}); endmodule\n");
        let model = Self::build(
            Simulator::Verilator,
            &[core.verilog()?, top, bench].concat(),
            "uart.cpp",
        )?;
        let mut command = model.command();
        command.arg(megahertz.to_string());
        Ok((model, command))
    }
}

/// Several cores side by side, each with a driver of its own.
pub struct Bench {
    model: Model,
    patience: usize,
}

impl Bench {
    /// The cores get names of their own.
    pub fn build(simulator: Simulator, cores: &[Core]) -> Result<Self> {
        let mut verilog = fs::read_to_string(source("driver.v"))?;
        let mut bench = format!(
            "module bench(input clock, output done);\nwire [{}:0] finished;\nassign done = &finished;\n",
            cores.len() - 1
        );
        for (id, core) in cores.iter().enumerate() {
            let mut core = core.clone();
            core.name = format!("core{id}");
            verilog += &core.verilog()?;
            let faults: Vec<_> = FAULTS
                .iter()
                .enumerate()
                .map(|(bit, name)| format!(".status_{name}(faults[{bit}])"))
                .collect();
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
                faults.join(", "),
                bits = core.tdata_bits()
            )?;
        }
        let patience = cores
            .iter()
            .map(|core| 200 + (core.config.latency() + 1) * (core.config.width + 40))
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
