//! The boards' tops, through their serial pins.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use halfwin::Kernel;
use halfwin::serial::{Request, Status};
use halfwin_host_tests::verilog::Model;
use halfwin_host_tests::{library, photos, serial, tools};

use crate::core;

fn check(board: &str, kernel: Kernel, recover: bool) {
    let core = core(kernel, 2, 100);
    let (_model, mut command) = Model::board(board, &core).unwrap();
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut to, mut from) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let photo = photos::shipped("authors/camera.png");

    to.write_all(b"\0\xFFnoise HW HWF").unwrap();
    for (width, height) in [(100, 20), (1, 1), (7, 2), (3, 9)] {
        let image = photo.crop(90, 60, width, height);
        assert_eq!(
            serial::filter(&mut to, &mut from, &core.config, &image).unwrap(),
            library::filter(&core.config, &image)
        );
    }

    let request = |width, height| {
        Request::new(&core.config.width(width), height)
            .unwrap()
            .to_bytes()
    };
    let mut damaged = request(5, 5);
    damaged[6] ^= 1;
    for (request, status) in [
        (request(101, 1), Status::BadSize),
        (request(5, 0), Status::BadSize),
        (damaged, Status::Damaged),
    ] {
        let reply = serial::ask(&mut to, &mut from, &request).unwrap();
        assert_eq!((reply.status, reply.max_width), (status, 100));
    }

    if recover {
        assert_eq!(
            serial::ask(&mut to, &mut from, &[&request(50, 50)[..], b"cut"].concat())
                .unwrap()
                .status,
            Status::Ready
        );
        tools::run(Command::new("kill").args(["-USR1", &child.id().to_string()])).unwrap();
        let mut mark = [0];
        from.read_exact(&mut mark).unwrap();
        assert_eq!(&mark, b"!");
    }
    let image = photo.crop(0, 0, 12, 12);
    assert_eq!(
        serial::filter(&mut to, &mut from, &core.config, &image).unwrap(),
        library::filter(&core.config, &image)
    );
    drop(to);
    assert!(child.wait().unwrap().success());
}

#[test]
#[ignore = "needs Verilator"]
fn icebreaker_filters_and_recovers_from_a_transfer_cut_short() {
    check("icebreaker", Kernel::Wmc, true);
}

#[test]
#[ignore = "needs Verilator"]
fn ulx3s_filters() {
    check("ulx3s", Kernel::Gc, false);
}
