//! `flow`, `solve`, `curvature` and `train`, and banks as files.

use std::io::Write;

use halfwin::{Bank, Config, Flow, Format, Kernel};

use crate::support::{Folder, PROGRAM, filtered, noise, pnm};

fn figure(text: &str, after: &str) -> f64 {
    text.split_once(after)
        .unwrap()
        .1
        .split_whitespace()
        .next()
        .unwrap()
        .parse()
        .unwrap()
}

#[test]
fn flow_is_the_librarys_on_stills_and_streams() {
    let folder = Folder::new();
    let config = Config::new(Kernel::Flow(Flow::DENOISE), 20).format(Format::Rgb8);
    let pixels = noise(20 * 3 * 9, 1);
    let expected = pnm(&config, &filtered(&config, &pixels));
    assert_eq!(folder.pipe("flow - -", &pnm(&config, &pixels)), expected);
    assert_eq!(
        folder.pipe("flow - - --raw rgb24 --size 20x9", &pixels),
        filtered(&config, &pixels)
    );
    folder.pipe(
        "flow - out.png -k 0.05 --time-step 0.1 -n 20",
        &pnm(&config, &pixels),
    );
    assert_eq!(folder.as_pnm("out.png"), expected);
    for (flags, expected) in [
        ("-k -1", "from 0 to 16"),
        ("-k nan", "from 0 to 16"),
        ("--time-step 0.3", "to 0.25"),
    ] {
        folder.fails(&format!("flow out.png again.png {flags}"), &[], expected);
    }
}

#[test]
fn a_volume_flows_between_its_pages() {
    let folder = Folder::new();
    let slices = |values: &[u8]| {
        values
            .iter()
            .flat_map(|&value| pnm(&Config::new(Kernel::Wmc, 2), &[value; 4]))
            .collect::<Vec<_>>()
    };
    folder.pipe("filter - in.tif -n 0", &slices(&[0, 0, 80, 0]));
    folder.ok("flow in.tif out.tif --volume -k 0 --time-step 0.125 -n 2");
    assert_eq!(folder.as_pnm("out.tif"), slices(&[1, 15, 48, 16]));
    folder.ok("flow in.tif out.tif -k 0");
    assert_eq!(folder.as_pnm("out.tif"), slices(&[0, 0, 80, 0]));
    folder.fails(
        "flow in.tif out.tif --volume --time-step 0.2",
        &[],
        "1/6 for a volume",
    );
    folder.fails(
        "flow - out.tif --volume",
        &[&slices(&[0])[..], b"P5 1 1 255 x"].concat(),
        "slice 2 of standard input is 1x1",
    );
}

#[test]
fn curvature_writes_floats_or_colours() {
    let folder = Folder::new();
    folder.write("peak.pgm", "P2 3 3 255  0 0 0  0 8 0  0 0 0");
    assert_eq!(
        figure(&folder.ok("curvature peak.pgm map.tif -m h4"), "energy:"),
        16.0
    );
    let image = tiff::decoder::Decoder::new(std::io::Cursor::new(folder.read("map.tif")))
        .unwrap()
        .read_image();
    assert!(
        matches!(image, Ok(tiff::decoder::DecodingResult::F32(values)) if values == [0.0, 2.0, 0.0, 2.0, -8.0, 2.0, 0.0, 2.0, 0.0])
    );

    let report = folder.ok("curvature peak.pgm map.ppm -m h4 --white 1 --limit 0.001");
    assert!((figure(&report, "energy:") - 16.0 / 255.0).abs() < 1e-6);
    let map = folder.read("map.ppm");
    assert_eq!(
        map[map.len() - 27..][..15],
        [
            255, 255, 255, 180, 20, 30, 255, 255, 255, 180, 20, 30, 20, 70, 170
        ]
    );

    folder.write("colour.ppm", "P3 2 1 1023  0 0 0  1023 0 1023");
    assert_eq!(
        figure(
            &folder.ok("curvature colour.ppm map.tif -m tv-l1"),
            "energy:"
        ),
        510.0
    );
    folder.fails("curvature peak.pgm map.png -m h5", &[], "possible values");
    folder.fails(
        "curvature peak.pgm map.tif --limit 3",
        &[],
        "a TIFF gets the values",
    );
}

#[test]
fn solve_reports_a_falling_energy() {
    let folder = Folder::new();
    let grey = |pixels: &[u8]| pnm(&Config::new(Kernel::Wmc, 24), pixels);
    folder.write("in.pgm", grey(&noise(24 * 20, 2)));
    for model in [
        "tv-l1 --adaptive",
        "tv-l2 -q 1.5",
        "mc --lambda-image in.pgm",
        "gc -q 1",
    ] {
        let report = folder.ok(&format!(
            "solve in.pgm out.pgm -l 2 -n 6 --csv e.csv --plot e.png -m {model}"
        ));
        let csv = String::from_utf8(folder.read("e.csv")).unwrap();
        let totals: Vec<f64> = csv
            .lines()
            .skip(1)
            .map(|line| line.rsplit(',').next().unwrap().parse().unwrap())
            .collect();
        assert!(
            totals.is_sorted_by(|earlier, later| later <= earlier) && totals[1] < totals[0],
            "{csv}"
        );
        assert!(
            (figure(&report, " to") - totals[totals.len() - 1]).abs() < 1e-3
                && folder.read("e.png").len() > 1000
        );
        // Without those files, only the first and last energies are computed.
        let untraced = folder.ok(&format!("solve in.pgm out.pgm -l 2 -n 6 -m {model}"));
        assert_eq!(untraced, report);
    }
    // Where lambda is zero nothing is gained by moving, whatever the depth.
    folder.write("black.pgm", grey(&[0; 24 * 20]));
    assert!(
        folder
            .ok("solve in.pgm out.pgm -m mc -l 9 --lambda-image black.pgm")
            .contains("converged after 1 ")
    );
    assert_eq!(folder.read("out.pgm"), folder.read("in.pgm"));
    folder.write(
        "deep.pgm",
        [&b"P5\n24 20\n65535\n"[..], &noise(2 * 24 * 20, 3)].concat(),
    );
    folder.ok("solve deep.pgm out.pgm -m area-l2 -l 0");
    assert_eq!(folder.read("out.pgm"), folder.read("deep.pgm"));
}

#[test]
fn solve_inpaints_and_refuses_flags_that_it_would_ignore() {
    let folder = Folder::new();
    folder.write("in.pgm", "P2 3 2 255  70 255 70  70 70 0");
    folder.write("mask.pgm", "P2 3 2 1  0 1 0  0 0 1");
    assert!(
        folder
            .ok("solve in.pgm out.pgm -m area-l1 -l 1 --mask mask.pgm")
            .starts_with("energy: 6.000 to 6.000\nconverged")
    );
    assert!(folder.read("out.pgm").ends_with(&[70; 6]));
    folder.write("small.pgm", "P2 1 1 255 0");
    folder.write("white.pgm", "P2 3 2 1  1 1 1  1 1 1");
    for (flags, expected) in [
        ("-m mc --blur 1", "need --model area-l2"),
        ("-m area-l2 --pointwise", "need --model tv-l1"),
        (
            "-m area-l2 --mask small.pgm",
            "small.pgm is 1x1, and the input is 3x2",
        ),
        ("-m area-l2 --mask white.pgm", "hides every pixel"),
        ("-m gc --csv ./failed.pgm", "named twice"),
        ("-m gc --csv in.pgm", "named twice"),
        ("-m gc --csv - --plot -", "named twice"),
        ("-m gc --plot figure.pgm", "PGM cannot hold colour"),
        ("-m gc -n -1", "not in 0..=10000"),
        ("-m gc --csv none/e.csv", "does not exist"),
    ] {
        folder.fails(
            &format!("solve in.pgm failed.pgm -l 1 {flags}"),
            &[],
            expected,
        );
    }
    assert!(
        !folder
            .names()
            .iter()
            .any(|name| name.starts_with(['.', 'f']))
    );
}

#[test]
fn solve_takes_masks_as_people_paint_them() {
    let folder = Folder::new();
    folder.write("in.pgm", "P2 5 1 255  9 70 255 70 200");
    for mask in [
        "P2 5 1 255  0 0 1 0 0",
        "P2 5 1 65535  0 0 255 0 0",
        "P2 5 1 255  0 40 255 3 0",
        "P3 5 1 255  0 0 0  9 0 0  255 0 0  0 0 0  0 0 0",
        "P3 5 1 255  0 0 200  0 0 200  255 255 255  0 0 200  0 0 200",
    ] {
        folder.write("mask.pnm", mask);
        folder.ok("solve in.pgm out.pgm -m area-l2 -l 9 -n 0 --mask mask.pnm");
        assert!(
            folder.read("out.pgm").ends_with(&[9, 70, 70, 70, 200]),
            "{mask}"
        );
    }
    folder.write("mask.pnm", "P2 5 1 255  255 255 0 255 255");
    folder.warns(
        "solve in.pgm out.pgm -m area-l2 --mask mask.pnm",
        "marks 80%",
    );
    folder.write("mask.pnm", "P2 5 1 255  0 0 0 0 0");
    folder.fails(
        "solve in.pgm out.pgm -m area-l2 --mask mask.pnm",
        &[],
        "hides no pixel",
    );

    let deep = noise(2 * 64, 7);
    folder.write("deep.pgm", [&b"P5 8 8 65535 "[..], &deep].concat());
    folder.write("mask.pnm", [&b"P5 8 8 1 "[..], &[1], &[0; 63]].concat());
    for (flag, is_kept) in [("", false), ("--keep-unmasked", true)] {
        folder.ok(&format!(
            "solve deep.pgm out.pgm -m area-l2 --mask mask.pnm {flag}"
        ));
        assert_eq!(folder.read("out.pgm").ends_with(&deep[2..]), is_kept);
        assert!(!folder.read("out.pgm").ends_with(&deep));
    }
}

#[test]
fn every_model_denoises_at_its_defaults_and_says_why_it_stopped() {
    let folder = Folder::new();
    let grey = |pixels: &[u8]| pnm(&Config::new(Kernel::Wmc, 40), pixels);
    let pixels = Vec::from_iter(noise(40 * 70, 8).iter().map(|byte| 96 + byte / 4));
    folder.write("in.pgm", grey(&pixels));
    folder.write("clean.pgm", grey(&[128; 40 * 70]));
    let psnr = |name| figure(&folder.ok(&format!("compare clean.pgm {name}")), "PSNR:");
    for model in ["tv-l1", "tv-l2", "mc", "gc", "area-l2", "area-l1"] {
        let report = folder.ok(&format!("solve in.pgm out.pgm -m {model} --threads 3"));
        assert!(
            report.contains("fell to the tolerance, 0.01"),
            "{model}: {report}"
        );
        assert!(psnr("out.pgm") > psnr("in.pgm") + 2.0, "{model}");
        assert_eq!(
            folder.ok(&format!("solve in.pgm one.pgm -m {model} --threads 1")),
            report
        );
        assert_eq!(folder.read("one.pgm"), folder.read("out.pgm"));
        let report = folder.ok(&format!(
            "solve in.pgm out.pgm -m {model} -n 2 --tolerance 0"
        ));
        assert!(
            report.contains("stopped after 2 iterations: that is the limit"),
            "{report}"
        );
    }
}

#[test]
fn solve_leaves_faint_detail_alone_at_lambda_zero() {
    let image = pnm(
        &Config::new(Kernel::Wmc, 8),
        &noise(64, 5)
            .iter()
            .map(|byte| 100 + byte % 2)
            .collect::<Vec<_>>(),
    );
    let output = Folder::new().run(PROGRAM, "solve - - -m tv -l 0 -q 4", &image);
    assert!(
        output.stdout == image
            && String::from_utf8_lossy(&output.stderr).contains("converged after 1 ")
    );
}

#[test]
#[cfg(unix)]
fn a_report_never_follows_an_image_and_a_closed_pipe_loses_no_file() {
    let folder = Folder::new();
    folder.write("in.pgm", b"P5\n1 1\n255\nx");
    assert_eq!(
        folder
            .run(PROGRAM, "solve in.pgm /dev/stdout -m gc -l 1", &[])
            .stdout,
        folder.read("in.pgm")
    );
    folder.fails(
        "solve - out.pgm -m area-l2 -l 1 --mask -",
        &folder.read("in.pgm"),
        "only one input can be -",
    );

    let mut child = folder
        .command(PROGRAM, "solve - - -m gc -l 1 --csv e.csv")
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    child
        .stdin
        .take()
        .unwrap()
        .write_all(&folder.read("in.pgm"))
        .unwrap();
    assert!(child.wait().unwrap().success() && folder.read("e.csv").starts_with(b"iteration,"));
}

#[test]
fn training_is_seeded_and_learns_and_its_bank_runs() {
    let (folder, photos) = (Folder::new(), Folder::new());
    photos.copy("authors/camera.png", "a.PNG");
    photos.write("notes.txt", "not an image");
    photos.write("._a.PNG", "left by macOS");
    let train = |name: &str, flags: &str| {
        folder.ok(&format!(
            "train {} -o {name} --layers 2 {flags}",
            photos.path("").display()
        ))
    };

    let [before, after] = ["1", "12"].map(|steps| {
        figure(
            &train("one.bank", &format!("--threads 1 --steps {steps}")),
            "photos:",
        )
    });
    assert!(after > before + 0.05, "{before} to {after} dB");
    train("three.bank", "--steps 12 --threads 3");
    assert_eq!(folder.read("one.bank"), folder.read("three.bank"));
    for s in [1, 2] {
        let [before, after] = ["1", "12"].map(|steps| {
            figure(
                &train(
                    "energy.bank",
                    &format!("--energy {s} --kernels 4 --steps {steps}"),
                ),
                "energy",
            )
        });
        assert!(after < before, "s = {s}: {before} to {after}");
    }

    let bank = Bank::parse(str::from_utf8(&folder.read("one.bank")).unwrap()).unwrap();
    let (config, pixels) = (
        Config::new(Kernel::Learned(Box::leak(Box::new(bank))), 30),
        noise(30 * 9, 4),
    );
    assert_eq!(
        folder.pipe("filter - - --bank one.bank", &pnm(&config, &pixels)),
        pnm(&config, &filtered(&config, &pixels))
    );
    // The Verilog's header holds the bank, and the command that makes the same file from it.
    let verilog = folder.ok("verilog -o - --bank energy.bank --max-width 64");
    let comments: Vec<_> = verilog
        .lines()
        .map_while(|line| line.strip_prefix("//"))
        .collect();
    folder.write(
        "halfwin.bank",
        comments.join("\n").split_once("holds:").unwrap().1,
    );
    folder.ok(comments
        .iter()
        .find_map(|line| line.strip_prefix(" halfwin verilog").map(|_| &line[9..]))
        .unwrap());
    assert!(folder.read("halfwin.v") == verilog.as_bytes());
}

#[test]
fn bad_banks_and_folders_are_refused() {
    let folder = Folder::new();
    folder.fails("train . -o out.bank", &[], "holds no PNG");
    folder.fails(
        "train . -o out.bank --noise 3 --lambda 3",
        &[],
        "cannot be used with",
    );
    folder.write("tiny.pgm", "P2 1 1 255 0");
    folder.fails("train . -o out.bank", &[], "tiny.pgm is under 64 pixels");
    folder.fails(
        "train . -o out.bank --layers 9 --kernels 16",
        &[],
        "over a bank's limit of 128",
    );
    folder.write(
        "large.bank",
        format!(
            "halfwin-bank 1\ndivisor 64\nlayer\n{}end\n",
            "99 99 0 0 -64 0 0 0 0\n".repeat(4)
        ),
    );
    folder.write("wide.bank", b"\xFF\xFEh\0");
    for (bank, expected) in [
        ("large.bank", "line 3: a kernel could overflow"),
        ("wide.bank", "UTF-16"),
        ("tiny.pgm", "not a bank"),
        ("none", "cannot read none"),
    ] {
        folder.fails(
            &format!("filter tiny.pgm out.pgm --bank {bank}"),
            &[],
            expected,
        );
    }
    assert_eq!(folder.names(), ["large.bank", "tiny.pgm", "wide.bank"]);
}
