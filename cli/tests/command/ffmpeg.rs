//! Raw formats and Y4M against ffmpeg, in both directions.
//!
//! ffmpeg makes two frames and halfwin filters them. ffmpeg then takes one channel out of the
//! input and of the output, and the second must be the library's result on the first.

use halfwin::{Config, Endian, Format, Kernel};

use crate::support::{Folder, filtered};

fn ffmpeg(folder: &Folder, words: &str, input: &[u8]) -> Vec<u8> {
    let output = folder.run("ffmpeg", &format!("-v error {words}"), input);
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{words}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    output.stdout
}

fn clip(folder: &Folder, size: &str, words: &str) -> Vec<u8> {
    folder.copy("photos/coffee.png", "in.png");
    ffmpeg(
        folder,
        &format!(
            "-loop 1 -i in.png -frames:v 2 -vf format=rgba64le,rotate=n,scale={size} {words} -"
        ),
        &[],
    )
}

/// `channels` pairs each of ffmpeg's plane names with that plane's width.
fn check(
    folder: &Folder,
    reading: &str,
    [before, after]: [&[u8]; 2],
    channels: &[(char, usize)],
    bits: u32,
) {
    assert_eq!(before.len(), after.len(), "{reading}");
    for &(channel, width) in channels {
        let (format, name) = match bits {
            8 => (Format::Gray8, "gray".into()),
            _ => (Format::Gray16(Endian::Little), format!("gray{bits}le")),
        };
        let words =
            format!("{reading} -i - -vf extractplanes={channel} -pix_fmt {name} -f rawvideo -");
        let (before, after) = (
            ffmpeg(folder, &words, before),
            ffmpeg(folder, &words, after),
        );
        let config = Config::new(Kernel::Wmc, width)
            .format(format)
            .maxval(u16::MAX >> (16 - bits));
        let config = config.iterations(if channel == 'a' { 0 } else { 10 });
        let expected: Vec<u8> = before
            .chunks(before.len() / 2)
            .flat_map(|frame| filtered(&config, frame))
            .collect();
        assert!(after == expected, "{reading}, channel {channel}");
    }
}

const GRAY: &[(char, usize)] = &[('y', 19)];
const HALVED: &[(char, usize)] = &[('y', 19), ('u', 10), ('v', 10)];
const FULL: &[(char, usize)] = &[('y', 19), ('u', 19), ('v', 19)];
const RGBA: &[(char, usize)] = &[('r', 19), ('g', 19), ('b', 19), ('a', 19)];

#[test]
#[ignore = "needs ffmpeg"]
fn y4m() {
    let folder = Folder::new();
    for (name, channels, bits) in [
        ("gray", GRAY, 8),
        ("gray10le", GRAY, 10),
        ("gray16le", GRAY, 16),
        ("yuv420p", HALVED, 8),
        ("yuv422p", HALVED, 8),
        ("yuv444p", FULL, 8),
        ("yuva444p", &[('y', 19), ('v', 19), ('a', 19)], 8),
        ("yuv420p10le", &[('y', 20), ('u', 10)], 10),
        ("yuv422p12le", &[('y', 20), ('v', 10)], 12),
        ("yuv444p16le", FULL, 16),
    ] {
        let size = format!("{}x15", channels[0].1);
        let before = clip(
            &folder,
            &size,
            &format!("-pix_fmt {name} -strict -1 -f yuv4mpegpipe"),
        );
        check(
            &folder,
            "-f yuv4mpegpipe",
            [&before, &folder.pipe("filter - -", &before)],
            channels,
            bits,
        );
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn raw_frames() {
    let (folder, packed) = (Folder::new(), &[('y', 20), ('u', 10), ('v', 10)][..]);
    for (name, channels, bits) in [
        ("gray", GRAY, 8),
        ("gray12be", GRAY, 12),
        ("gray16le", GRAY, 16),
        ("gray16be", GRAY, 16),
        ("rgb24", &RGBA[..3], 8),
        ("bgr24", &RGBA[..3], 8),
        ("rgba", RGBA, 8),
        ("rgb48be", &RGBA[..3], 16),
        ("rgba64le", RGBA, 16),
        ("yuyv422", packed, 8),
        ("uyvy422", packed, 8),
        ("nv12", packed, 8),
        ("nv21", packed, 8),
        ("yuv420p", HALVED, 8),
        ("yuv422p", HALVED, 8),
        ("yuv444p", FULL, 8),
        ("yuv420p10le", HALVED, 10),
    ] {
        let size = format!("{}x16", channels[0].1);
        let before = clip(&folder, &size, &format!("-pix_fmt {name} -f rawvideo"));
        let after = folder.pipe(&format!("filter - - --raw {name} --size {size}"), &before);
        check(
            &folder,
            &format!("-f rawvideo -pix_fmt {name} -s {size}"),
            [&before, &after],
            channels,
            bits,
        );
    }
}

/// ffmpeg can only interpolate these, so the check is that each colour stays where it belongs.
#[test]
#[ignore = "needs ffmpeg"]
fn rgb565_and_bayer_keep_their_colours() {
    let folder = Folder::new();
    let shown = |name: &str, frame: &[u8]| {
        let after = folder.pipe(&format!("filter - - --raw {name} --size 8x8"), frame);
        ffmpeg(
            &folder,
            &format!("-f rawvideo -pix_fmt {name} -s 8x8 -i - -pix_fmt rgb24 -f rawvideo -"),
            &after,
        )
    };
    for name in ["rgb565le", "rgb565be"] {
        // A blue speck on red. Its removal carries between the bytes, so a wrong order would show.
        let mut rgb = [255, 0, 0].repeat(64);
        rgb[3 * 27..][..3].copy_from_slice(&[0, 130, 255]);
        let frame = ffmpeg(
            &folder,
            &format!(
                "-f rawvideo -pix_fmt rgb24 -s 8x8 -i - -sws_dither none -pix_fmt {name} -f rawvideo -"
            ),
            &rgb,
        );
        assert_eq!(shown(name, &frame), [255, 0, 0].repeat(64), "{name}");
    }
    for (pattern, values) in [("rggb", [200, 100, 100, 30]), ("gbrg", [100, 30, 200, 100])] {
        let mut mosaic: Vec<u8> = (0..64).map(|i| values[i / 8 % 2 * 2 + i % 2]).collect();
        mosaic[27] = 255;
        assert_eq!(
            shown(&format!("bayer_{pattern}8"), &mosaic),
            [200, 100, 30].repeat(64)
        );
        let deep: Vec<u8> = mosaic.iter().flat_map(|&value| [0x80, value]).collect();
        assert_eq!(
            shown(&format!("bayer_{pattern}16le"), &deep),
            [200, 100, 30].repeat(64)
        );
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn pnm_sequences_and_stills() {
    let folder = Folder::new();
    let before = clip(&folder, "19x15", "-pix_fmt rgb24 -c:v ppm -f image2pipe");
    check(
        &folder,
        "-f ppm_pipe",
        [&before, &folder.pipe("filter - -", &before)],
        &RGBA[..3],
        8,
    );

    ffmpeg(&folder, "-i in.png -compression_algo lzw in.tif", &[]);
    folder.ok("filter in.tif out.tif -n 0");
    let pixels = |name| {
        ffmpeg(
            &folder,
            &format!("-i {name} -pix_fmt rgb24 -f rawvideo -"),
            &[],
        )
    };
    assert!(pixels("out.tif") == pixels("in.png"));
}
