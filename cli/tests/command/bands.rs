//! Channels that are not colours, and a TIFF's masks, thumbnails and holes.

use std::io::Cursor;

use tiff::decoder::Decoder;
use tiff::tags::Tag;

use crate::support::{Folder, distance, flag, parse_pnm};

/// A page's stored samples, and the tags that say what they are. It must be one plain strip.
fn page(file: &[u8], index: usize) -> (Vec<u16>, Vec<Option<Vec<u16>>>) {
    let mut tiff = Decoder::new(Cursor::new(file)).unwrap();
    let directory = (0..index).fold(tiff.ifd_pointer().unwrap(), |at, _| {
        tiff.read_directory(at).unwrap().next().unwrap()
    });
    let directory = tiff.read_directory(directory).unwrap();
    let mut tags = tiff.read_directory_tags(&directory);
    let [start, len] = [Tag::StripOffsets, Tag::StripByteCounts]
        .map(|tag| tags.get_tag_u64(tag).unwrap() as usize);
    let kinds = [
        Tag::NewSubfileType,
        Tag::PhotometricInterpretation,
        Tag::SamplesPerPixel,
        Tag::ExtraSamples,
    ];
    let kinds = kinds.map(|tag| tags.find_tag_unsigned_vec(tag).unwrap());
    let size = if tags
        .find_tag_unsigned_vec::<u16>(Tag::BitsPerSample)
        .unwrap()
        .is_some_and(|bits| bits[0] == 16)
    {
        2
    } else {
        1
    };
    let values = file[start..][..len].chunks(size).map(|bytes| {
        bytes
            .iter()
            .rfold(0, |sum, &byte| sum << 8 | u16::from(byte))
    });
    (values.collect(), kinds.into())
}

fn channel(values: &[u16], index: usize, count: usize) -> Vec<u16> {
    values.iter().copied().skip(index).step_by(count).collect()
}

/// What the command makes of some values as a grey picture.
fn alone(words: &str, values: &[u16], width: usize, maxval: u16) -> Vec<u16> {
    let text = Vec::from_iter(values.iter().map(u16::to_string)).join(" ");
    let file = format!("P2 {width} {} {maxval} {text}\n", values.len() / width);
    parse_pnm(
        &Folder::new()
            .says(&format!("{words} - -"), file.as_bytes())
            .0,
    )
    .remove(0)
    .1
}

#[test]
fn every_band_is_filtered_and_kept() {
    for (name, width, maxval, colours) in [
        ("four-bands.tif", 112, 65535, 3),
        ("four-bands-grey.tif", 112, 65535, 1),
        ("rgbx.tif", 32, 255, 3),
    ] {
        let folder = Folder::with_field(&[name]);
        let (input, kinds) = page(&folder.read(name), 0);
        for (words, first) in [
            ("filter", 0),
            ("denoise --channels-apart", 0),
            ("denoise", colours),
            ("denoise --noise 9", colours),
        ] {
            let (output, kept) = page(&folder.says(&format!("{words} {name} -"), &[]).0, 0);
            // One of the files has no noise to measure.
            let is_measured = words.starts_with("denoise") && !words.contains("--noise");
            assert!(kept == kinds, "{words} {name}");
            assert!(
                output != input || is_measured && name == "rgbx.tif",
                "{words} {name}"
            );
            for index in first..4 {
                let expected = alone(words, &channel(&input, index, 4), width, maxval);
                assert!(
                    channel(&output, index, 4) == expected,
                    "{words} {name}: {index}"
                );
            }
        }
        assert!(
            folder
                .ok(&format!("compare {name} {name}"))
                .contains("PSNR")
        );
        folder.fails(
            &format!("denoise {name} out.png"),
            &[],
            "cannot hold extra bands",
        );
        folder.fails(
            &format!("solve {name} out.tif -m tv-l2"),
            &[],
            "it has extra bands",
        );
    }
}

#[test]
fn stains_are_measured_and_filtered_apart() {
    let name = "rgb-unlike-channels.png";
    let folder = Folder::with_field(&[name]);
    let ppm = folder.as_pnm(name);
    let input = parse_pnm(&ppm).remove(0).1;
    let said = folder
        .says(&format!("denoise {name} out.ppm --channels-apart"), &[])
        .1;
    let output = parse_pnm(&folder.read("out.ppm")).remove(0).1;
    let mut sigmas = Vec::from_iter(said.lines().map(|line| flag(line, "--noise")));
    sigmas.sort_by(f64::total_cmp);
    assert!(
        said.contains("estimated for channel 3: ") && sigmas[2] > 3.0 * sigmas[1],
        "{said}"
    );
    for index in 0..3 {
        assert!(
            channel(&output, index, 3) == alone("denoise", &channel(&input, index, 3), 192, 255)
        );
    }
    // Frames that stream get the same.
    assert!(folder.says("denoise - - --channels-apart", &ppm).0 == folder.read("out.ppm"));
    folder.fails(
        "denoise - - --channels-apart --raw rgb565le --size 2x2",
        &[0; 8],
        "--channels-apart needs",
    );
}

#[test]
fn a_mask_is_kept_and_a_thumbnail_is_named() {
    let folder = Folder::with_field(&["with-mask-page.tif", "with-thumbnail-page.tif"]);
    let input = folder.read("with-mask-page.tif");
    let output = folder.pipe("filter - -", &input);
    assert_eq!(page(&output, 1), page(&input, 1));
    assert_eq!(
        page(&output, 0).0,
        alone("filter", &page(&input, 0).0, 32, 255)
    );

    // In another format, it is alpha.
    folder.ok("filter with-mask-page.tif out.png");
    folder.ok("filter out.png back.tif -n 0");
    let (pairs, bits) = (page(&folder.read("back.tif"), 0).0, page(&input, 1).0);
    let alpha = Vec::from_iter((0..32 * 24).map(|at| 255 * (bits[at / 8] >> (7 - at % 8) & 1)));
    assert_eq!(
        [channel(&pairs, 0, 2), channel(&pairs, 1, 2)],
        [page(&output, 0).0, alpha]
    );

    folder.warns(
        "filter with-thumbnail-page.tif out.png",
        "does not keep the thumbnail",
    );
    let output = folder.pipe("filter with-thumbnail-page.tif -", &[]);
    assert_eq!(
        parse_pnm(&folder.as_pnm("out.png")),
        [(32, page(&output, 0).0)]
    );
    assert_eq!(page(&output, 1).0.len(), 8 * 6 * 3);
}

#[test]
fn no_data_stays_and_does_not_spread() {
    let name = "nodata-zero.tif";
    let folder = Folder::with_field(&[name]);
    let input = page(&folder.read(name), 0).0;
    for words in [
        "denoise",
        "denoise --noise 40",
        "filter",
        "flow",
        "solve -m tv-l2 -n 3",
    ] {
        folder.says(&format!("{words} {name} out.tif"), &[]);
        let output = page(&folder.read("out.tif"), 0).0;
        assert!(
            input
                .iter()
                .zip(&output)
                .all(|(&was, &is)| (was == 0) == (is == 0)),
            "{words}"
        );
        let shore = (1..input.len() - 1)
            .filter(|&at| input[at] > 0 && input[at - 1].min(input[at + 1]) == 0);
        let changes = Vec::from_iter(shore.map(|at| f64::from(output[at]) - f64::from(input[at])));
        let mean = changes.iter().sum::<f64>() / changes.len() as f64;
        assert!(
            mean > -0.5 && distance(&input, &output) > 0.5,
            "{words}: {mean}"
        );
    }
}

#[test]
fn photon_counts_are_kept_once_they_have_bits_to_spare() {
    let folder = Folder::with_field(&["photon-counts.png"]);
    let counts = parse_pnm(&folder.as_pnm("photon-counts.png")).remove(0).1;
    let total = |values: &[u16]| values.iter().map(|&value| f64::from(value)).sum::<f64>();
    let scaled = Vec::from_iter(counts.iter().map(|count| count * 256));
    let kept = total(&alone("denoise", &scaled, 256, 65535)) / total(&scaled);
    assert!((kept - 1.0).abs() < 0.005, "{kept}");
}
