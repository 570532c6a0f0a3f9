//! Proofs of the rules in `rules.sv`, for any input at all. Each rule also has a false twin, which must fail.

use std::fs;
use std::process::Command;

use halfwin::{Kernel, Preset, Sweep, Temporal};
use halfwin_hdl::Core;
use halfwin_host_tests::tools;
use halfwin_host_tests::verilog::{self, without_power_on_values};

use crate::{core, denoiser, still};

const STALL: u8 = 0;
const FRAME_WIDTH: u8 = 1;
const CORE_WIDTH: u8 = 2;
const PROGRESS: u8 = 3;
const HISTORY_STALL: u8 = 4;

const PREPARE: &str = "prep -flatten -top rules; memory_map; opt -fast; dffunmap; setundef -undriven -anyseq; techmap; \
    opt -fast -nodffe -nosdff; dffunmap; aigmap; opt_clean; write_aiger -zinit rules.aig";

/// What ABC says of a rule, with these commands.
fn check(core: &Core, rule: u8, bound: usize, engine: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("core.v"),
        without_power_on_values(&core.verilog().unwrap()),
    )
    .unwrap();
    fs::copy(verilog::source("rules.sv"), folder.path().join("rules.sv")).unwrap();
    let bits = core.tdata_bits();
    let denoise = match (core.denoise, core.temporal) {
        (None, _) => "",
        (_, Temporal::Off) => "-DDENOISE",
        _ => "-DDENOISE -DHISTORY",
    };
    let script = format!(
        "read_verilog core.v; read_verilog -formal -DBITS={bits} -DRULE={rule} -DBOUND={bound} {denoise} rules.sv; {PREPARE}"
    );
    tools::run(
        Command::new("yosys")
            .args(["-q", "-p", &script])
            .current_dir(&folder),
    )
    .unwrap();
    let commands = format!("read rules.aig; fold; strash; scleanup; {engine}");
    let mut abc = Command::new("yosys-abc");
    tools::run(abc.args(["-c", &commands]).current_dir(&folder)).unwrap()
}

fn prove(core: &Core, rule: u8, true_bound: usize, false_bound: usize) {
    // The last rule starts from any state at all, so a search as deep as its bound covers all time.
    let depth = true_bound + 3;
    let (engine, proved) = match rule {
        PROGRESS => (
            format!("bmc3 -F {depth}"),
            format!("No output asserted in {depth} frames"),
        ),
        _ => ("scorr; dc2; pdr -T 600".into(), "Property proved".into()),
    };
    let log = check(core, rule, true_bound, &engine);
    assert!(log.contains(&proved), "{core:?}: {log}");
    let log = check(core, rule, false_bound, "bmc3 -F 200");
    assert!(log.contains("was asserted"), "{core:?}: {log}");
}

#[test]
#[ignore = "needs Yosys"]
fn a_stalled_output_holds() {
    prove(&core(Kernel::Wmc, 1, 4), STALL, 1, 0);
    prove(&denoiser(Preset::Fast, 2), STALL, 1, 0);
}

#[test]
#[ignore = "needs Yosys"]
fn both_outputs_hold_across_frames() {
    // One rule has both, since preparing this core takes longer than the proof.
    let log = check(&still(1), HISTORY_STALL, 1, "pdr -T 600");
    assert!(log.contains("Property proved"), "{log}");
    let log = check(&still(1), HISTORY_STALL, 0, "sim3 -F 400 -W 4 -R 20");
    assert!(log.contains("was asserted"), "{log}");
}

#[test]
#[ignore = "needs Yosys"]
fn no_line_is_too_long() {
    prove(&core(Kernel::Wmc, 0, 4), FRAME_WIDTH, 1, 2);
    prove(&one_stage(2), CORE_WIDTH, 2, 1);
}

#[test]
#[ignore = "needs Yosys"]
fn a_core_never_hangs() {
    prove(&one_stage(4), PROGRESS, 40, 2);
}

fn one_stage(max_width: usize) -> Core {
    let mut core = core(Kernel::Bernstein, 1, max_width);
    core.config.sweep = Sweep::Simultaneous;
    core
}
