//! Compiles Verilog for a simulator.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;
use halfwin_hdl::Core;
use tempfile::TempDir;

use crate::photos::root;
use crate::tools::run;

/// Verilator is fast, and Icarus knows unknown values.
#[derive(Clone, Copy, PartialEq)]
#[allow(missing_docs)]
pub enum Simulator {
    Verilator,
    Icarus,
}

/// A compiled module `bench`, with the ports `clock` and `done` unless its C++ says otherwise.
pub struct Model {
    pub(super) folder: TempDir,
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
            // Only a board has to keep up with a real program. The rest compile for longer than they run.
            let level = if main != "uart.cpp" {
                "OPT_FAST=-O0"
            } else {
                "OPT_FAST=-O1"
            };
            command.args("--cc --exe --build -j 2 -Wno-WIDTH --top-module bench -o ../model --output-split 0".split(' '));
            // Most of a small model's build is Verilator's own library, which is the same each time.
            command
                .env("OBJCACHE", "ccache")
                .env("CCACHE_DIR", root().join("target/ccache"));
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
