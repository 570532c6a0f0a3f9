//! Bad settings and bad input give typed errors, and harm nothing.

use std::num::NonZeroUsize;

use fastrand::Rng;
use halfwin::{
    Bands, Config, ConfigError, Endian, Format, Frame, FrameError, FrameMut, Kernel, LineError,
    Simd, Stream, U4F4, U14F2, U24F8,
};
use halfwin_host_tests::{cases, library, model};

const BASE: Config = Config::new(Kernel::Wmc, 6).iterations(2);

#[test]
fn each_bad_setting_is_named() {
    let foreign = if cfg!(target_arch = "aarch64") {
        Simd::Avx2
    } else {
        Simd::Neon
    };
    let most = usize::MAX;
    for (config, expected) in [
        (BASE.width(0), ConfigError::Width { width: 0 }),
        (BASE.width(most), ConfigError::Width { width: most }),
        (BASE.step(U4F4::ZERO), ConfigError::Step { sixteenths: 0 }),
        (
            BASE.step(U4F4::lit("1.5")),
            ConfigError::Step { sixteenths: 24 },
        ),
        (BASE.fraction_bits(9), ConfigError::FractionBits { bits: 9 }),
        (
            BASE.fraction_bits(255),
            ConfigError::FractionBits { bits: 255 },
        ),
        (BASE.maxval(0), ConfigError::Maxval { maxval: 0 }),
        (BASE.maxval(256), ConfigError::Maxval { maxval: 256 }),
        (
            BASE.format(Format::GrayRaw12).maxval(99),
            ConfigError::Maxval { maxval: 99 },
        ),
        (
            BASE.format(Format::BayerRaw10),
            ConfigError::WidthMultiple {
                width: 6,
                multiple: 4,
            },
        ),
        (
            BASE.format(Format::Rgb8).luma_only(true),
            ConfigError::LumaOnly,
        ),
        (BASE.simd(foreign), ConfigError::Simd(foreign)),
    ] {
        assert_eq!(Stream::on_heap(config).unwrap_err(), expected);
        assert!(
            config.buffer_len() > 0,
            "sizing bad settings must not overflow"
        );
    }
}

#[test]
fn the_buffer_must_suit_the_settings() {
    let needed = BASE.buffer_len();
    let mut rows = vec![U14F2::ZERO; needed];
    assert_eq!(
        Stream::new(BASE, &mut rows[1..]).unwrap_err(),
        ConfigError::BufferTooSmall {
            needed,
            found: needed - 1
        }
    );
    let deep = BASE.format(Format::Gray16(Endian::Big)).maxval(256);
    assert_eq!(
        Stream::new(deep, &mut rows).unwrap_err(),
        ConfigError::SampleTooNarrow
    );
    assert_eq!(
        Stream::new(BASE, &mut vec![U24F8::ZERO; needed]).unwrap_err(),
        ConfigError::SampleFraction {
            expected: 2,
            found: 8
        }
    );
}

#[test]
fn a_refused_line_leaves_the_frame_intact() {
    for base in cases::matrix() {
        let config = base.width(6).iterations(2).maxval(200);
        let image = cases::pattern(0, 6, 12, 200, &mut Rng::with_seed(16));
        let mut stream = Stream::on_heap(config).unwrap();
        let mut output: Vec<u8> = Vec::new();
        for line in image.to_u8().chunks(6) {
            assert_eq!(
                stream.push(&[0; 5]),
                Err(LineError::Length {
                    expected: 6,
                    found: 5
                })
            );
            assert_eq!(
                stream.push(&[0, 200, 201, 0, 255, 0]),
                Err(LineError::AboveMaxval {
                    index: 2,
                    value: 201,
                    maxval: 200
                })
            );
            output.extend(stream.push(line).unwrap().unwrap_or_default());
        }
        output.extend(stream.flush().unwrap());
        assert_eq!(stream.push(&[0; 6]), Err(LineError::Flushing));
        while let Some(line) = stream.flush() {
            output.extend(line);
        }
        assert_eq!(output, model::filter(&config, &image).to_u8());
    }
}

#[test]
fn a_refused_frame_is_not_written() {
    let config = BASE.maxval(200);
    let mut input = [0u8; 24];
    (input[7], input[23]) = (150, 201);
    let error = LineError::AboveMaxval {
        index: 5,
        value: 201,
        maxval: 200,
    };
    let mut stream = Stream::on_heap(config).unwrap();
    let mut bands = Bands::new(config, NonZeroUsize::MAX).unwrap();
    for (height, stride, expected) in [
        (0, 6, FrameError::Empty),
        (
            4,
            5,
            FrameError::Stride {
                needed: 6,
                found: 5,
            },
        ),
        (
            4,
            7,
            FrameError::TooShort {
                needed: 27,
                found: 24,
            },
        ),
        (
            usize::MAX,
            usize::MAX,
            FrameError::TooShort {
                needed: usize::MAX,
                found: 24,
            },
        ),
        (4, 6, FrameError::Line { row: 3, error }),
    ] {
        let mut image = input;
        assert_eq!(
            stream.filter_in_place(FrameMut::new(&mut image, height, stride)),
            Err(expected)
        );
        assert_eq!(
            bands.filter_in_place(FrameMut::new(&mut image, height, stride)),
            Err(expected)
        );
        assert_eq!(image, input);
    }

    let mut output = [0u8; 18];
    let (two, three) = (Frame::new(&input, 2, 6), Frame::new(&input, 3, 6));
    let heights = FrameError::Heights {
        input: 2,
        output: 3,
    };
    assert_eq!(
        stream.filter_frame(two, FrameMut::new(&mut output, 3, 6)),
        Err(heights)
    );
    stream.push(&[0; 6]).unwrap();
    assert_eq!(
        stream.filter_frame(three, FrameMut::new(&mut output, 3, 6)),
        Err(FrameError::Busy)
    );
    stream.reset();
    stream
        .filter_frame(three, FrameMut::new(&mut output, 3, 6))
        .unwrap();
    assert_eq!(output[..], library::filter_bytes(&config, &input[..18]));
}

#[test]
fn one_line_may_have_any_stride() {
    let mut line = [1u8, 9, 1, 9, 1, 9];
    let expected = library::filter_bytes(&BASE, &line);
    let mut bands = Bands::new(BASE, NonZeroUsize::MAX).unwrap();
    bands
        .filter_in_place(FrameMut::new(&mut line, 1, usize::MAX))
        .unwrap();
    assert_eq!(line[..], expected);
}
