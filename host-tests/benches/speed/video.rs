//! GStreamer and the command against ffmpeg's `hqdn3d`, and the command's peak memory.

use std::fs;
use std::io::{self, Write};
use std::process::{Command, Stdio};
use std::thread;

use anyhow::{Context, Result, ensure};
use halfwin_host_tests::{photos, table, tools};

use halfwin_host_tests::timing;

const FRAMES: usize = 300;

pub fn print() -> Result<()> {
    let halfwin = photos::root().join("target/release/halfwin");
    let folder = tempfile::tempdir()?;
    let luma = timing::photo(1920, 1080).to_u8();
    let frame = [b"FRAME\n", &luma[..], &luma[..luma.len() / 2]].concat();
    let pixels = &frame[6..];
    let mut file = fs::File::create(folder.path().join("in.yuv"))?;
    (0..FRAMES).try_for_each(|_| file.write_all(pixels))?;
    file.sync_all()?;

    let plugins = tools::built("integrations/release")?;
    let ffmpeg =
        "ffmpeg -nostdin -v error -f rawvideo -pix_fmt yuv420p -s 1920x1080 -i in.yuv -f null -vf";
    let caps = "video/x-raw,format=I420,width=1920,height=1080,framerate=60/1";
    let gst = format!(
        "gst-launch-1.0 -q filesrc location=in.yuv blocksize={} ! {caps} !",
        pixels.len()
    );
    let element = |element| (element, format!("{gst} {element} ! fakesink"));
    let rows = [
        ("ffmpeg -vf hqdn3d", format!("{ffmpeg} hqdn3d -")),
        ("ffmpeg -vf null", format!("{ffmpeg} null -")),
        element("identity"),
        element("halfwindenoise preset=fast noise=10"),
        element("halfwindenoise preset=fast"),
        element("halfwindenoise preset=best"),
        (
            "halfwin denoise --preset fast",
            "halfwin denoise in.yuv - --raw yuv420p --size 1920x1080 --preset fast".into(),
        ),
    ];
    let mut contenders = rows.each_ref().map(|(_, line)| {
        let words = Vec::from_iter(line.split(' '));
        let mut command = Command::new(if words[0] == "halfwin" {
            halfwin.as_os_str()
        } else {
            words[0].as_ref()
        });
        command
            .args(&words[1..])
            .current_dir(&folder)
            .env("GST_PLUGIN_PATH", &plugins)
            .stdout(Stdio::null());
        timing::timed(move || tools::run(&mut command).map(drop))
    });
    let times = timing::race(10, &mut contenders)?;
    table::heading(
        &format!(
            "{FRAMES} frames of 1080p 4:2:0 from a file, on all cores, with the program's start"
        ),
        &["filter", "frames a second", "against hqdn3d"],
    );
    for ((name, _), time) in rows.iter().zip(&times) {
        println!(
            "| `{name}` | {:.0} | {:.2}x |",
            FRAMES as f64 * 1e3 / time,
            times[0] / time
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
