//! Camera pixel formats.

use std::num::NonZeroUsize;

use fastrand::Rng;
use halfwin::{
    Bands, Config, ConfigError, Endian, Format, FrameMut, Kernel, LineError, Simd, Stream, U14F2,
    Yuv,
};
use halfwin_host_tests::{cases, formats, library, noise, photos};

#[test]
fn every_format_filters_each_plane_as_an_image_of_its_own() {
    let mut rng = Rng::with_seed(20);
    for format in Format::ALL.iter().copied() {
        for (round, base) in cases::matrix().cycle().take(48).enumerate() {
            // Long lines cross the blocks in which channels are parted.
            let width = if round % 5 == 0 {
                rng.usize(500..1100)
            } else {
                rng.usize(1..12)
            };
            let mut config = cases::vary(base, &mut rng)
                .format(format)
                .width(width)
                .luma_only(rng.bool());
            while let Err(error) = config.check() {
                match error {
                    ConfigError::WidthMultiple { .. } => config.width += 1,
                    ConfigError::Maxval { .. } => config.maxval = None,
                    ConfigError::LumaOnly => config.luma_only = false,
                    other => panic!("{other}"),
                }
            }
            let height = rng.usize(1..if width < 12 { 70 } else { 8 });
            let mut frame = formats::random(&config, height, &mut rng);
            let expected = formats::expected(&config, &formats::unpack(&config, &frame));
            for config in Simd::available().map(|simd| config.simd(simd)) {
                let found = formats::unpack(&config, &library::filter_bytes(&config, &frame));
                assert_eq!(found, expected, "{config:?}");
            }
            let mut bands = Bands::new(config, NonZeroUsize::new(3).unwrap()).unwrap();
            bands
                .filter_in_place(FrameMut::new(&mut frame, height, config.line_bytes()))
                .unwrap();
            assert_eq!(
                formats::unpack(&config, &frame),
                expected,
                "{config:?} in bands"
            );
        }
    }
}

/// The samples of one channel, as a line is unpacked.
fn unpacked(config: Config, line: &[u8], channel: usize) -> Vec<U14F2> {
    let mut rows = vec![U14F2::ZERO; config.iterations(0).buffer_len()];
    let mut stream = Stream::new(config.iterations(0), &mut rows).unwrap();
    assert_eq!(stream.push(line), Ok(Some(line)));
    stream.samples(channel).collect()
}

#[test]
fn rgb565_red_is_red_in_both_byte_orders() {
    for (endian, red) in [(Endian::Big, [0xF8, 0x00]), (Endian::Little, [0x00, 0xF8])] {
        let config = Config::new(Kernel::Wmc, 1).format(Format::Rgb565(endian));
        assert_eq!(
            [0, 1, 2].map(|channel| unpacked(config, &red, channel)[0]),
            [248, 0, 0]
        );
    }
}

#[test]
fn zero_iterations_return_every_rgb565_word() {
    let every: Vec<u8> = (0..=u16::MAX).flat_map(u16::to_be_bytes).collect();
    for bits in 0..=8 {
        let config = Config::new(Kernel::Wmc, 256).format(Format::Rgb565(Endian::Big));
        assert!(library::filter_bytes(&config.iterations(0).fraction_bits(bits), &every) == every);
    }
}

#[test]
fn rgb565_smooths_as_well_as_eight_bits_rounded_to_five() {
    let photo = photos::shipped("authors/camera.png");
    let noisy = noise::gaussian(&photo, 8.0, 21).map(|pixel| ((pixel + 4) / 8).min(31));
    let config = Config::new(Kernel::Wmc, photo.width).iterations(4);
    let wide =
        library::filter(&config, &noisy.map(|pixel| pixel * 8)).map(|pixel| (pixel + 4) / 8 * 8);
    let config = config.format(Format::Rgb565(Endian::Little));
    let blue: Vec<u8> = noisy
        .to_u8()
        .into_iter()
        .flat_map(|blue| [blue, 0])
        .collect();
    let mut packed = photo.clone();
    packed.values = library::filter_bytes(&config, &blue)
        .chunks(2)
        .map(|pair| 8 * u32::from(pair[0]))
        .collect();
    assert!(packed.psnr(&photo, 255.0) > wide.psnr(&photo, 255.0) - 0.05);
}

#[test]
fn mipi_low_bits_start_with_the_first_pixel() {
    let config = Config::new(Kernel::Wmc, 4)
        .format(Format::GrayRaw10)
        .iterations(0)
        .fraction_bits(0);
    for (config, line, expected) in [
        (config, &[0, 0, 0, 0, 0xE4][..], [0, 1, 2, 3]),
        (config, &[1, 2, 3, 0xFF, 0xC0], [4, 8, 12, 1023]),
        (
            config.format(Format::GrayRaw12),
            &[0xAB, 0xDE, 0xFC, 0, 0, 0x21],
            [0xABC, 0xDEF, 1, 2],
        ),
    ] {
        let mut rows = vec![0u32; config.buffer_len()];
        let mut stream = Stream::new(config, &mut rows).unwrap();
        assert_eq!(stream.push(line), Ok(Some(line)));
        assert_eq!(stream.samples(0).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn a_wrong_byte_order_shows_as_a_pixel_above_maxval() {
    let config = Config::new(Kernel::Wmc, 2)
        .format(Format::Bayer16(Endian::Big))
        .maxval(1023);
    let refused = Stream::on_heap(config)
        .unwrap()
        .push(&[0, 0, 0xFF, 0x03])
        .unwrap_err();
    assert_eq!(
        refused,
        LineError::AboveMaxval {
            index: 1,
            value: 0xFF03,
            maxval: 1023
        }
    );
}

#[test]
fn chroma_planes_round_up() {
    let luma = Config::new(Kernel::Wmc, 19);
    let shapes = |yuv: Yuv, luma, stride| -> Vec<_> {
        yuv.planes(luma, 19, stride)
            .map(|p| (p.config.line_bytes(), p.height, p.stride, p.offset))
            .collect()
    };
    assert_eq!(
        shapes(Yuv::Planar420, luma, 19),
        [(19, 19, 19, 0), (10, 10, 10, 361), (10, 10, 10, 461)]
    );
    assert_eq!(
        shapes(Yuv::Planar422, luma, 32),
        [(19, 19, 32, 0), (10, 19, 16, 608), (10, 19, 16, 912)]
    );
    assert_eq!(
        shapes(Yuv::Nv12, luma, 19),
        [(19, 19, 19, 0), (20, 10, 20, 361)]
    );
    let deep = luma.format(Format::Gray16(Endian::Little));
    assert_eq!(shapes(Yuv::Planar420, deep, 38)[1], (20, 10, 20, 722));

    let iterations: Vec<_> = Yuv::Planar444
        .planes(luma.luma_only(true), 19, 19)
        .map(|p| p.config.iterations)
        .collect();
    assert_eq!(iterations, [10, 0, 0]);
}
