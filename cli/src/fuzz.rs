//! Mutates valid files of every kind. Each must be read or refused, without a panic or a hang.
//!
//! `HALFWIN_FUZZ_ROUNDS` sets the mutations a file, for a longer run.

use std::io::Cursor;
use std::num::NonZeroUsize;

use fastrand::Rng;
use halfwin::video::Filter;
use halfwin::{Config, Kernel};

use crate::container::Container;
use crate::filtering;
use crate::filters::Worker;
use crate::input::Input;
use crate::output::Output;
use crate::picture::Picture;
use crate::still::Destination;
use crate::video::{Source, pump};

fn mutate(seed: &[u8], rng: &mut Rng) -> Vec<u8> {
    let words: [&[u8]; 10] = [
        b"0",
        b"-1",
        b"65536",
        b"99999999999999999999999",
        b" ",
        b"\n",
        b"#",
        b"P5",
        b"FRAME\n",
        b" C444p16",
    ];
    let mut bytes = seed.to_vec();
    for _ in 0..rng.usize(1..4) {
        // Half of the damage goes to either end of the file, where its structure is.
        let (len, near) = (bytes.len(), rng.usize(..=bytes.len().min(400)));
        let at = [near, len - near, rng.usize(..=len), rng.usize(..=len)][rng.usize(..4)];
        let end = bytes.len().min(at + rng.usize(..3));
        match rng.u8(..8) {
            0 => bytes.truncate(at),
            1 | 2 => drop(bytes.splice(at..end, words[rng.usize(..words.len())].iter().copied())),
            3 => bytes[at..end].fill(0xFF),
            _ => rng.fill(&mut bytes[at..end]),
        }
    }
    bytes
}

/// Feeds mutations of `seed` to `read`, which must accept some and refuse some.
fn fuzz(seed: &[u8], container: Container, read: impl Fn(Input) -> anyhow::Result<()>) {
    let rounds =
        std::env::var("HALFWIN_FUZZ_ROUNDS").map_or(1500, |rounds| rounds.parse().unwrap());
    let input = |bytes| Input {
        reader: Box::new(Cursor::new(bytes)),
        container,
        name: "fuzz".into(),
        len: None,
    };
    read(input(seed.to_vec())).unwrap();
    let mut rng = Rng::with_seed(17);
    let accepted = (0..rounds)
        .filter(|_| read(input(mutate(seed, &mut rng))).is_ok())
        .count();
    assert!(
        0 < accepted && accepted < rounds,
        "{container:?}: {accepted} accepted"
    );
}

const PNM: [&[u8]; 3] = [
    b"P5 # note\n3 2\n255\nabcdefP6 1 1 4095\n\x01\x02\x03\x04\x05\x06",
    b"P2\n2 2 9\n1 2 # note\n3 4\n",
    b"P3 1 2 65535 1 20 300 4000 50000 6",
];

#[test]
fn streams_survive_damage() {
    let config = Config::new(Kernel::Mc, 1).iterations(1);
    let run = |mut input: Input| {
        let folder = tempfile::tempdir()?;
        let (source, preamble) = match input.container {
            Container::Y4m => Source::y4m(&mut input.reader)?,
            _ => (Source::Pnm("out.pnm".into()), Vec::new()),
        };
        pump(
            &source,
            &preamble,
            input,
            Output::create(&folder.path().join("out"))?,
            Worker::new(Filter::Kernel(config), NonZeroUsize::MIN),
        )
    };
    for seed in PNM {
        fuzz(seed, Container::Pnm, run);
    }
    fuzz(
        b"YUV4MPEG2 W2 H2 F25:1 Ip XA=B\nFRAME\nabcdefFRAME Ib\nghijkl",
        Container::Y4m,
        run,
    );
    fuzz(
        b"YUV4MPEG2 W1 H1 C422p10\nFRAME\na\x01b\x02c\x03",
        Container::Y4m,
        run,
    );
}

/// Reads, copies and writes back, so that whatever a damaged file's tags say is also written.
fn copy(input: Input) -> anyhow::Result<()> {
    let (folder, container) = (tempfile::tempdir()?, input.container);
    let (path, config) = (
        folder.path().join("out"),
        Config::new(Kernel::Wmc, 1).iterations(0),
    );
    let result = filtering::stills(
        input,
        &path,
        Worker::new(Filter::Kernel(config), NonZeroUsize::MIN),
    );
    match &result {
        Ok(()) => {
            let mut input = Input::open(&path, false)?;
            let mut frames = crate::frames::Frames::new(&mut input)?;
            let read = std::iter::from_fn(|| frames.next().transpose())
                .try_for_each(|frame| frame.map(drop));
            assert!(read.is_ok(), "{container:?}: the copy cannot be read");
        }
        // Only libjpeg may unwind, and then with a message of ours.
        Err(error) => assert!(
            !format!("{error:#}").contains("decoder failed"),
            "{container:?}: {error:#}"
        ),
    }
    result
}

#[test]
fn stills_survive_damage() {
    for seed in PNM {
        fuzz(seed, Container::Pnm, copy);
    }
    let folder = tempfile::tempdir().unwrap();
    for (name, container, channels, maxval, count) in [
        ("a.png", Container::Png, 3, 255, 1),
        ("png-stream", Container::Png, 1, 255, 2),
        ("a.jpg", Container::Jpeg, 3, 255, 1),
        ("a.mjpeg", Container::Jpeg, 1, 255, 2),
        ("a.tif", Container::Tiff, 3, 4095, 2),
        ("a.bmp", Container::Bmp, 3, 255, 1),
        ("alpha.bmp", Container::Bmp, 4, 255, 1),
        ("grey.bmp", Container::Bmp, 1, 255, 1),
    ] {
        let mut picture = Picture::from_bytes(
            3,
            2,
            channels,
            255,
            &b"abcdefghijklmnopqrstuvwx"[..6 * channels],
        );
        picture.rescale(maxval);
        if container != Container::Bmp {
            picture.metadata.exif =
                Some(b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0".to_vec());
        }
        let path = folder.path().join(name);
        Destination::new(&path, container)
            .unwrap()
            .write(vec![picture; count])
            .unwrap();
        fuzz(&std::fs::read(path).unwrap(), container, copy);
    }
}

#[test]
fn tags_tiles_and_compressions_survive_damage() {
    for name in [
        "tiled-lzw-valid",
        "planar-tiled-panic",
        "tiff-with-exif",
        "ffmpeg-ycbcr",
        "imagej-one-ifd-12-slices",
        "grey8-with-green-lut",
    ] {
        let seed = std::fs::read(format!(
            "{}/../data/field/{name}.tif",
            env!("CARGO_MANIFEST_DIR")
        ))
        .unwrap();
        fuzz(&seed, Container::Tiff, copy);
    }
}
