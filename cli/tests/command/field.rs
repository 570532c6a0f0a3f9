//! The files of `data/field`, each of which imitates a bug report of some other tool.

use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult, ifd::Value};
use tiff::tags::{IfdPointer, Tag};

use crate::support::{Folder, parse_pnm};

/// The file's pictures, as read.
fn pictures(name: &str) -> Vec<(usize, Vec<u16>)> {
    parse_pnm(&Folder::with_field(&[name]).as_pnm(name))
}

/// The file, and its copy in the same format.
fn copied(name: &str) -> [Vec<u8>; 2] {
    let folder = Folder::with_field(&[name]);
    [
        folder.read(name),
        folder.pipe("filter - - -n 0", &folder.read(name)),
    ]
}

fn tiff(file: &[u8]) -> Decoder<Cursor<&[u8]>> {
    Decoder::new(Cursor::new(file)).unwrap()
}

fn contains(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

/// The CRC-32 of each is that of what Pillow or tifffile reads, as bytes.
#[test]
fn valid_files_are_read_as_other_programs_read_them() {
    for (name, expected) in [
        ("non-interleaved-420.jpg", 0x16932991),
        ("no-huffman-tables-no-avi1.jpg", 0xCA182D5E),
        ("zeros-between-segments.jpg", 0xCA182D5E),
        ("camera-frame.bmp", 0x08EF608B),
        ("planar-tiled-panic.tif", 0x08BE2C88),
        ("tiled-lzw-valid.tif", 0x0AEF9B56),
    ] {
        let mut crc = flate2::Crc::new();
        crc.update(&Vec::from_iter(
            pictures(name)[0].1.iter().map(|&value| value as u8),
        ));
        assert_eq!(crc.sum(), expected, "{name}");
    }
    let (width, values) = &pictures("non-interleaved-420.jpg")[0];
    assert_eq!(values[3 * (40 * width + 44)..][..3], [154, 179, 87]);
}

#[test]
fn damaged_and_raw_files_are_refused_by_name() {
    for (name, message) in [
        ("cut-short-with-eoi.jpg", "the picture is incomplete"),
        ("nef-like-thumbnail-first.tif", "camera raw file"),
        ("dng-mosaic-in-first-ifd.dng", "DNG is not supported"),
    ] {
        let folder = Folder::with_field(&[name]);
        for command in ["filter", "denoise", "flow", "curvature"] {
            folder.fails(&format!("{command} {name} out.png"), &[], message);
        }
        assert_eq!(folder.names(), [name]);
    }
}

#[test]
fn a_stack_with_one_directory_has_all_its_slices() {
    let [original, copy] = copied("imagej-one-ifd-12-slices.tif");
    let start = tiff(&original).get_tag_u64(Tag::StripOffsets).unwrap() as usize;
    // ImageJ wants the copy's slices end to end too.
    assert!(contains(&copy, &original[start..][..12 * 16 * 12 * 2]));
    assert_eq!(pictures("imagej-one-ifd-12-slices.tif").len(), 12);
    assert!(tiff(&copy).seek_to_image(11).is_ok());
    Folder::new().fails(
        "filter - -",
        &original[..start + 1000],
        "promises 12 slices",
    );
}

#[test]
fn a_tiff_keeps_its_tags_and_its_stored_values() {
    for (name, tags) in [
        (
            "imagej-hyperstack-calibrated.tif",
            &[270, 282, 283, 296][..],
        ),
        ("ome-two-channels.ome.tif", &[270]),
        ("geotiff.tif", &[33550, 33922, 34735]),
        ("half-nanometre-pixels.tif", &[282, 283, 296]),
        ("min-is-white.tif", &[262]),
        ("grey8-with-green-lut.tif", &[262, 320]),
        ("signed-int16.tif", &[339]),
        ("tiff-with-exif.tif", &[271]),
    ] {
        let [original, copy] = copied(name);
        let values = |file| {
            Vec::from_iter(
                tags.iter()
                    .map(|&id| tiff(file).get_tag(Tag::from_u16_exhaustive(id)).unwrap()),
            )
        };
        assert_eq!(values(&copy), values(&original), "{name}");
        let strip = |file: &[u8]| {
            let [start, len] = [Tag::StripOffsets, Tag::StripByteCounts]
                .map(|tag| tiff(file).get_tag_u64(tag).unwrap() as usize);
            file[start..][..len].to_vec()
        };
        assert!(strip(&copy) == strip(&original), "{name}");
    }
    let [original, copy] = copied("tiff-with-exif.tif");
    for pointer in [Tag::ExifDirectory, Tag::GpsDirectory] {
        let directory = |file| -> Vec<(Tag, Value)> {
            let mut decoder = tiff(file);
            let at = IfdPointer(decoder.get_tag_u64(pointer).unwrap());
            let directory = decoder.read_directory(at).unwrap();
            decoder
                .read_directory_tags(&directory)
                .tag_iter()
                .map(Result::unwrap)
                .collect()
        };
        assert!(!directory(&copy).is_empty() && directory(&copy) == directory(&original));
    }
}

#[test]
fn signed_values_are_smoothed_across_zero() {
    let folder = Folder::with_field(&["signed-int16.tif"]);
    let values = |file: &[u8]| match tiff(file).read_image() {
        Ok(DecodingResult::I16(values)) => values,
        other => panic!("{other:?}"),
    };
    let file = folder.read("signed-int16.tif");
    let (before, after) = (values(&file), values(&folder.pipe("filter - -", &file)));
    let range = *before.iter().min().unwrap()..=*before.iter().max().unwrap();
    assert!(
        range.contains(&0) && after != before && after.iter().all(|value| range.contains(value))
    );
    folder.fails(
        "filter signed-int16.tif out.png",
        &[],
        "signed values; use TIFF",
    );
}

#[test]
fn a_jpeg_keeps_its_segments() {
    let [original, copy] = copied("xmp-panorama.jpg");
    let at = original
        .windows(4)
        .position(|window| window == b"http")
        .unwrap();
    let len = usize::from(u16::from_be_bytes([original[at - 2], original[at - 1]]));
    assert!(contains(&copy, &original[at - 4..at - 2 + len]));
    assert_eq!(
        copied("pixel-aspect-32-27.jpg")[1][13..18],
        [0, 0, 32, 0, 27]
    );
}

#[test]
fn a_png_keeps_its_text_and_names_what_it_cannot() {
    let mut file = Vec::new();
    let mut writer = png::Encoder::new(&mut file, 1, 1).write_header().unwrap();
    for (name, data) in [
        (b"tEXt", &b"Author\0Someone"[..]),
        (b"prVt", b"mine"),
        (b"siGN", b"signature"),
    ] {
        writer
            .write_chunk(png::chunk::ChunkType(*name), data)
            .unwrap();
    }
    writer.write_image_data(&[7]).unwrap();
    drop(writer);
    let folder = Folder::new();
    folder.write("in.png", file);
    folder.warns("filter in.png out.png", "does not keep the siGN chunk\n");
    let copy = folder.read("out.png");
    assert!(
        contains(&copy, b"tEXtAuthor\0Someone")
            && contains(&copy, b"prVtmine")
            && !contains(&copy, b"siGN")
    );
}

#[test]
fn a_conversion_names_what_it_leaves_behind() {
    for (name, output, lost) in [
        ("geotiff.tif", "out.png", "the georeference"),
        ("tiff-with-exif.tif", "out.png", "EXIF; the GPS position"),
        ("grey8-with-green-lut.tif", "out.png", "the colour table"),
        ("xmp-panorama.jpg", "out.tif", "XMP"),
        (
            "pixel-aspect-32-27.jpg",
            "out.ppm",
            "the shape of the pixels",
        ),
    ] {
        Folder::with_field(&[name]).warns(&format!("filter {name} {output}"), lost);
    }
    // Zero is black everywhere else, so the values turn round and the picture looks the same.
    let [original, _] = copied("min-is-white.tif");
    let first = original[tiff(&original).get_tag_u64(Tag::StripOffsets).unwrap() as usize];
    assert_eq!(pictures("min-is-white.tif")[0].1[0], 255 - u16::from(first));
}

#[test]
fn bmp_goes_there_and_back() {
    let folder = Folder::with_field(&["camera-frame.bmp"]);
    folder.copy("authors/camera.png", "grey.png");
    for name in ["camera-frame.bmp", "grey.png"] {
        folder.ok(&format!("filter {name} copy.bmp -n 0"));
        assert!(
            folder.read("copy.bmp").starts_with(b"BM")
                && folder.as_pnm("copy.bmp") == folder.as_pnm(name)
        );
    }
    // As OpenMV saves RGB565: from the top down, with masks.
    let words = [
        74u32,
        0,
        66,
        40,
        1,
        -2i32 as u32,
        16 << 16 | 1,
        3,
        0,
        0,
        0,
        0,
        0,
        0xF800,
        0x7E0,
        0x1F,
        0xF800,
        0x07FF,
    ];
    folder.write(
        "565.bmp",
        [&b"BM"[..], words.map(u32::to_le_bytes).as_flattened()].concat(),
    );
    assert_eq!(
        parse_pnm(&folder.as_pnm("565.bmp"))[0].1,
        [255, 0, 0, 0, 255, 255]
    );
}

#[test]
fn fields_are_filtered_apart() {
    let folder = Folder::with_field(&["interlaced.y4m"]);
    let video = folder.read("interlaced.y4m");
    assert!(folder.pipe("filter - -", &video) == video);
    // A frame too large to hold, with an odd number of lines.
    let lines = (0..6301).flat_map(|y| [if y % 2 == 0 { 200 } else { 60 }; 4000]);
    let video = Vec::from_iter(
        b"YUV4MPEG2 W4000 H6301 Im Cmono\nFRAME Itii\n"
            .iter()
            .copied()
            .chain(lines),
    );
    assert!(folder.pipe("filter - - -n 2", &video) == video);
}

#[test]
fn a_mosaic_in_a_grey_file_keeps_its_colours() {
    let name = "bayer-mosaic-as-grey16.png";
    let folder = Folder::with_field(&[name]);
    let original = folder.as_pnm(name);
    for words in ["filter", "flow", "denoise --noise 30"] {
        folder.ok(&format!("{words} {name} out.png --bayer --bits 10"));
        assert!(folder.as_pnm("out.png") == original, "{words}");
        assert!(
            folder.pipe(&format!("{words} - - --bayer"), &original) == original,
            "{words}"
        );
    }
    assert!(folder.pipe("filter - -", &original) != original);
    folder.fails(
        &format!("filter {name} out.png --bits 9"),
        &[],
        "above maxval 511",
    );
    folder.fails(
        "filter - - --bayer",
        b"P3 1 1 255 1 2 3",
        "--bayer needs one grey channel",
    );
    folder.fails(
        "filter - - --bits 9",
        b"P2 1 1 255 1",
        "--bits 9 is more than",
    );
}

#[test]
fn denoising_invents_no_depth() {
    let name = "depth-with-zero-holes.png";
    let folder = Folder::with_field(&[name]);
    let before = &parse_pnm(&folder.as_pnm(name))[0].1;
    for preset in ["fast", "best"] {
        folder.ok(&format!(
            "denoise {name} out.png --noise 4 --preset {preset}"
        ));
        let after = &parse_pnm(&folder.as_pnm("out.png"))[0].1;
        assert!(
            after != before
                && before.iter().zip(after).all(|(&old, &new)| if old == 0 {
                    new == 0
                } else {
                    old.abs_diff(new) < 20
                })
        );
    }
}

#[test]
fn each_plane_has_its_own_stride() {
    let name = "gstreamer-i420-68x48.raw";
    let folder = Folder::with_field(&[name]);
    let words = format!("filter {name} out.raw --raw yuv420p --size 68x48");
    folder.fails(&words, &[], "if its lines have padding, try --stride 68,36");
    folder.ok(&format!("{words} --stride 68,36"));
    let (before, after) = (folder.read(name), folder.read("out.raw"));
    let (luma, chroma) = (68 * 48, 36 * 48);
    let padding = |frame: &[u8]| {
        Vec::from_iter(
            frame[luma..luma + chroma]
                .chunks(36)
                .map(|line| line[34..].to_vec()),
        )
    };
    assert!(after.len() == before.len() && after != before && padding(&after) == padding(&before));
    folder.fails(
        &format!("{words} --stride 68,33"),
        &[],
        "less than a line's 34 bytes",
    );
    folder.fails(&format!("{words} --stride 68,36,36,36"), &[], "3 planes");
}
