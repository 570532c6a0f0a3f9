//! `halfwin device`, end to end over a pseudo-terminal.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::os::fd::{FromRawFd, IntoRawFd};
use std::process::{Child, Command, Stdio};

use halfwin::serial::{LINE, Reply, Request, Settings, Status};
use halfwin::{Config, Kernel};
use halfwin_hdl::Core;
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::verilog::Model;
use halfwin_host_tests::{library, photos, qemu, serial, tools};
use serialport::{SerialPort, TTYPort};

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// The board's end of a pseudo-terminal, the host's end, which must stay open, and its name.
fn terminal() -> (File, TTYPort, String) {
    let (board, host) = TTYPort::pair().unwrap();
    let name = host.name().unwrap();
    // SAFETY: the descriptor has just been given up by its owner.
    (
        unsafe { File::from_raw_fd(board.into_raw_fd()) },
        host,
        name,
    )
}

/// Runs the command. Returns whether it succeeded, all that it said, and the image it saved.
fn device(port: &str, image: &[Image], flags: &str) -> (bool, String, Option<Vec<Image>>) {
    let folder = tempfile::tempdir().unwrap();
    photos::write(&folder.path().join("in.png"), image).unwrap();
    let mut command = Command::new(tools::built("debug/halfwin").unwrap());
    let output = command
        .args(["device", port, "in.png", "out.png"])
        .args(flags.split_whitespace())
        .current_dir(&folder)
        .output()
        .unwrap();
    let saved = (fs::read_dir(&folder).unwrap().count() > 1)
        .then(|| photos::read(&folder.path().join("out.png")).unwrap());
    (
        output.status.success(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        saved,
    )
}

fn photo(width: usize, height: usize) -> Vec<Image> {
    photos::read(&photos::data("noisy.png"))
        .unwrap()
        .iter()
        .map(|channel| channel.crop(100, 80, width, height))
        .collect()
}

fn assert_filters(port: &str, image: &[Image], flags: &str, config: Config) -> String {
    let (succeeded, said, saved) = device(port, image, flags);
    assert!(succeeded && said.contains("equals the host's"), "{said}");
    assert_eq!(
        saved.unwrap(),
        image
            .iter()
            .map(|channel| library::filter(&config, channel))
            .collect::<Vec<_>>()
    );
    said
}

#[test]
#[ignore = "needs QEMU and the cross-built firmware"]
fn the_firmware_serves_and_recovers() {
    let cpu = qemu::CPUS[1];
    let mut qemu = Running(
        cpu.command(&cpu.program("serial").unwrap(), "-serial pty")
            .stdout(Stdio::piped())
            .spawn()
            .unwrap(),
    );
    let (mut announcement, mut log) =
        (String::new(), BufReader::new(qemu.0.stdout.take().unwrap()));
    log.read_line(&mut announcement).unwrap();
    let port = announcement
        .split(' ')
        .find(|word| word.starts_with("/dev/"))
        .unwrap();
    // QEMU notices a newly opened terminal only once a second, so this one stays open throughout.
    let mut line = File::options().read(true).write(true).open(port).unwrap();

    let (image, config) = (photo(60, 40), Config::new(Kernel::Tv, 60).iterations(3));
    assert_filters(port, &image, "-k tv -n 3 --timeout 10", config);
    // Garbage, then a transfer that stops short. The next request is taken for its pixels.
    line.write_all(&[b"garbage", &serial::request(&config, &image[0])[..], b"cut"].concat())
        .unwrap();
    line.read_exact(&mut [0; Reply::LEN]).unwrap();
    assert_filters(
        port,
        &image[..1],
        "--fraction-bits 8 --timeout 15",
        Config::new(Kernel::Wmc, 60).fraction_bits(8),
    );

    for flags in ["--denoise fast --noise 9.5", "--denoise best"] {
        let (succeeded, said, saved) = device(port, &image, &format!("{flags} --timeout 10"));
        assert!(
            succeeded && said.contains(flags) && said.contains("equals the host's"),
            "{said}"
        );
        assert_ne!(saved.unwrap(), image);
    }

    let (succeeded, said, saved) = device(port, &[image[0].tile(2049, 1)], "--timeout 10");
    assert!(
        !succeeded && said.contains("up to 2048 pixels") && saved.is_none(),
        "{said}"
    );
}

#[test]
#[ignore = "needs Verilator"]
fn the_fpga_serves_with_its_own_settings() {
    let core = Core::new(Config::new(Kernel::Wmc, 640).iterations(2));
    let (_model, mut command) = Model::board("icebreaker", &core).unwrap();
    let (board, _host, port) = terminal();
    let _board = Running(
        command
            .stdin(board.try_clone().unwrap())
            .stdout(board)
            .spawn()
            .unwrap(),
    );
    assert!(
        !assert_filters(&port, &photo(60, 40), "-n 2 --timeout 10", core.config)
            .contains("warning")
    );
    assert!(
        assert_filters(&port, &photo(9, 1), "-k gc --timeout 10", core.config)
            .contains("settings of its own")
    );
}

#[test]
#[ignore = "needs the built command"]
fn a_silent_board_times_out() {
    let (_board, _host, port) = terminal();
    let (succeeded, said, saved) = device(&port, &photo(4, 4), "--timeout 1");
    assert!(
        !succeeded && said.contains("timed out: no reply") && saved.is_none(),
        "{said}"
    );
}

#[test]
#[ignore = "needs the built command"]
fn a_wrong_or_unfinished_result_is_an_error() {
    for (line, expected, is_saved) in [
        (
            &[LINE, 0, 0][..],
            "differs from the host's in 2 values",
            true,
        ),
        (&[LINE, 0], "fell silent", false),
    ] {
        let (mut board, _host, port) = terminal();
        let faulty = std::thread::spawn(move || {
            let mut request = [0; Request::LEN];
            board.read_exact(&mut request).unwrap();
            let settings = Request::from_bytes(&request).unwrap().settings;
            board
                .write_all(
                    &[
                        b"boot noise",
                        &Reply {
                            status: Status::Ready,
                            settings,
                            max_width: 9,
                        }
                        .to_bytes()[..],
                        line,
                    ]
                    .concat(),
                )
                .unwrap();
            board
        });
        let (succeeded, said, saved) = device(&port, &[Image::parse("7 7")], "-n 0 --timeout 1");
        assert!(
            !succeeded && said.contains(expected) && saved.is_some() == is_saved,
            "{said}"
        );
        faulty.join().unwrap();
    }
}

#[test]
#[ignore = "needs the built command"]
fn a_board_without_the_denoiser_says_so() {
    for (status, expected) in [
        (Status::BadSettings, "firmware does not have this denoiser"),
        (Status::Ready, "a filter of its own"),
        (Status::NoRoomToDenoise, "lacks the memory"),
    ] {
        let (mut board, _host, port) = terminal();
        let old = std::thread::spawn(move || {
            board.read_exact(&mut [0; Request::LEN]).unwrap();
            let settings = Settings::new(&Config::new(Kernel::Wmc, 9)).unwrap();
            let reply = Reply {
                status,
                settings,
                max_width: 9,
            };
            board.write_all(&reply.to_bytes()).unwrap();
            board
        });
        let (succeeded, said, saved) = device(&port, &photo(4, 4), "--denoise fast");
        assert!(
            !succeeded && said.contains(expected) && saved.is_none(),
            "{said}"
        );
        old.join().unwrap();
    }
    let (succeeded, said, _) = device("none", &photo(4, 4), "--denoise fast -n 2");
    assert!(!succeeded && said.contains("cannot be used with"), "{said}");
}
