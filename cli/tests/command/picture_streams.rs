//! MJPEG, and PNGs one after the other.

use std::io::{Read, Write};

use crate::support::{Folder, PROGRAM, noise, parse_pnm};

fn jpeg(level: u8, prepare: impl Fn(&mut jpeg_encoder::Encoder<&mut Vec<u8>>)) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut file, 100);
    prepare(&mut encoder);
    encoder
        .encode(&[level; 256], 16, 16, jpeg_encoder::ColorType::Luma)
        .unwrap();
    file
}

/// Each frame's first value.
fn levels(folder: &Folder, name: &str) -> Vec<u16> {
    parse_pnm(&folder.as_pnm(name))
        .iter()
        .map(|(_, values)| values[0])
        .collect()
}

#[test]
fn every_frame_is_filtered_even_in_place() {
    for name in ["mjpeg-5-frames.mjpeg", "png-stream-5-frames.png"] {
        let folder = Folder::with_field(&[name]);
        let piped = folder.pipe("filter - - -n 1", &folder.read(name));
        assert!(
            folder
                .run(PROGRAM, &format!("filter {name} {name} -n 1"), &[])
                .status
                .success()
        );
        assert!(
            folder.read(name) == piped && levels(&folder, name).len() == 5,
            "{name}"
        );
    }
}

#[test]
fn an_output_for_one_picture_says_so() {
    let folder = Folder::with_field(&["mjpeg-5-frames.mjpeg"]);
    for output in ["out.png", "out.bmp"] {
        folder.fails(
            &format!("filter mjpeg-5-frames.mjpeg {output}"),
            &[],
            "cannot hold more than one image",
        );
    }
    folder.fails(
        "solve mjpeg-5-frames.mjpeg out.png -m tv-l2 -l 1",
        &[],
        "holds 5 images",
    );
    assert_eq!(folder.names().len(), 1);
    folder.warns("filter mjpeg-5-frames.mjpeg out.jpg", "holds 5 pictures");
}

#[test]
fn thumbnails_padding_and_missing_end_markers_do_not_mislead() {
    let folder = Folder::new();
    let with_thumbnail = jpeg(10, |encoder| {
        encoder.add_app_segment(5, jpeg(99, |_| ())).unwrap()
    });
    let open = jpeg(30, |_| ());
    let http = b"\r\n--frame\r\nContent-Type: image/jpeg\r\n\r\n";
    let parts: [&[u8]; 8] = [
        &with_thumbnail,
        &[0; 999],
        &jpeg(20, |_| ()),
        http,
        &open[..open.len() - 2],
        &jpeg(40, |_| ()),
        &[0xFF; 7],
        &[0; 9],
    ];
    folder.write("in.mjpeg", parts.concat());
    folder.ok("filter in.mjpeg out.mjpeg");
    assert_eq!(levels(&folder, "out.mjpeg"), [10, 20, 30, 40]);
}

#[test]
fn what_a_phone_attaches_to_a_photo_is_no_frame() {
    let folder = Folder::new();
    let photo = jpeg(10, |encoder| {
        encoder.add_app_segment(2, b"MPF\0".to_vec()).unwrap()
    });
    folder.write("in.jpg", [photo, jpeg(99, |_| ())].concat());
    folder.warns("filter in.jpg out.jpg", "attached after the main picture");
    assert_eq!(levels(&folder, "out.jpg"), [10]);
    folder.write("in.jpg", [jpeg(10, |_| ()), noise(50, 1)].concat());
    folder.warns("filter in.jpg out.jpg", "the data after the end");
}

#[test]
fn a_stream_that_breaks_off_keeps_its_whole_frames() {
    for name in ["mjpeg-5-frames.mjpeg", "png-stream-5-frames.png"] {
        let folder = Folder::with_field(&[name]);
        let stream = folder.read(name);
        folder.fails("filter - out", &stream[..stream.len() - 100], "incomplete");
        assert_eq!(levels(&folder, "out").len(), 4);
    }
}

#[test]
fn a_progressive_jpeg_may_leave_out_bands_but_not_break_off() {
    let file = jpeg(10, |encoder| encoder.set_progressive(true));
    let scans = Vec::from_iter((0..file.len()).filter(|&at| file[at..].starts_with(&[0xFF, 0xDA])));
    let (folder, last) = (Folder::new(), scans[scans.len() - 1]);
    folder.fails("filter - -", &file[..last], "scans are missing");
    assert_eq!(
        folder.pipe("filter - -", &[&file[..last], &[0xFF, 0xD9]].concat()),
        folder.pipe("filter - -", &file)
    );
    // The first scan has the blocks' means.
    folder.fails(
        "filter - -",
        &[&file[..scans[0]], &file[scans[1]..]].concat(),
        "scans are missing",
    );
}

#[test]
fn data_left_after_a_scan_is_damage_unless_it_is_zeros() {
    let (folder, whole) = (Folder::with_field(&["damaged-scan.jpg"]), jpeg(10, |_| ()));
    folder.fails("denoise damaged-scan.jpg out.png", &[], "it is damaged");
    assert_eq!(folder.names(), ["damaged-scan.jpg"]);
    let padded = |byte| [&whole[..whole.len() - 2], &[byte; 40], &[0xFF, 0xD9]].concat();
    assert_eq!(
        folder.pipe("filter - -", &padded(0)),
        folder.pipe("filter - -", &whole)
    );
    folder.fails("filter - -", &padded(7), "it is damaged");
}

#[test]
fn a_live_stream_warns_of_damage_and_goes_on() {
    let (folder, good) = (Folder::with_field(&["damaged-scan.jpg"]), jpeg(10, |_| ()));
    let doubtful = folder.read("damaged-scan.jpg");
    let broken = [&doubtful[..doubtful.len() / 2], &[0xFF, 0xD9]].concat();
    let stream = [&doubtful, &good, &broken, &good, &doubtful]
        .map(Vec::as_slice)
        .concat();
    let said = folder.says("filter - out.mjpeg", &stream).1;
    let lines = Vec::from_iter(said.lines());
    let fates = [(1, "is kept"), (3, "is left out"), (5, "is kept")];
    assert_eq!(lines.len(), fates.len(), "{said}");
    for (line, (frame, fate)) in lines.into_iter().zip(fates) {
        assert!(
            line.starts_with(&format!("warning: frame {frame} of ")) && line.contains(fate),
            "{said}"
        );
    }
    assert_eq!(levels(&folder, "out.mjpeg").len(), 4);

    // A file can be mended and run again, so nothing is left out of that.
    folder.write("in.mjpeg", &stream);
    folder.fails("filter in.mjpeg other.mjpeg", &[], "cannot read frame 3");
    let said = folder
        .says("filter - out.mjpeg -n 0", &doubtful.repeat(25))
        .1;
    assert!(
        said.lines().count() == 11 && said.ends_with("20 of 20 frames so far were damaged\n"),
        "{said}"
    );
}

#[test]
fn a_frame_is_passed_on_before_the_next_arrives() {
    let (folder, frame) = (Folder::new(), jpeg(10, |_| ()));
    let expected = folder.pipe("filter - -", &frame);
    let mut child = folder.command(PROGRAM, "filter - -").spawn().unwrap();
    let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    for _ in 0..2 {
        let mut back = vec![0; expected.len()];
        stdin.write_all(&frame).unwrap();
        stdout.read_exact(&mut back).unwrap();
        assert!(back == expected);
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}
