use std::num::NonZeroUsize;

use fastrand::Rng;
use halfwin::{
    Bands, Border, Config, ConfigError, Endian, Flow, Format, FrameMut, I16F16, Kernel, Simd,
    Stream, Sweep, U16F16, VolumeFlow,
};
use halfwin_host_tests::float::flow;
use halfwin_host_tests::grid::{Grid, Image};
use halfwin_host_tests::{cases, formats, library, noise, photos};

use crate::{largest_difference, photo};

fn settings(k: f64, time: f64) -> (Flow, f64, f64) {
    let flow = Flow::new(U16F16::from_num(k), U16F16::from_num(time)).unwrap();
    (flow, flow.k().to_num(), flow.time_step().to_num())
}

/// Each channel's samples after the flow, as levels from 0 to 255.
fn flowed(config: Config, channels: &[Image]) -> Vec<Grid<f64>> {
    let format = if channels.len() == 1 {
        Format::Gray16
    } else {
        Format::Rgb16
    };
    let config = config
        .width(channels[0].width)
        .format(format(Endian::NATIVE));
    let mut rows = vec![u32::MAX; config.buffer_len()];
    let (mut stream, mut results) = (
        Stream::new(config, &mut rows).unwrap(),
        vec![Vec::new(); channels.len()],
    );
    let mut keep = |stream: &Stream<&mut [u32]>| {
        (0..channels.len()).for_each(|c| results[c].extend(stream.samples(c)))
    };
    for y in 0..channels[0].height {
        let line: Vec<_> = (0..config.width)
            .flat_map(|x| channels.iter().map(move |channel| channel[(x, y)] as u16))
            .collect();
        stream.push_u16(&line).unwrap();
        keep(&stream);
    }
    while stream.flush().is_some() {
        keep(&stream);
    }
    let level = |sample| f64::from(sample) / 256.0 * 255.0 / f64::from(config.max_pixel());
    results
        .into_iter()
        .map(|values| {
            Image {
                values,
                ..channels[0]
            }
            .map(level)
        })
        .collect()
}

#[test]
fn one_step_of_grey_and_of_colour_matches_the_general_formula() {
    let mut rng = Rng::with_seed(61);
    for round in 0..240 {
        let (flow, k, time) = settings(
            [0.0, 0.01, 0.05, 1.0, 16.0][round % 5],
            0.01 + 0.24 * rng.f64(),
        );
        let (maxval, count) = ([255, 1023, 65535][round % 3], 1 + round % 2 * 2);
        let (kind, width, height) = (
            rng.usize(..),
            if round % 7 == 0 {
                rng.usize(126..260)
            } else {
                rng.usize(1..20)
            },
            rng.usize(1..5),
        );
        let channels: Vec<_> = (0..count)
            .map(|_| cases::pattern(kind, width, height, maxval, &mut rng))
            .collect();
        let border = if rng.u8(..4) == 0 {
            Border::Keep
        } else {
            Border::Replicate
        };
        let found = flowed(
            Config::new(Kernel::Flow(flow), 1)
                .iterations(1)
                .maxval(maxval)
                .border(border),
            &channels,
        );

        let levels: Vec<_> = channels
            .iter()
            .map(|channel| channel.map(|pixel| f64::from(pixel) * 255.0 / f64::from(maxval)))
            .collect();
        for ((found, mut expected), before) in
            found.iter().zip(flow::step(&levels, k, time)).zip(&levels)
        {
            before
                .positions()
                .filter(|&(x, y)| border == Border::Keep && before.on_border(x, y))
                .for_each(|at| expected[at] = before[at]);
            // Half a sample, and f32's rounding.
            let bound = 0.5 / 256.0 * 255.0 / f64::from(maxval) + 2e-4;
            let error = largest_difference(&found.values, &expected.values);
            assert!(
                error <= bound,
                "k {k}, {count} channels, maxval {maxval}: {error}"
            );
        }
    }
}

#[test]
fn twenty_steps_stay_within_a_fraction_of_a_level() {
    let colour = photos::read(&photos::data("noisy.png")).unwrap();
    let (flow, k, time) = settings(0.05, 0.1);
    for channels in [
        vec![photo(40, 30, 25.0)],
        colour
            .iter()
            .map(|channel| channel.crop(110, 90, 40, 30))
            .collect(),
    ] {
        let levels = channels
            .iter()
            .map(|channel| channel.map(f64::from))
            .collect();
        let expected: Vec<_> = (0..20).fold(levels, |levels, _| flow::step(&levels, k, time));
        for (found, expected) in flowed(Config::new(Kernel::Flow(flow), 1).maxval(255), &channels)
            .iter()
            .zip(expected)
        {
            let error = largest_difference(&found.values, &expected.values);
            assert!(error < 0.1, "{error}");
        }
    }
}

#[test]
fn a_small_scale_gives_the_heat_equation() {
    let image = photo(30, 30, 10.0);
    let heat = |image: Grid<f64>, _| {
        Grid::from_fn(30, 30, |x, y| {
            let [_, n, _, w, u, e, _, s, _] = image.window(x, y);
            u + 0.125 * (n + w + e + s - 4.0 * u)
        })
    };
    let expected = (0..8).fold(image.map(f64::from), heat);
    for count in [1, 3] {
        let error = |k| {
            let config = Config::new(Kernel::Flow(settings(k, 0.125).0), 1)
                .maxval(255)
                .iterations(8);
            largest_difference(
                &flowed(config, &vec![image.clone(); count])[0].values,
                &expected.values,
            )
        };
        // The departure falls with the square of the scale, down to the samples' rounding.
        let errors = [0.02, 0.002, 0.0].map(error);
        assert!(
            errors[0] > 30.0 * errors[1] && errors[1] > 3.0 * errors[2] && errors[2] < 0.01,
            "{errors:?}"
        );
    }
}

#[test]
fn a_volume_matches_the_general_formula() {
    let mut rng = Rng::with_seed(62);
    for round in 0..60 {
        let (flow, k, time) = settings([0.0, 0.05, 1.0][round % 3], 1.0 / 6.0);
        let (width, height) = (rng.usize(1..7), rng.usize(1..7));
        let mut buffer = vec![I16F16::MAX; 3 * width * height];
        let mut volume = VolumeFlow::new(flow, width, height, &mut buffer).unwrap();
        // One stream serves one volume after another.
        for depth in [rng.usize(1..6), 1] {
            let slices: Vec<_> = (0..depth)
                .map(|_| cases::pattern(round % 2, width, height, 255, &mut rng))
                .collect();
            let mut found = Vec::new();
            for mut slice in slices.iter().map(library::levels) {
                if volume.push(&mut slice).unwrap() {
                    found.extend(slice);
                }
            }
            let mut last = vec![I16F16::ZERO; width * height];
            assert!(volume.push(&mut last[1..]).is_err() && volume.flush(&mut last).unwrap());
            let found: Vec<f64> = found
                .iter()
                .chain(&last)
                .map(|level| level.to_num())
                .collect();
            let expected = flow::step_volume(
                &slices
                    .iter()
                    .map(|slice| slice.map(f64::from))
                    .collect::<Vec<_>>(),
                k,
                time,
            );
            assert!(
                largest_difference(
                    &found,
                    &expected
                        .into_iter()
                        .flat_map(|slice| slice.values)
                        .collect::<Vec<_>>()
                ) < 2e-4
            );
            assert!(!volume.flush(&mut last).unwrap());
        }
    }
}

#[test]
fn every_format_level_and_thread_count_gives_the_same_bits() {
    let mut rng = Rng::with_seed(63);
    for format in Format::ALL.iter().copied() {
        let config = Config::new(Kernel::Flow(Flow::DENOISE), 140)
            .format(format)
            .iterations(3);
        let frame = formats::random(&config, 40, &mut rng);
        let expected = library::filter_bytes(&config.simd(Simd::Portable), &frame);
        assert!(expected != frame && library::filter_bytes(&config.iterations(0), &frame) == frame);
        let mut found = frame.clone();
        let mut bands = Bands::new(config, NonZeroUsize::new(3).unwrap()).unwrap();
        bands
            .filter_in_place(FrameMut::new(&mut found, 40, config.line_bytes()))
            .unwrap();
        assert!(found == expected, "{format:?}");
        if format == Format::Rgba8 {
            assert!(
                found
                    .iter()
                    .skip(3)
                    .step_by(4)
                    .eq(frame.iter().skip(3).step_by(4))
            );
        }
    }
}

#[test]
fn it_denoises_better_than_the_half_window_filters() {
    let clean = photos::shipped("authors/camera.png");
    let psnr =
        |config| library::filter(&config, &noise::gaussian(&clean, 25.0, 2)).psnr(&clean, 255.0);
    let [wmc, learned, flow] = [
        Config::new(Kernel::Wmc, 1).iterations(6),
        Config::new(Kernel::DENOISE, 1),
        Config::new(Kernel::Flow(Flow::DENOISE), 1),
    ]
    .map(psnr);
    assert!(
        learned > wmc + 0.3 && flow > wmc + 0.5,
        "{wmc} {learned} {flow}"
    );
}

#[test]
fn unstable_settings_are_refused() {
    let new = |k: f64, time: f64| Flow::new(U16F16::from_num(k), U16F16::from_num(time));
    assert_eq!(new(16.1, 0.1), Err(ConfigError::FlowScale));
    assert_eq!(
        [new(1.0, 0.0), new(1.0, 0.26)],
        [Err(ConfigError::TimeStep); 2]
    );
    let config = Config::new(Kernel::Flow(Flow::DENOISE), 4);
    assert_eq!(
        config.sweep(Sweep::FourColor).check(),
        Err(ConfigError::FlowSweep)
    );
    assert_eq!(
        Stream::new(config.fraction_bits(0), &mut [0u16; 9999]).err(),
        Some(ConfigError::SampleTooNarrow)
    );
    let volume = |time, width| {
        VolumeFlow::new(new(1.0, time).unwrap(), width, 2, &mut [I16F16::ZERO; 11]).err()
    };
    assert_eq!(volume(0.2, 1), Some(ConfigError::TimeStep));
    assert_eq!(volume(0.1, 0), Some(ConfigError::Width { width: 0 }));
    assert_eq!(
        volume(0.1, 2),
        Some(ConfigError::BufferTooSmall {
            needed: 12,
            found: 11
        })
    );
}
