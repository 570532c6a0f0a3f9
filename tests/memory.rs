//! Small frames through every kind of row loop, in memory of exactly the stated size.
//!
//! `cargo xtask test memory` runs this under Miri or Valgrind, which are slow, hence the sizes.

use halfwin::{
    Config, Denoise, Denoiser, Flow, Format, FrameMut, Kernel, Noise, Preset, Sample, Simd, Stream,
    Sweep, Temporal, U28F4,
};

const HEIGHT: usize = 3;

fn frame(line_bytes: usize) -> Vec<u8> {
    let mut bytes = vec![0; HEIGHT * line_bytes];
    fastrand::Rng::with_seed(5).fill(&mut bytes);
    bytes
}

fn filtered<S: Sample>(config: Config) -> Vec<u8> {
    let (mut rows, mut pixels) = (
        vec![S::zeroed(); config.buffer_len()],
        frame(config.line_bytes()),
    );
    let frame = FrameMut::new(&mut pixels, HEIGHT, config.line_bytes());
    Stream::new(config, &mut rows)
        .unwrap()
        .filter_in_place(frame)
        .unwrap();
    pixels
}

/// Every instruction set and lane width must stay inside the memory, and agree.
fn check(config: Config) {
    let expected = filtered::<u32>(config.simd(Simd::Portable));
    assert_ne!(expected, frame(config.line_bytes()));
    for config in Simd::available().map(|simd| config.simd(simd)) {
        assert_eq!(filtered::<u32>(config), expected, "{config:?}");
        if config.fits_16_bits() {
            assert_eq!(filtered::<u16>(config), expected, "{config:?}");
        }
    }
}

#[test]
fn sweeps_stay_inside_their_rows() {
    // A width of whole vectors leaves the least padding.
    for (sweep, width) in [
        (Sweep::Simultaneous, 32),
        (Sweep::FourColor, 64),
        (Sweep::FourColor, 3),
    ] {
        check(Config::new(Kernel::Wmc, width).sweep(sweep).iterations(1));
    }
    for &kernel in Kernel::ALL.iter().chain(&[Kernel::DENOISE]) {
        check(Config::new(kernel, 3).iterations(1));
    }
}

#[test]
fn the_flow_stays_inside_its_rows() {
    let config = Config::new(Kernel::Flow(Flow::DENOISE), 3).iterations(1);
    check(config.format(Format::Rgb8));
}

#[test]
fn the_denoiser_stays_inside_its_rows() {
    let wide = Format::Gray16(halfwin::Endian::Little);
    for config in [
        Denoise::new(Preset::Best, 2).format(Format::Rgb8),
        Denoise::new(Preset::Fast, 32),
        // RGB is unpacked in groups of 16, and the last overlaps.
        Denoise::new(Preset::Fast, 17).format(Format::Rgb8),
        Denoise::new(Preset::Fast, 3).format(wide),
        Denoise::new(Preset::Fast, 5).temporal(Temporal::Still),
    ] {
        let results = Vec::from_iter(Simd::available().map(|simd| {
            let (mut rows, mut pixels) = (vec![0; config.buffer_len()], frame(config.line_bytes()));
            let history = vec![0; config.history_len(HEIGHT)];
            let mut filter = Denoiser::with_history(config.simd(simd), &mut rows, history).unwrap();
            filter.set_noise(Noise::new(U28F4::MAX));
            filter
                .filter_in_place(FrameMut::new(&mut pixels, HEIGHT, config.line_bytes()))
                .unwrap();
            pixels
        }));
        assert_ne!(results[0], frame(config.line_bytes()));
        assert!(
            results.iter().all(|result| *result == results[0]),
            "{config:?}"
        );
    }
}

#[test]
#[cfg(feature = "std")]
fn threads_let_go_of_each_frame() {
    let config = Config::new(Kernel::Bernstein, 2)
        .sweep(Sweep::Simultaneous)
        .iterations(1)
        .simd(Simd::Portable);
    let run = |threads: usize| {
        let mut bands = halfwin::Bands::new(config, threads.try_into().unwrap()).unwrap();
        Vec::from_iter((0..3).map(|_| {
            let mut pixels = frame(8);
            bands
                .filter_in_place(FrameMut::new(&mut pixels, 4 * HEIGHT, 2))
                .unwrap();
            pixels
        }))
    };
    assert_eq!(run(3), run(1));
}
