//! Every way through the library gives the bits of the naive model.

use std::num::NonZeroUsize;

use fastrand::Rng;
use halfwin::{Bands, Config, Frame, FrameMut, Sample, Simd, Stream, U4F4};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{cases, library, model, photos};

/// Streams through dirty, oddly aligned memory.
fn lent<S: Sample>(config: Config, input: &[u8], rng: &mut Rng) -> Vec<u8> {
    let skip = rng.usize(..40);
    let mut rows = vec![S::zeroed(); skip + config.buffer_len()];
    rng.fill(bytemuck::cast_slice_mut(&mut rows));
    let mut stream = Stream::new(config, &mut rows[skip..]).unwrap();
    library::stream_lines(&mut stream, config.line_bytes(), input)
}

fn check_lanes(config: &Config, image: &Image, rng: &mut Rng) {
    let config = library::fitted(config, image);
    let (input, expected) = (
        library::to_bytes(&config, image),
        model::filter(&config, image),
    );
    for config in Simd::available().map(|simd| config.simd(simd)) {
        let wide = lent::<u32>(config, &input, rng);
        assert_eq!(library::from_bytes(&config, &wide), expected, "{config:?}");
        if config.fits_16_bits() {
            assert!(lent::<u16>(config, &input, rng) == wide, "{config:?}");
        }
    }
}

#[test]
fn every_level_matches_the_model_at_every_width() {
    let mut rng = Rng::with_seed(7);
    for base in cases::matrix() {
        // Four-color halves the width, so this passes twice the widest vector twice.
        for width in 1..=131 {
            let config = cases::vary(base, &mut rng);
            let (kind, height) = (rng.usize(..), rng.usize(1..=20));
            let image = cases::pattern(kind, width, height, config.max_pixel(), &mut rng);
            check_lanes(&config, &image, &mut rng);
        }
    }
}

#[test]
fn every_level_matches_the_model_on_every_tiny_size() {
    let mut rng = Rng::with_seed(8);
    for config in cases::matrix() {
        for (width, height) in (0..36).map(|i| (1 + i % 6, 1 + i / 6)) {
            let image = cases::pattern(0, width, height, 255, &mut rng);
            check_lanes(&config.iterations(rng.u16(1..8)), &image, &mut rng);
        }
    }
}

#[test]
fn every_step_and_precision_matches_the_model_on_extreme_patterns() {
    let mut rng = Rng::with_seed(9);
    for base in cases::matrix() {
        for (step, bits) in (1..=16).flat_map(|step| (0..=8).map(move |bits| (step, bits))) {
            for maxval in [255, 65535] {
                let config = cases::with_maxval(base, maxval).iterations(2);
                let config = config.step(U4F4::from_bits(step)).fraction_bits(bits);
                let image = cases::pattern(rng.usize(..5), 9, 7, maxval, &mut rng);
                check_lanes(&config, &image, &mut rng);
            }
        }
    }
}

#[test]
fn every_level_matches_the_model_on_a_photo() {
    let photo = photos::shipped("authors/camera.png").crop(40, 20, 150, 120);
    for config in cases::matrix() {
        check_lanes(&config, &photo, &mut Rng::with_seed(10));
    }
}

/// Lines `stride` apart, with `fill` between them and nothing after the last.
fn padded(lines: &[u8], len: usize, stride: usize, fill: u8) -> Vec<u8> {
    lines
        .chunks(len)
        .collect::<Vec<_>>()
        .join(&vec![fill; stride - len][..])
}

#[test]
fn frames_and_threads_match_the_model() {
    let mut rng = Rng::with_seed(11);
    for base in cases::matrix().cycle().take(480) {
        let config = cases::vary(base, &mut rng);
        let (width, height) = (rng.usize(1..40), rng.usize(1..90));
        let image = cases::pattern(rng.usize(..2), width, height, config.max_pixel(), &mut rng);
        let config = library::fitted(&config, &image);
        let len = config.line_bytes();
        let (from, to) = (len + rng.usize(..5), len + rng.usize(..5));
        let input = padded(&library::to_bytes(&config, &image), len, from, 0xFF);
        let result = library::to_bytes(&config, &model::filter(&config, &image));
        let source = Frame::new(&input, height, from);
        let blank = padded(&vec![0; result.len()], len, to, 0xAA);

        let mut stream = Stream::on_heap(config).unwrap();
        let (mut output, mut in_place) = (blank.clone(), input.clone());
        stream
            .filter_frame(source, FrameMut::new(&mut output, height, to))
            .unwrap();
        stream
            .filter_in_place(FrameMut::new(&mut in_place, height, from))
            .unwrap();
        let expected = (
            padded(&result, len, to, 0xAA),
            padded(&result, len, from, 0xFF),
        );
        assert!((output, in_place) == expected, "{config:?}");

        let threads = NonZeroUsize::new(rng.usize(1..8)).unwrap();
        let mut bands = Bands::new(config, threads).unwrap();
        let (mut output, mut in_place) = (blank, input.clone());
        bands
            .filter_frame(source, FrameMut::new(&mut output, height, to))
            .unwrap();
        bands
            .filter_in_place(FrameMut::new(&mut in_place, height, from))
            .unwrap();
        assert!(
            (output, in_place) == expected,
            "{config:?} on {threads} threads"
        );
    }
}
