//! The readers against libjpeg and libtiff, on every way in which those can store one picture.

use crate::support::{Folder, deep_noise, parse_pnm};

/// Files of an awkward size, in grey and in colour.
fn sources() -> Folder {
    let folder = Folder::new();
    folder.copy("noisy.png", "photo.png");
    let (width, values) = &parse_pnm(&folder.as_pnm("photo.png"))[0];
    let crop = Vec::from_iter(
        values
            .chunks(3 * width)
            .take(37)
            .flat_map(|row| &row[..3 * 53])
            .map(|&value| value as u8),
    );
    folder.write("rgb.ppm", [&b"P6\n53 37\n255\n"[..], &crop].concat());
    folder.write(
        "grey.pgm",
        [&b"P5\n53 37\n255\n"[..], &crop[..53 * 37]].concat(),
    );
    folder.write(
        "rgb16.ppm",
        [&b"P6\n53 37\n65535\n"[..], &deep_noise(3 * 53 * 37, 65535)].concat(),
    );
    folder.write(
        "grey16.pgm",
        [&b"P5\n53 37\n65535\n"[..], &deep_noise(53 * 37, 65535)].concat(),
    );
    folder.write(
        "bits.pgm",
        [
            &b"P5\n53 37\n1\n"[..],
            &Vec::from_iter(crop[..53 * 37].iter().map(|value| value >> 7)),
        ]
        .concat(),
    );
    folder
}

#[test]
#[ignore = "needs libjpeg's programs"]
fn jpeg_samplings_scans_and_restarts() {
    let folder = sources();
    folder.write("apart.txt", "0; 1; 2;");
    let samplings = [
        "1x1",
        "2x1",
        "1x2",
        "2x2",
        "4x1",
        "3x1",
        "4x2",
        "2x2,2x1,1x1",
        "1x1,2x2,2x2",
    ]
    .map(|factors| format!("-sample {factors}"));
    for colour in samplings
        .into_iter()
        .chain(["-rgb", "-grayscale", "-grayscale -sample 2x2"].map(String::from))
    {
        for scans in [
            "",
            "-optimize",
            "-progressive",
            "-arithmetic",
            "-scans apart.txt",
        ] {
            for restarts in ["", "-restart 1", "-restart 3B"]
                .into_iter()
                .filter(|_| !(colour.contains("gray") && scans.contains("apart")))
            {
                let flags = format!("{colour} {scans} {restarts}");
                folder.write("in.jpg", folder.tool("cjpeg", &format!("{flags} rgb.ppm")));
                assert!(
                    folder.as_pnm("in.jpg") == folder.tool("djpeg", "-pnm in.jpg"),
                    "{flags}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs libtiff's programs"]
fn tiff_strips_tiles_planes_and_compressions() {
    let folder = sources();
    let lossless = ["none", "lzw", "lzw:2", "zip", "zip:2", "packbits"];
    for (source, compressions) in [
        ("rgb.ppm", &lossless[..]),
        ("grey.pgm", &lossless),
        ("rgb16.ppm", &lossless),
        ("grey16.pgm", &lossless),
        ("bits.pgm", &["none", "g4", "lzw"]),
    ] {
        // This checks our writer too, since libtiff has to read it.
        folder.ok(&format!("filter {source} plain.tif -n 0"));
        // tiffcp cannot part the planes of deeper samples.
        let planes: &[_] = if source == "rgb.ppm" {
            &["", "-p separate"]
        } else {
            &[""]
        };
        for (compression, planes) in compressions
            .iter()
            .flat_map(|compression| planes.iter().map(move |planes| (compression, planes)))
        {
            for layout in [
                "-r 1",
                "-r 7 -B",
                "-r 999 -8",
                "-t -w 16 -l 32",
                "-t -w 64 -l 16 -B -8",
                "-r 5 -f lsb2msb",
            ] {
                let flags = format!("-c {compression} {planes} {layout}");
                folder.tool("tiffcp", &format!("{flags} plain.tif in.tif"));
                assert!(
                    folder.as_pnm("in.tif") == folder.read(source),
                    "{source} {flags}"
                );
                if source != "bits.pgm"
                    && !layout.contains("-t")
                    && planes.is_empty()
                    && !layout.contains("lsb")
                {
                    folder.ok("filter in.tif copy.tif -n 0");
                    folder.tool("tiffcp", "-c none copy.tif again.tif");
                    assert!(
                        folder.as_pnm("again.tif") == folder.read(source),
                        "{source} {flags}"
                    );
                }
            }
        }
    }
    for (source, compression) in [
        ("rgb.ppm", "jpeg"),
        ("rgb.ppm", "jpeg:r"),
        ("grey.pgm", "jpeg"),
    ] {
        folder.ok(&format!("filter {source} plain.tif -n 0"));
        for layout in ["-r 16", "-t -w 32 -l 16"] {
            folder.tool(
                "tiffcp",
                &format!("-c {compression} {layout} plain.tif in.tif"),
            );
            folder.tool("tiffcp", "-c none -s in.tif decoded.tif");
            assert!(
                folder.as_pnm("in.tif") == folder.as_pnm("decoded.tif"),
                "{source} {compression} {layout}"
            );
        }
    }
}
