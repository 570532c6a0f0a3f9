//! Ending by a signal, or for lack of memory.

use std::io::Write;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, ChildStdin};
use std::time::Duration;
use std::{fs, thread};

use crate::support::{Folder, PROGRAM};

const TWO_FRAMES: &[u8] = b"YUV4MPEG2 W2 H1 Cmono\nFRAME\naaFRAME\nbb";

/// A run that has written `input`'s whole frames, `len` bytes, and waits for more. `set_up` is shell code.
fn recording(
    folder: &Folder,
    set_up: &str,
    output: &str,
    input: &[u8],
    len: usize,
) -> (Child, ChildStdin) {
    let mut command = folder.command("sh", "-c");
    // SAFETY: `signal` may be called between fork and exec. A background job starts with SIGINT ignored.
    unsafe {
        command.pre_exec(|| {
            for number in [libc::SIGINT, libc::SIGHUP] {
                libc::signal(number, libc::SIG_DFL);
            }
            Ok(())
        });
    }
    let mut child = command
        .arg(format!("{set_up}; exec {PROGRAM} filter - {output}"))
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(input).unwrap();
    let has_them = |name: &String| {
        name.starts_with('.') && fs::metadata(folder.path(name)).unwrap().len() == len as u64
    };
    while !folder.names().iter().any(has_them) {
        assert!(child.try_wait().unwrap().is_none());
        thread::sleep(Duration::from_millis(5));
    }
    (child, stdin)
}

fn signal(child: &Child, signal: i32) {
    // SAFETY: this only sends a signal, to a child that has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
}

#[test]
fn a_signal_keeps_the_whole_frames_and_replaces_nothing() {
    let folder = Folder::new();
    for (number, name) in [
        (libc::SIGINT, "out.y4m"),
        (libc::SIGTERM, "out.y4m.partial"),
        (libc::SIGHUP, "out.y4m.partial.partial"),
    ] {
        let (child, stdin) = recording(
            &folder,
            ":",
            "out.y4m",
            &[TWO_FRAMES, b"FRAME\nc"].concat(),
            TWO_FRAMES.len(),
        );
        signal(&child, number);
        // The source of a pipe gets Ctrl-C too, and ends at the same moment.
        drop(stdin);
        let output = child.wait_with_output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.signal(), Some(number), "{said}");
        assert!(
            said.contains("frames so far (2) are in") && said.trim_end().ends_with(name),
            "{said}"
        );
        assert_eq!(folder.read(name), TWO_FRAMES);
    }
    assert_eq!(folder.names().len(), 3);
}

#[test]
fn a_signal_before_the_first_frame_leaves_nothing() {
    let folder = Folder::new();
    let (mut child, _stdin) = recording(&folder, ":", "out.png", b"P5 100 100 255 and no more", 0);
    signal(&child, libc::SIGINT);
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGINT));
    assert!(folder.names().is_empty());
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = Folder::new();
    let (mut child, mut stdin) = recording(
        &folder,
        "trap '' HUP",
        "out.y4m",
        TWO_FRAMES,
        TWO_FRAMES.len(),
    );
    signal(&child, libc::SIGHUP);
    stdin.write_all(b"FRAME\ncc").unwrap();
    drop(stdin);
    assert!(child.wait().unwrap().success());
    assert!(folder.read("out.y4m").ends_with(b"bbFRAME\ncc"));
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_an_error_without_litter() {
    let (folder, mut file) = (Folder::new(), Vec::new());
    let mut encoder = png::Encoder::new(&mut file, 12_000, 12_000);
    encoder.set_compression(png::Compression::Fast);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(&vec![0; 12_000 * 12_000])
        .unwrap();
    folder.write("in.png", file);
    let capped = |words: &str| {
        folder
            .command("sh", "-c")
            .arg(format!("ulimit -v 300000; exec {PROGRAM} {words}"))
            .output()
            .unwrap()
    };
    for words in [
        "filter in.png out.png",
        "denoise in.png out.png",
        "curvature in.png out.png",
        "solve in.png out.png -m tv-l2 -l 1",
        "compare in.png in.png -o out.png",
    ] {
        let output = capped(words);
        assert!(
            output.status.code() == Some(1) && output.stderr.starts_with(b"error: out of memory"),
            "{words}: {output:?}"
        );
        assert_eq!(folder.names(), ["in.png"]);
    }
    // PGM streams, so it fits where its floats alone would not.
    folder.write(
        "in.pgm",
        [&b"P5 10000 8000 255 "[..], &vec![0; 80_000_000]].concat(),
    );
    std::os::unix::fs::symlink("/dev/null", folder.path("nowhere.tif")).unwrap();
    assert!(
        capped("curvature in.pgm nowhere.tif -m h1")
            .status
            .success()
    );
}
