//! Video and raw frames.

use std::io::{Read, Write};

use halfwin::{Config, Endian, Format, Kernel};

use crate::support::{Folder, PROGRAM, filtered, noise, pnm};

const BASE: Config = Config::new(Kernel::Wmc, 19);

#[test]
fn odd_420_frames_keep_their_framing_and_tags() {
    for header in [
        "YUV4MPEG2 W19 H19 F30000:1001 Ip A1:1 C420mpeg2 XCOLORRANGE=FULL\n",
        "YUV4MPEG2 H19 W19\n",
    ] {
        let (mut input, mut expected, mut luma_only) = (Vec::new(), Vec::new(), Vec::new());
        for (seed, marker) in [
            (1, [header, "FRAME\n"].concat()),
            (2, "FRAME Xnote\n".into()),
        ] {
            let (y, u, v) = (
                noise(361, seed),
                noise(100, seed + 10),
                noise(100, seed + 20),
            );
            let (marker, chroma) = (marker.into_bytes(), BASE.width(10));
            input.extend([&marker[..], &y, &u, &v].concat());
            expected.extend(
                [
                    &marker[..],
                    &filtered(&BASE, &y),
                    &filtered(&chroma, &u),
                    &filtered(&chroma, &v),
                ]
                .concat(),
            );
            luma_only.extend([&marker[..], &filtered(&BASE, &y), &u, &v].concat());
        }
        assert!(Folder::new().pipe("filter - -", &input) == expected);
        assert!(Folder::new().pipe("filter - - --luma-only", &input) == luma_only);
    }
}

#[test]
fn bad_y4m_is_named() {
    let folder = Folder::new();
    folder.fails("filter - -", b"YUV4MPEG2 W4\n", "no H tag");
    folder.fails(
        "filter - -",
        b"YUV4MPEG2 W4 H4 C411\n",
        "C411 is not supported",
    );
    folder.fails(
        "filter - -",
        b"YUV4MPEG2 W1 H1 Cmono\nFRAME\nabFRAME\n",
        "expected a FRAME line",
    );
    folder.fails(
        "filter - -",
        b"YUV4MPEG2 W1 H1 Cmono10\nFRAME\n\0\x04",
        "1024 at index 0 is above maxval 1023",
    );
}

#[test]
fn pnm_frames_may_change_size_and_kind() {
    let frames = [
        (BASE, noise(19 * 4, 1)),
        (BASE.width(5).format(Format::Rgb8), noise(15 * 7, 2)),
    ];
    let input = frames
        .each_ref()
        .map(|(config, pixels)| pnm(config, pixels))
        .concat();
    let expected = frames
        .map(|(config, pixels)| pnm(&config, &filtered(&config, &pixels)))
        .concat();
    assert_eq!(Folder::new().pipe("filter - -", &input), expected);
}

#[test]
fn a_pgm_may_have_comments_and_start_with_a_pixel_that_looks_like_space() {
    let output = Folder::new().pipe("filter - - -n 0", b"P5 # by a camera\n2#!\n1 255\n\n#\n");
    assert_eq!(output, b"P5\n# by a camera\n#!\n2 1\n255\n\n#");
}

#[test]
fn padding_never_enters_the_filter() {
    // The taller frame is too large to hold, and goes a line at a time.
    for height in [6, 13_000] {
        let (config, input) = (BASE.width(1944).iterations(2), noise(1952 * height, 3));
        let words = format!("filter - - -n 2 --raw gray --size 1944x{height} --stride 1952");
        let part = |frame: &[u8], from, to| -> Vec<u8> {
            frame
                .chunks(1952)
                .flat_map(|line| &line[from..to])
                .copied()
                .collect()
        };
        let output = Folder::new().pipe(&words, &input);
        assert!(part(&output, 0, 1944) == filtered(&config, &part(&input, 0, 1944)));
        assert!(part(&output, 1944, 1952) == part(&input, 1944, 1952));
    }
}

#[test]
fn raw_names_reach_their_formats() {
    for (name, format, maxval) in [
        ("raw10", Format::BayerRaw10, 1023),
        ("raw12", Format::BayerRaw12, 4095),
        ("gray_raw10", Format::GrayRaw10, 1023),
        ("raw14", Format::BayerRaw14, 16383),
        ("gray_raw14 --bayer", Format::BayerRaw14, 16383),
        ("bgr0", Format::Rgba8, 255),
        ("bayer_gbrg8", Format::Bayer8, 255),
        (
            "bayer_rggb16le --bits 10",
            Format::Bayer16(Endian::Little),
            1023,
        ),
        (
            "bayer_bggr16be --bits 10",
            Format::Bayer16(Endian::Big),
            1023,
        ),
        ("RGB565LE", Format::Rgb565(Endian::Little), 255),
        ("rgb565be", Format::Rgb565(Endian::Big), 255),
    ] {
        let config = BASE.width(8).format(format).maxval(maxval).iterations(1);
        let mut pixels = noise(6 * config.line_bytes(), 4);
        if let Some(endian) = format.endian() {
            pixels
                .iter_mut()
                .skip(usize::from(endian == Endian::Little))
                .step_by(2)
                .for_each(|high| *high &= 3);
        }
        let output =
            Folder::new().pipe(&format!("filter - - -n 1 --size 8x6 --raw {name}"), &pixels);
        assert_eq!(output, filtered(&config, &pixels), "{name}");
    }
}

#[test]
fn a_short_frame_is_an_error_after_the_whole_ones() {
    let (folder, input) = (Folder::new(), noise(16 + 14, 5));
    let first = filtered(&BASE.width(4).format(Format::Yuyv), &input[..16]);
    let words = |output| format!("filter - {output} --raw yuyv422 --size 4x2");
    let message = "expected 16 bytes, found 14";

    assert!(folder.fails(&words("-"), &input[16..], message).is_empty());
    folder.fails(&words("out.yuv"), &input[16..], message);
    folder.fails(&words("out.yuv"), &[], "expected 16 bytes, found 0");
    assert!(folder.names().is_empty());

    assert_eq!(folder.fails(&words("-"), &input, message), first);
    folder.fails(&words("out.yuv"), &input, message);
    assert_eq!(folder.read("out.yuv"), first);

    folder.write("out.yuv", "precious");
    folder.fails(&words("out.yuv"), &input, "are in");
    assert_eq!(
        (folder.read("out.yuv"), folder.read("out.yuv.partial")),
        (b"precious".to_vec(), first)
    );
}

#[test]
fn each_frame_is_passed_on_before_the_next_arrives() {
    let folder = Folder::new();
    let mut child = folder
        .command(PROGRAM, "filter - - --raw gray --size 2x1")
        .spawn()
        .unwrap();
    let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    for frame in [[7, 7], [9, 9]] {
        let mut back = [0; 2];
        stdin.write_all(&frame).unwrap();
        stdout.read_exact(&mut back).unwrap();
        assert_eq!(back, frame);
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    folder.write("in.raw", vec![0; 8 << 20]);
    let mut child = folder
        .command(PROGRAM, "filter in.raw - -n 1 --raw gray --size 256x256")
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 10])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), &output.stderr[..]),
        (Some(0), &b""[..])
    );
}

#[test]
fn p010_has_its_values_in_the_high_bits() {
    let (folder, config) = (Folder::new(), BASE.width(6).maxval(1023));
    let low = crate::support::deep_noise(6 * 4 + 6 * 2, 1023);
    let high = |low: &[u8]| {
        Vec::from_iter(
            low.as_chunks()
                .0
                .iter()
                .flat_map(|&pair| (u16::from_be_bytes(pair) << 6).to_le_bytes()),
        )
    };
    let (luma, chroma) = (
        config.format(Format::Gray16(Endian::Big)),
        config.width(3).format(Format::Uv16(Endian::Big)),
    );
    let expected = [filtered(&luma, &low[..48]), filtered(&chroma, &low[48..])].concat();
    assert_eq!(
        folder.pipe("filter - - --raw p010le --size 6x4", &high(&low)),
        high(&expected)
    );
    folder.fails("filter - - --raw p010le --size 6x4", &[1; 72], "low 6 bits");
}

#[test]
fn nv16_has_a_line_of_chroma_for_each_of_luma() {
    let frame = noise(6 * 5 * 2, 1);
    let expected = [
        filtered(&BASE.width(6), &frame[..30]),
        filtered(&BASE.width(3).format(Format::Uv8), &frame[30..]),
    ]
    .concat();
    assert_eq!(
        Folder::new().pipe("filter - - --raw nv16 --size 6x5", &frame),
        expected
    );
}
