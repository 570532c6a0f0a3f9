//! The file itself.

use std::collections::HashSet;
use std::fs;
use std::process::Command;

use halfwin::Kernel;
use halfwin_host_tests::tools;

use crate::core;

#[test]
fn it_is_deterministic_and_repeats_no_module() {
    let text = core(Kernel::Wmc, 10, 1920).verilog().unwrap();
    assert!(text == core(Kernel::Wmc, 10, 1920).verilog().unwrap());
    let bodies: Vec<_> = text
        .split("\nmodule ")
        .skip(1)
        .map(|module| module.split_once('(').unwrap().1)
        .collect();
    assert_eq!(bodies.iter().collect::<HashSet<_>>().len(), bodies.len());
    assert_eq!(
        bodies.len(),
        core(Kernel::Wmc, 2, 1920)
            .verilog()
            .unwrap()
            .matches("\nmodule ")
            .count()
    );
}

#[test]
fn the_ports_are_exactly_these() {
    let text = core(Kernel::Tv, 1, 640).verilog().unwrap();
    let ports = text
        .split_once("\nmodule halfwin(")
        .unwrap()
        .1
        .split_once(");")
        .unwrap()
        .0;
    let mut found: Vec<_> = ports.split(',').map(str::trim).map(String::from).collect();
    let mut expected: Vec<_> = ["aclk", "aresetn", "frame_width", "frame_height"]
        .map(String::from)
        .into();
    expected.extend(
        ["data", "valid", "ready", "user", "last"]
            .iter()
            .flat_map(|p| ["s", "m"].map(|side| format!("{side}_axis_t{p}"))),
    );
    expected.extend(halfwin_host_tests::verilog::FAULTS.map(|fault| format!("status_{fault}")));
    found.sort();
    expected.sort();
    assert_eq!(found, expected);
}

#[test]
fn what_cannot_be_built_is_refused_by_name() {
    type Change = fn(&mut halfwin_hdl::Core);
    let changes: [(Change, &str); 8] = [
        (|core| core.bits = 9, "--bits 9"),
        (|core| core.channels = 2, "--channels 2"),
        (|core| core.config.width = 0, "--max-width 0"),
        (|core| core.config.width = 65536, "--max-width 65536"),
        (|core| core.config.iterations = 65, "--iterations 65"),
        (|core| core.name = "my-core".into(), "--name \"my-core\""),
        (|core| core.name = "wire".into(), "--name \"wire\""),
        (
            |core| core.serial_clock = Some(12_500_000),
            "--serial-bridge 12500000",
        ),
    ];
    for (change, expected) in changes {
        let mut core = core(Kernel::Wmc, 1, 640);
        change(&mut core);
        assert!(
            core.verilog().unwrap_err().to_string().contains(expected),
            "{expected}"
        );
    }
}

#[test]
#[ignore = "needs Verilator and Icarus Verilog"]
fn it_is_clean_verilog_2001() {
    let folder = tempfile::tempdir().unwrap();
    for (index, &kernel) in Kernel::ALL.iter().enumerate() {
        let mut core = core(kernel, 1, 1920);
        match index {
            0 => (core.camera_adapter, core.serial_clock) = (true, Some(12_000_000)),
            1 => (core.bits, core.channels) = (12, 3),
            _ => core.config.fraction_bits = [0, 1, 5, 8][index - 2],
        }
        fs::write(folder.path().join("core.v"), core.verilog().unwrap()).unwrap();
        tools::run(
            Command::new("verilator")
                .args(["--lint-only", "core.v"])
                .current_dir(&folder),
        )
        .unwrap();
        tools::run(
            Command::new("iverilog")
                .args(["-g2001", "core.v"])
                .current_dir(&folder),
        )
        .unwrap();
    }
}
