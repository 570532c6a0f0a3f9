//! `halfwin denoise` with no flags, on the files of `data/field` whose noise is easy to misjudge.
//!
//! Their true pictures are not at hand, so each result is held against that of the right flags.

use crate::support::{Folder, distance, flag, parse_pnm};

/// The values of a file, or of a Y4M's bytes, after `denoise` with these flags; and what was said.
fn denoised(name: &str, flags: &str) -> (Vec<u16>, String) {
    let folder = Folder::with_field(&[name]);
    if name.ends_with(".y4m") {
        let (bytes, said) = folder.says(&format!("denoise {name} - {flags}"), &[]);
        return (bytes.into_iter().map(u16::from).collect(), said);
    }
    let (_, said) = folder.says(&format!("denoise {name} out.pnm {flags}"), &[]);
    (parse_pnm(&folder.read("out.pnm")).remove(0).1, said)
}

/// With `flags`, the result must come within `share` of the way from that of `right` back to the input.
#[track_caller]
fn assert_close(name: &str, flags: &str, right: &str, share: f64) -> String {
    let [(found, said), (wanted, _), (input, _)] =
        [flags, right, "--noise 0"].map(|flags| denoised(name, flags));
    let (left, whole) = (distance(&found, &wanted), distance(&input, &wanted));
    assert!(
        left <= share * whole,
        "{name}: {left} of {whole}, with {said}"
    );
    said
}

#[test]
fn demosaiced_and_enlarged_noise_is_removed() {
    for name in [
        "demosaiced-sigma-14.png",
        "enlarged-cubic.png",
        "enlarged-nearest.png",
    ] {
        assert_close(name, "", "--noise 24", 0.1);
    }
}

#[test]
fn noisy_bars_and_clipped_shadows_do_not_hide_the_noise() {
    for (name, sigma) in [
        ("letterbox-noisy-bars.png", 10.0),
        ("limited-range.y4m", 8.0),
    ] {
        let said = denoised(name, "").1;
        assert!(
            (flag(&said, "--noise") / sigma - 1.0).abs() < 0.12,
            "{name}: {said}"
        );
    }
}

#[test]
fn the_range_comes_from_the_header_or_the_flag() {
    // A shadow just above black, whose noise is clipped there.
    let (folder, mut rng) = (Folder::new(), fastrand::Rng::with_seed(1));
    let pixels = &Vec::from_iter((0..256 * 160).map(|_| (rng.u8(..20) + rng.u8(..20)).max(16)));
    let y4m = |tags: &str| {
        let header = format!("YUV4MPEG2 W256 H160 {tags}\nFRAME\n");
        let chroma = vec![128; if tags.contains("mono") { 0 } else { 256 * 80 }];
        flag(
            &folder
                .says(
                    "denoise - -",
                    &[header.as_bytes(), pixels, &chroma].concat(),
                )
                .1,
            "--noise",
        )
    };
    let raw = |flags| {
        flag(
            &folder
                .says(
                    &format!("denoise - - --raw gray --size 256x160 {flags}"),
                    pixels,
                )
                .1,
            "--noise",
        )
    };
    let (limited, full) = (raw("--limited-range"), raw(""));
    assert!(limited > full, "{limited}, {full}");
    assert_eq!(["Cmono XCOLORRANGE=LIMITED", "C420"].map(y4m), [limited; 2]);
    assert_eq!(["Cmono", "C420 XCOLORRANGE=FULL"].map(y4m), [full; 2]);
}

/// The last `count` frames, of `len` bytes each, must have had sigmas within 10%. Returns the least.
#[track_caller]
fn settled_sigma(flags: &str, video: &[u8], count: usize, len: usize) -> f64 {
    let folder = Folder::new();
    let (found, said) = folder.says(flags, video);
    let sigmas = said
        .split_whitespace()
        .filter_map(|word| word.parse::<f64>().ok());
    let sixteenths = Vec::from_iter(sigmas.map(|sigma| (16.0 * sigma) as u32));
    let range = *sixteenths.iter().min().unwrap()..=*sixteenths.iter().max().unwrap();
    let told = Vec::from_iter(range.map(|sixteenths| {
        let sigma = f64::from(sixteenths) / 16.0;
        (
            sigma,
            folder.says(&format!("{flags} --noise {sigma}"), video).0,
        )
    }));
    let used = Vec::from_iter(
        found
            .rchunks(len)
            .take(count)
            .enumerate()
            .map(|(back, frame)| {
                let gives =
                    |(_, result): &&(f64, Vec<u8>)| result.rchunks(len).nth(back) == Some(frame);
                told.iter().find(gives).unwrap().0
            }),
    );
    let least = used.iter().copied().fold(f64::MAX, f64::min);
    assert!(used.iter().all(|&sigma| sigma <= 1.1 * least), "{used:?}");
    least
}

#[test]
fn steady_noise_gets_a_steady_strength() {
    let name = "steady-noise-pumps.y4m";
    let video = Folder::with_field(&[name]).read(name);
    // It has 15 frames, and the strength may settle in the first eight.
    assert!(settled_sigma("denoise - -", &video, 7, 6 + 80 * 80) > 5.0);
}

#[test]
fn faint_particles_are_left() {
    // The input is 0.88 from the truth, so that is all the noise that there is to remove.
    let [(found, said), (input, _)] =
        ["", "--noise 0"].map(|flags| denoised("faint-particles.jpg", flags));
    assert!(distance(&found, &input) < 0.88, "{said}");
}

#[test]
fn chroma_is_measured_unless_it_is_given() {
    let name = "chroma-noise-only.y4m";
    let said = assert_close(name, "", "--noise 1 --chroma 8", 0.1);
    assert_eq!(
        denoised(name, said.trim_start_matches("estimated:")).0,
        denoised(name, "").0
    );
    for given in ["--chroma 0", "--chroma 1"] {
        let (found, said) = denoised(name, given);
        assert!(!said.contains("--chroma"), "{said}");
        assert_eq!(
            found,
            denoised(name, &format!("{given} --noise {}", flag(&said, "--noise"))).0
        );
    }
}

#[test]
fn shot_noise_is_found_in_a_confocal_frame() {
    let name = "confocal-shot-noise.png";
    let said = assert_close(
        name,
        "--shot-noise auto",
        "--shot-noise 8 --black-level 3",
        0.1,
    );
    assert!(
        (flag(&said, "--shot-noise") / 8.0 - 1.0).abs() <= 0.15,
        "{said}"
    );
    assert_eq!(
        denoised(name, said.trim_start_matches("estimated:")).0,
        denoised(name, "--shot-noise auto").0
    );
    // A single sigma must be that of the cells, and not of the dark ground.
    assert_close(name, "", "--noise 23", 0.2);

    let said = denoised("enlarged-nearest.png", "--shot-noise auto").1;
    assert!(
        said.contains("no shot noise is used") && flag(&said, "--noise") > 15.0,
        "{said}"
    );
}

#[test]
fn a_pattern_is_named_and_kept() {
    for (name, pattern) in [("quad-bayer.png", "Quad-Bayer"), ("rgb-ir.png", "RGB-IR")] {
        let input = denoised(name, "--noise 0").0;
        for flags in ["--bayer --bits 10", "--bits 10", ""] {
            let (found, said) = denoised(name, flags);
            assert!(
                said.starts_with("warning: a pattern repeats every 4 pixels")
                    && said.contains(pattern),
                "{said}"
            );
            // The true sigma is 6, and the pattern is over ten times that.
            assert!(
                flag(&said, "--noise") < 9.0 && distance(&found, &input) < 6.0,
                "{name} {flags}: {said}"
            );
        }
    }
    let mosaic = Vec::from_iter(
        (0..64 * 64).map(|at| [90, 160, 70][at % 2 + at / 64 % 2] + (at * at % 5) as u8),
    );
    let said = Folder::new()
        .says("denoise - - --raw gray --size 64x64", &mosaic)
        .1;
    assert!(
        said.contains("every 2 pixels") && said.contains("use --bayer"),
        "{said}"
    );
}

#[test]
#[ignore = "needs ffmpeg"]
fn the_strength_holds_still_through_x264() {
    let folder = Folder::new();
    folder.copy("photos/chelsea.png", "scene.png");
    folder.tool("ffmpeg", "-v error -i scene.png -vf crop=256:192 scene.ppm");
    let scene = parse_pnm(&folder.read("scene.ppm")).remove(0).1;
    let mut rng = fastrand::Rng::with_seed(28);
    for (sigma, crf) in [(7.0, 18), (11.0, 28), (16.0, 28)] {
        let mosaics = (0..30 * 256 * 192).map(|at| at % (256 * 192)).map(|at| {
            let noise = 3f64.sqrt() * sigma * (0..4).map(|_| rng.f64() - 0.5).sum::<f64>();
            (f64::from(scene[3 * at + at % 2 + at / 256 % 2]) + noise).round() as u8
        });
        folder.write("in.raw", Vec::from_iter(mosaics));
        folder.tool("ffmpeg", &format!("-v error -y -f rawvideo -pix_fmt bayer_rggb8 -s 256x192 -i in.raw -pix_fmt yuv420p -crf {crf} -threads 1 in.mp4"));
        let video = folder.tool(
            "ffmpeg",
            "-v error -i in.mp4 -f rawvideo -pix_fmt yuv420p -",
        );
        let flags = "denoise - - --raw yuv420p --size 256x192 --preset fast --chroma 1";
        let settled = settled_sigma(flags, &video, 22, 256 * 192 * 3 / 2);
        assert!(settled > 1.0, "sigma {sigma} at crf {crf}: {settled}");
    }
}
