//! `halfwin denoise`.

use halfwin::{
    Denoise, Denoiser, Endian, Format, FrameMut, Noise, Preset, ShotNoise, U4F4, U16F16, U28F4,
};

use crate::support::{Folder, deep_noise, flag};

/// Values spread evenly within `reach` of mid grey. Their sigma is about `0.58 * (reach + 0.5)`.
fn field(len: usize, reach: u8, seed: u64) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..len)
        .map(|_| rng.u8(128 - reach..=128 + reach))
        .collect()
}

fn denoised(config: Denoise, noise: Noise, shot: ShotNoise, pixels: &[u8]) -> Vec<u8> {
    let (mut result, stride) = (pixels.to_vec(), config.line_bytes());
    let mut filter = Denoiser::on_heap(config).unwrap();
    filter.set_noise(noise);
    filter.set_shot_noise(shot);
    filter
        .filter_in_place(FrameMut::new(&mut result, pixels.len() / stride, stride))
        .unwrap();
    result
}

#[test]
fn the_estimate_can_be_passed_back() {
    let folder = Folder::new();
    folder.copy("noisy.png", "in.png");
    let (_, said) = folder.says("denoise in.png blind.png", &[]);
    let flags = said.strip_prefix("estimated: ").unwrap();
    let sigma = flag(flags, "--noise");
    assert!((13.5..16.5).contains(&sigma), "{said}");
    folder.ok(&format!("denoise in.png told.png --preset best {flags}"));
    assert!(folder.read("blind.png") == folder.read("told.png"));
    folder.ok("denoise in.png copy.png --noise 0");
    assert!(
        folder.as_pnm("copy.png") == folder.as_pnm("in.png")
            && folder.as_pnm("told.png") != folder.as_pnm("in.png")
    );
}

#[test]
fn flags_reach_the_library() {
    let (folder, mosaic) = (Folder::new(), deep_noise(40 * 30, 1023));
    let config = Denoise::new(Preset::Fast, 40)
        .format(Format::Bayer16(Endian::Big))
        .maxval(1023);
    let flags = "--raw bayer_rggb16be --size 40x30 --bits 10 --preset fast --noise 9.5 --shot-noise 20.25 --black-level 64";
    let (noise, shot) = (
        Noise::new(U28F4::lit("9.5")),
        ShotNoise::new(U16F16::lit("20.25"), 64),
    );
    assert!(
        folder.pipe(&format!("denoise - - {flags}"), &mosaic)
            == denoised(config, noise, shot, &mosaic)
    );

    let (frame, noise) = (field(40 * 30 * 4, 20, 1), noise.chroma(U4F4::lit("0.5")));
    let plane = |index: usize| {
        let config = Denoise::new(Preset::Best, 40).chroma_plane(index > 0);
        denoised(
            config,
            noise,
            ShotNoise::NONE,
            &frame[1200 * index..][..1200],
        )
    };
    let header = &b"YUV4MPEG2 W40 H30 C444alpha\nFRAME\n"[..];
    let expected = [header, &plane(0), &plane(1), &plane(2), &frame[3600..]].concat();
    assert!(
        folder.pipe(
            "denoise - - --noise 9.5 --chroma 0.5",
            &[header, &frame].concat()
        ) == expected
    );
}

#[test]
fn in_video_the_estimate_holds_still_and_then_follows() {
    let (folder, len) = (Folder::new(), 256 * 256);
    let frames: Vec<_> = (0..12)
        .map(|index| field(len, if index < 6 { 8 } else { 24 }, index))
        .collect();
    let (output, said) = folder.says(
        "denoise - - --raw gray --size 256x256 --preset fast",
        &frames.concat(),
    );
    let sigmas: Vec<U28F4> = said
        .split_whitespace()
        .filter_map(|word| word.parse().ok())
        .collect();
    let [first, least, most] = sigmas[..] else {
        panic!("{said}")
    };
    assert!(
        first == least && (4.4..5.6).contains(&first.to_num::<f64>()) && most > 13,
        "{said}"
    );
    let with = |sigma, index: usize| {
        denoised(
            Denoise::new(Preset::Fast, 256),
            Noise::new(sigma),
            ShotNoise::NONE,
            &frames[index],
        )
    };
    for (index, frame) in output.chunks(len).enumerate() {
        assert!(
            *frame == with(if index < 7 { first } else { most }, index),
            "frame {index}"
        );
    }
}

#[test]
fn a_frame_too_large_to_hold_is_measured_on_its_top() {
    let (folder, pixels) = (Folder::new(), field(4000 * 70, 8, 1).repeat(100));
    let header = &b"P5\n4000 7000\n255\n"[..];
    let (output, said) = folder.says("denoise - - --preset fast", &[header, &pixels].concat());
    let sigma = said.split_whitespace().last().unwrap().parse().unwrap();
    assert!(
        sigma > 4
            && output[header.len()..]
                == denoised(
                    Denoise::new(Preset::Fast, 4000),
                    Noise::new(sigma),
                    ShotNoise::NONE,
                    &pixels
                )
    );
}

#[test]
fn absurd_numbers_are_refused_by_name() {
    let folder = Folder::new();
    folder.copy("noisy.png", "in.png");
    for (flags, message) in [
        ("--noise -1", "from 0 to"),
        ("--noise nan", "from 0 to"),
        (
            "--noise 256",
            "--noise 256 is more than the input's largest level, 255",
        ),
        ("--shot-noise -0.5", "from 0 to"),
        ("--shot-noise 300", "--shot-noise 300 is more than"),
        (
            "--shot-noise 1 --black-level 255",
            "--black-level 255 is not below",
        ),
        ("--shot-noise 1 --black-level -4", "--black-level"),
        ("--black-level 4", "--shot-noise"),
        ("--shot-noise automatic", "or auto"),
        ("--channels-apart --chroma 2", "cannot be used with"),
        ("--chroma 99", "from 0 to 15"),
        ("--preset slow", "fast, best"),
    ] {
        folder.fails(&format!("denoise in.png out.png {flags}"), &[], message);
    }
    assert_eq!(folder.names(), ["in.png"]);
}
