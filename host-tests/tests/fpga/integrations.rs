//! The FuseSoC generator and the LiteX module, each simulated under the core's own bench.

use std::process::Command;

use halfwin_host_tests::{photos, tools};

/// Runs a script with the command and the Python tools on its path, and the repository in `ROOT`.
fn passes(script: &str) {
    let folder = tempfile::tempdir().unwrap();
    let first = [
        tools::built("venv/bin").unwrap(),
        tools::built("debug").unwrap(),
    ];
    let rest = std::env::var_os("PATH").unwrap();
    let path = std::env::join_paths(first.into_iter().chain(std::env::split_paths(&rest))).unwrap();
    let mut command = Command::new("sh");
    command
        .args(["-ec", script])
        .current_dir(&folder)
        .env("PATH", path)
        .env("ROOT", photos::root());
    command.envs(["HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"].map(|name| (name, folder.path())));
    let log = tools::run(&mut command).unwrap();
    assert!(log.contains("PASS: "), "{log}");
}

#[test]
#[ignore = "needs FuseSoC and Icarus Verilog"]
fn fusesoc_generates_and_simulates() {
    passes(
        r#"fusesoc --cores-root "$ROOT/integrations/fusesoc" run --target sim ::halfwin_example"#,
    );
}

#[test]
#[ignore = "needs LiteX and Icarus Verilog"]
fn litex_wraps_the_core() {
    passes(
        r#"PYTHONPATH="$ROOT/integrations/litex" python "$ROOT/host-tests/verilog/litex_test.py"
        halfwin verilog -o unused.v --testbench bench.v --name wrapped --denoise fast --layout yuv422 --chroma-port --max-width 16
        iverilog -g2012 -s wrapped_testbench -o bench halfwin.v wrapped.v bench.v
        vvp bench"#,
    );
}

#[test]
#[ignore = "needs LiteX, Icarus Verilog and the Python package"]
fn litex_frames_pass_between_its_own_dma_cores() {
    passes(
        r#"PYTHONPATH="$ROOT/integrations/litex" python "$ROOT/host-tests/verilog/litex_dma_test.py""#,
    );
}

#[test]
#[ignore = "needs LiteX, Icarus Verilog and the Python package"]
fn litex_holds_the_history_with_its_own_dma_cores() {
    passes(
        r#"PYTHONPATH="$ROOT/integrations/litex" python "$ROOT/host-tests/verilog/litex_history_test.py""#,
    );
}
