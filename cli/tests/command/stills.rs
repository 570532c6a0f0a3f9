//! Image files as people have them.

use std::io::Cursor;

use halfwin::{Config, Endian, Format, Kernel};
use png::{BitDepth, ColorType};

use crate::support::{Folder, deep_noise, filtered, noise, pnm};

const BASE: Config = Config::new(Kernel::Wmc, 12);

fn png(
    colour: ColorType,
    depth: BitDepth,
    pixels: &[u8],
    prepare: impl Fn(&mut png::Encoder<&mut Vec<u8>>),
) -> Vec<u8> {
    let mut file = Vec::new();
    let row = (12 * colour.samples() * depth as usize).div_ceil(8);
    let mut encoder = png::Encoder::new(&mut file, 12, (pixels.len() / row) as u32);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    prepare(&mut encoder);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(pixels)
        .unwrap();
    file
}

fn read_png(file: &[u8]) -> (png::Info<'static>, Vec<u8>) {
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    (reader.info().clone(), pixels)
}

#[test]
fn every_kind_of_png_keeps_its_depth_and_alpha_also_through_tiff() {
    let folder = Folder::new();
    for (colour, narrow, wide) in [
        (
            ColorType::Grayscale,
            Format::Gray8,
            Format::Gray16(Endian::Big),
        ),
        (
            ColorType::GrayscaleAlpha,
            Format::GrayAlpha8,
            Format::GrayAlpha16(Endian::Big),
        ),
        (ColorType::Rgb, Format::Rgb8, Format::Rgb16(Endian::Big)),
        (ColorType::Rgba, Format::Rgba8, Format::Rgba16(Endian::Big)),
    ] {
        for (depth, config) in [
            (BitDepth::Eight, BASE.format(narrow)),
            (BitDepth::Sixteen, BASE.format(wide)),
        ] {
            let pixels = noise(9 * config.line_bytes(), 3);
            folder.write("in.JPG", png(colour, depth, &pixels, |_| {}));
            folder.ok("filter in.JPG middle.TIF");
            folder.ok("filter middle.TIF out.PNG -n 0");
            let (info, result) = read_png(&folder.read("out.PNG"));
            assert_eq!((info.color_type, info.bit_depth), (colour, depth));
            assert_eq!(result, filtered(&config, &pixels));
            if config.format == Format::Rgba8 {
                assert!(
                    result
                        .iter()
                        .zip(&pixels)
                        .skip(3)
                        .step_by(4)
                        .all(|(new, old)| new == old)
                );
            }
        }
    }
}

#[test]
fn a_palette_is_expanded_and_gamma_is_kept() {
    let file = png(ColorType::Indexed, BitDepth::One, &[0x80, 0], |encoder| {
        encoder.set_palette(&[1, 2, 3, 4, 5, 6][..]);
        encoder.set_trns(&[7][..]);
        encoder.set_source_gamma(png::ScaledFloat::new(0.25));
    });
    let (info, pixels) = read_png(&Folder::new().pipe("filter - - -n 0", &file));
    assert_eq!(pixels[..8], [4, 5, 6, 255, 1, 2, 3, 7]);
    assert_eq!(info.gama_chunk, Some(png::ScaledFloat::new(0.25)));
}

#[test]
fn maxval_4095_is_kept_by_pgm_and_tiff_and_scaled_aloud_for_png() {
    let (folder, config) = (
        Folder::new(),
        BASE.width(7)
            .format(Format::Gray16(Endian::Big))
            .maxval(4095),
    );
    let pixels = deep_noise(7 * 5, 4095);
    let expected = pnm(&config, &filtered(&config, &pixels));
    folder.write("in.pgm", pnm(&config, &pixels));
    folder.ok("filter in.pgm out.pgm");
    assert_eq!(folder.read("out.pgm"), expected);
    folder.ok("filter in.pgm out.tif");
    assert_eq!(folder.as_pnm("out.tif"), expected);

    folder.write("white.pgm", "P2 2 1 4095 4095 0");
    folder.warns("filter white.pgm out.png -n 0", "scaled up to 65535");
    assert_eq!(read_png(&folder.read("out.png")).1, [255, 255, 0, 0]);
}

#[test]
fn a_big_endian_12_bit_tiff_is_read_as_a_bit_stream() {
    let mut file = b"MM\0*\0\0\0\x0e\xAB\xCD\xEF\x12\x34\x56\0\x07".to_vec();
    for (tag, value) in [
        (256u16, 4u16),
        (257, 1),
        (258, 12),
        (262, 1),
        (273, 8),
        (278, 1),
        (279, 6),
    ] {
        file.extend(
            [tag, 3, 0, 1, value, 0]
                .iter()
                .flat_map(|word| word.to_be_bytes()),
        );
    }
    file.extend([0; 4]);
    let folder = Folder::new();
    folder.write("in.tif", file);
    assert_eq!(
        folder.as_pnm("in.tif"),
        b"P5\n4 1\n4095\n\x0A\xBC\x0D\xEF\x01\x23\x04\x56"
    );
}

#[test]
fn every_page_of_a_tiff_is_filtered() {
    let folder = Folder::new();
    let pages = [noise(12 * 5, 4), noise(12 * 3, 5)];
    folder.write(
        "in.pgm",
        pages.each_ref().map(|page| pnm(&BASE, page)).concat(),
    );
    folder.ok("filter in.pgm in.tif -n 0");
    folder.ok("filter in.tif out.tif");
    assert_eq!(
        folder.as_pnm("out.tif"),
        pages
            .map(|page| pnm(&BASE, &filtered(&BASE, &page)))
            .concat()
    );
    folder.fails("filter in.tif out.png", &[], "more than one image");
}

/// 16x8 pixels, bright in the top left quarter.
fn jpeg(orientation: u8, icc: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut file, 100);
    let exif = [
        b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0",
        &[orientation][..],
        &[0; 6],
    ]
    .concat();
    encoder.add_exif_metadata(&exif).unwrap();
    encoder.add_icc_profile(icc).unwrap();
    let pixels: Vec<u8> = (0..128)
        .map(|i| if i % 16 < 8 && i / 16 < 4 { 250 } else { 5 })
        .collect();
    encoder
        .encode(&pixels, 16, 8, jpeg_encoder::ColorType::Luma)
        .unwrap();
    file
}

#[test]
fn a_jpeg_displays_the_same_way_up_and_in_the_same_colours() {
    let (folder, icc) = (Folder::new(), noise(70_000, 6));
    // Where the stored top left corner is shown: right or not, bottom or not.
    let corners = [
        (0, 0),
        (1, 0),
        (1, 1),
        (0, 1),
        (0, 0),
        (1, 0),
        (1, 1),
        (0, 1),
    ];
    for (orientation, (right, bottom)) in (1..=8).zip(corners) {
        folder.write("in.jpg", jpeg(orientation, &icc));
        for route in ["direct.png", "kept.jpg", "turned.tif"] {
            folder.ok(&format!("filter in.jpg {route} -n 1"));
            folder.ok(&format!("filter {route} out.png -n 0"));
            let (info, pixels) = read_png(&folder.read("out.png"));
            let (width, height) = (info.width as usize, info.height as usize);
            assert_eq!(
                (width, height),
                if orientation < 5 { (16, 8) } else { (8, 16) }
            );
            assert!(
                pixels[bottom * (height - 1) * width + right * (width - 1)] > 200,
                "{orientation} by {route}"
            );
            assert!(info.icc_profile.as_deref() == Some(&icc[..]));
            assert!(info.exif_metadata.is_none_or(|exif| exif[19] == 1));
        }
    }
    folder.warns("filter in.jpg out.pgm", "ICC profile");
}

#[test]
fn nothing_is_dropped_silently() {
    let folder = Folder::new();
    let rgba = png(ColorType::Rgba, BitDepth::Eight, &[0; 48], |_| {});
    folder.fails("filter - out.jpg", b"P2 1 1 256 0", "more than 8 bits");
    folder.fails("filter - out.jpg", &rgba, "alpha");
    folder.fails("filter - out.ppm", &rgba, "alpha");
    folder.fails(
        "filter - out.pgm",
        b"P3 1 1 255 1 2 3",
        "PGM cannot hold colour",
    );
    folder.fails("filter - out.gif", &rgba, "the extension must be");
    folder.fails(
        "filter - out.png",
        b"YUV4MPEG2 W1 H1\n",
        "cannot write Y4M video as PNG",
    );
    assert!(folder.names().is_empty());
}

#[test]
fn damaged_and_foreign_files_are_named() {
    let folder = Folder::new();
    folder.copy("authors/camera.png", "in.png");
    folder.ok("filter in.png in.jpg");
    folder.ok("filter in.png in.tif");
    for (name, format) in [
        ("in.png", "as PNG"),
        ("in.jpg", "as JPEG"),
        ("in.tif", "as TIFF"),
    ] {
        let file = folder.read(name);
        for len in [20, file.len() / 2, file.len() - 200] {
            folder.fails("filter - out.png", &file[..len], format);
        }
    }
    for (file, expected) in [
        (&b""[..], "empty"),
        (b"GIF89a", "GIF is not supported"),
        (b"P4 1 1 ", "PBM"),
        (b"hello", "--raw and --size"),
        (b"P5 1 1 0 x", "maxval 0"),
        (b"P5 1 1 100 x", "above maxval 100"),
        (b"P2 1 1 100 101", "above maxval 100"),
        (b"P5 -1 1 255 x", "width"),
        (b"P5\r\n1 1\r\n255\r\nx", "CR LF"),
    ] {
        folder.fails("filter - out.png", file, expected);
        folder.fails("filter - out.pgm", file, expected);
    }
    folder.fails("filter missing.png out.png", &[], "cannot read missing.png");
    assert_eq!(folder.names(), ["in.jpg", "in.png", "in.tif"]);
}

#[test]
fn a_header_that_promises_a_huge_image_is_refused() {
    let folder = Folder::new();
    let mut png = Vec::new();
    let mut writer = png::Encoder::new(&mut png, 30_000, 30_000)
        .write_header()
        .unwrap();
    writer.write_chunk(png::chunk::IDAT, &[0x78, 0x9C]).unwrap();
    drop(writer);
    folder.fails("filter - out.png", &png, "cannot hold");

    let mut jpeg = jpeg(1, &[0]);
    let frame = jpeg
        .windows(2)
        .position(|marker| marker == [0xFF, 0xC0])
        .unwrap();
    jpeg[frame + 5..][..4].fill(0x70);
    folder.fails("filter - out.png", &jpeg, "cannot hold");

    folder.fails(
        "filter - out.png",
        b"P5 30000 30000 255 x",
        "expected 900000000 bytes",
    );
    folder.fails("filter - out.pgm", b"P5 1000000 16000000 255 x", "found 1");
    folder.fails(
        "filter - out.pgm",
        b"P5 9999999999 1 255 x",
        "outside the limits",
    );
    folder.fails(
        "filter - out.y4m",
        b"YUV4MPEG2 W1000000 H1000000\nFRAME\nx",
        "found 1",
    );
}

#[test]
fn the_contact_sheet_has_a_row_for_each_kernel() {
    let folder = Folder::new();
    folder.copy("photos/chelsea.png", "in.png");
    folder.ok("filter in.png sheet.png --contact-sheet");
    folder.ok("filter in.png whole.png -k tv -n 3");
    let ((info, sheet), (_, whole)) = (
        read_png(&folder.read("sheet.png")),
        read_png(&folder.read("whole.png")),
    );
    assert_eq!((info.width, info.height), (5 * 260 - 4, 9 * 276));
    let cell = &sheet[3 * ((2 * 276 + 20) * 1296 + 2 * 260)..][..3 * 256];
    assert_eq!(cell, &whole[3 * (22 * 451 + 96)..][..3 * 256]);
}
