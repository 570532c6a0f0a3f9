//! The command from a file into a pipe, against ffmpeg's bilateral filter, and its peak memory.

use std::fs;
use std::io::{self, Write};
use std::process::{Command, Stdio};
use std::thread;

use anyhow::{Context, Result, ensure};
use halfwin_host_tests::photos;
use halfwin_host_tests::table;

use crate::timing;

const FRAMES: usize = 120;

pub fn print() -> Result<()> {
    let halfwin = photos::root().join("target/release/halfwin");
    let folder = tempfile::tempdir()?;
    let luma = timing::photo(1920, 1080).to_u8();
    let frame = [b"FRAME\n", &luma[..], &luma[..luma.len() / 2]].concat();
    fs::write(
        folder.path().join("in.y4m"),
        [
            &b"YUV4MPEG2 W1920 H1080 F60:1 C420jpeg\n"[..],
            &frame.repeat(FRAMES),
        ]
        .concat(),
    )?;

    let mut ours = Command::new(&halfwin);
    ours.args("filter in.y4m - -n 4".split(' '));
    let mut theirs = Command::new("ffmpeg");
    theirs.args("-nostdin -v error -i in.y4m -vf bilateral=planes=7 -f yuv4mpegpipe -".split(' '));
    let mut contenders = [ours, theirs].map(|mut command| {
        command.current_dir(&folder).stdout(Stdio::piped());
        timing::timed(move || {
            let mut child = command
                .spawn()
                .with_context(|| format!("cannot run {command:?}"))?;
            drain(child.stdout.take().context("no pipe")?)?;
            ensure!(child.wait()?.success(), "{command:?} failed");
            Ok(())
        })
    });
    let times = timing::race(3, &mut contenders)?;
    table::heading(
        "1080p 4:2:0 Y4M from a file into a pipe, on all cores",
        &["filter", "frames a second", "ratio"],
    );
    for (name, time) in ["`halfwin filter -n 4`", "ffmpeg `bilateral=planes=7`"]
        .iter()
        .zip(&times)
    {
        println!(
            "| {name} | {:.0} | {:.2}x |",
            FRAMES as f64 * 1e3 / time,
            times[1] / time
        );
    }

    table::heading("Peak memory of `halfwin filter - -`", &["input", "MB"]);
    let y4m = "YUV4MPEG2 W1920 H1080\n";
    for (name, header, piece, count) in [
        (
            "PGM, 4,000 x 6,000",
            "P5 4000 6000 255\n",
            &luma[..4000],
            6000,
        ),
        (
            "PGM, 4,000 x 100,000",
            "P5 4000 100000 255\n",
            &luma[..4000],
            100_000,
        ),
        ("Y4M, 1080p, 10 frames", y4m, &frame[..], 10),
        ("Y4M, 1080p, 300 frames", y4m, &frame[..], 300),
    ] {
        let mut command = Command::new(&halfwin);
        println!(
            "| {name} | {:.1} |",
            peak_memory(command.args(["filter", "-", "-"]), header, piece, count)?
        );
    }
    Ok(())
}

fn drain(pipe: impl io::Read) -> io::Result<u64> {
    io::copy(
        &mut io::BufReader::with_capacity(1 << 20, pipe),
        &mut io::sink(),
    )
}

/// Reads Linux's high-water mark while the command waits for more input.
fn peak_memory(command: &mut Command, header: &str, piece: &[u8], count: usize) -> Result<f64> {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let (mut stdin, stdout) = child
        .stdin
        .take()
        .zip(child.stdout.take())
        .context("no pipes")?;
    let reader = thread::spawn(|| drain(stdout));
    stdin.write_all(header.as_bytes())?;
    (0..count).try_for_each(|_| stdin.write_all(piece))?;
    thread::sleep(std::time::Duration::from_millis(500));
    let status = fs::read_to_string(format!("/proc/{}/status", child.id()))?;
    drop(stdin);
    ensure!(
        child.wait()?.success() && reader.join().is_ok(),
        "{command:?} failed"
    );
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))
        .context("no VmHWM")?;
    Ok(line.trim_end_matches("kB").trim().parse::<f64>()? * 1024.0 / 1e6)
}
