//! Denoising across frames gives the bits of its definition, however the frames are fed to it.

use std::num::NonZeroUsize;

use fastrand::Rng;
use halfwin::video::{Denoising, Filter, Lines, Processor, Role};
use halfwin::{
    ConfigError, Denoise, DenoiseBands, Denoiser, Format, Frame, FrameError, FrameMut, LineError,
    Noise, Preset, ShotNoise, Temporal, U16F16, U28F4,
};
use halfwin_host_tests::clips::{self, Clip};
use halfwin_host_tests::denoise::{Job, cases};
use halfwin_host_tests::grid::Image;

use crate::denoise::assert_defined;

const MODES: [Temporal; 2] = [Temporal::Still, Temporal::Moving];

/// A video in every format for each of the `rounds`, which take the modes in turn.
fn random_videos(seed: u64, rounds: usize) -> impl Iterator<Item = (Job, Vec<Vec<u8>>)> {
    let mut rng = Rng::with_seed(seed);
    let modes = MODES.into_iter().cycle().take(rounds);
    let kinds = modes.flat_map(|mode| Format::ALL.iter().map(move |&format| (format, mode)));
    kinds.map(move |(format, mode)| cases::random_video(format, mode, 1..50, &mut rng))
}

#[test]
fn every_format_and_instruction_set_follows_the_definition() {
    for (job, frames) in random_videos(23, 6) {
        assert_defined(job, &frames);
    }
}

#[test]
fn so_does_real_motion_at_each_depth() {
    for (speed, maxval, gain) in [
        ([3, 1], 255, 0),
        ([23, 17], 255, 0),
        ([70, 30], 1023, 0),
        ([1, 5], 65535, 0),
        ([5, 3], 4095, 9),
    ] {
        let mut job = cases::plain(Preset::Fast, f64::from(maxval) / 50.0);
        (job.config, job.shot) = (
            job.config.maxval(maxval).temporal(Temporal::Moving),
            ShotNoise::new(U16F16::from_num(gain), 64),
        );
        let mut frames = Clip::pan(70, 75, 7, speed).noisy(5.0);
        // It stops, and goes back.
        frames[3..].reverse();
        let job = job.fitted(&frames[..1]);
        let deep =
            |frame: &Image| job.to_bytes(&[frame.map(|pixel| pixel * u32::from(maxval) / 255)]);
        assert_defined(job, &Vec::from_iter(frames.iter().map(deep)));
    }
}

#[test]
fn threads_and_single_lines_change_nothing() {
    let frames = Vec::from_iter(
        Clip::pan(40, 333, 6, [5, 19])
            .noisy(8.0)
            .iter()
            .map(Image::to_u8),
    );
    for (temporal, &preset) in MODES
        .into_iter()
        .flat_map(|mode| Preset::ALL.iter().map(move |preset| (mode, preset)))
    {
        for config in [
            Denoise::new(preset, 40),
            Denoise::new(preset, 40).format(Format::Bayer8),
            Denoise::new(preset, 20).format(Format::Yuyv),
        ] {
            let job = Job {
                config: config.temporal(temporal),
                ..cases::plain(preset, 8.0)
            };
            let expected = job.filter_video(&frames);
            for threads in [1, 2, 3, 7] {
                let mut bands =
                    DenoiseBands::new(job.config, NonZeroUsize::new(threads).unwrap()).unwrap();
                bands.set_noise(job.noise);
                for _ in 0..2 {
                    for (index, mut frame) in frames.iter().cloned().enumerate() {
                        bands
                            .filter_in_place(FrameMut::new(&mut frame, 333, 40))
                            .unwrap();
                        assert!(
                            frame == expected[index],
                            "frame {index} of {job:?} on {threads}"
                        );
                    }
                    bands.reset();
                }
            }

            let mut rows = vec![0; job.config.buffer_len()];
            let mut filter =
                Denoiser::with_history(job.config, &mut rows, vec![0; job.config.history_len(400)])
                    .unwrap();
            filter.set_noise(job.noise);
            for (frame, expected) in frames.iter().zip(&expected) {
                let mut found = Vec::new();
                for line in frame.chunks(40) {
                    found.extend(
                        filter
                            .push(line)
                            .unwrap()
                            .unwrap_or_default()
                            .iter()
                            .copied(),
                    );
                }
                while let Some(line) = filter.flush() {
                    found.extend(line);
                }
                assert!(found == *expected, "{job:?}");
            }
        }
    }
}

#[test]
fn the_first_frame_and_the_first_after_a_break_are_as_without_it() {
    for (job, frames) in random_videos(24, 4) {
        let (len, mut rows) = (job.config.line_bytes(), vec![0; job.config.buffer_len()]);
        let height = frames[0].len() / len;
        let mut filter = Denoiser::with_history(
            job.config,
            &mut rows,
            vec![0; job.config.history_len(height + 1)],
        )
        .unwrap();
        filter.set_noise(job.noise);
        filter.set_shot_noise(job.shot);
        let taller = [&frames[3], &frames[3][..len]].concat();
        for (index, frame) in [&frames[0], &frames[1], &frames[2], &taller]
            .into_iter()
            .enumerate()
        {
            if index == 2 {
                filter.push(&frame[..len]).unwrap();
            }
            if index == 1 || index == 2 {
                filter.reset();
            }
            let alone = Job {
                config: job.config.temporal(Temporal::Off),
                ..job
            }
            .filter_bytes(frame);
            let mut found = frame.clone();
            filter
                .filter_in_place(FrameMut::new(&mut found, frame.len() / len, len))
                .unwrap();
            assert_eq!(found, alone, "frame {index} of {job:?}");
        }
    }
}

#[test]
fn a_stream_takes_frames_of_any_height_that_fits() {
    let mut rng = Rng::with_seed(25);
    for (temporal, format) in MODES
        .into_iter()
        .flat_map(|mode| [(mode, Format::Gray8), (mode, Format::Bayer8)])
    {
        let config = Denoise::new(Preset::Fast, 20)
            .format(format)
            .temporal(temporal);
        let mut rows = vec![0xFFFF; config.buffer_len()];
        let mut filter =
            Denoiser::with_history(config, &mut rows, vec![0xFF; config.history_len(70)]).unwrap();
        filter.set_noise(Noise::new(U28F4::lit("5")));
        for _ in 0..200 {
            let (height, mut count) = (rng.usize(1..=70), 0);
            for _ in 0..height {
                count += filter
                    .push(&[90; 20])
                    .unwrap()
                    .map_or(0, |line| usize::from(line == [90; 20]));
            }
            while let Some(line) = filter.flush() {
                count += usize::from(line == [90; 20]);
            }
            assert_eq!(count, height);
        }
    }
}

#[test]
fn a_missing_or_short_history_is_an_error() {
    const DENOISE: Denoise = Denoise::new(Preset::Fast, 32).temporal(Temporal::Still);
    let lengths = [
        DENOISE,
        DENOISE.temporal(Temporal::Moving),
        DENOISE.temporal(Temporal::Off),
        DENOISE.format(Format::BayerRaw10),
        DENOISE.format(Format::Rgba8),
    ];
    assert_eq!(
        lengths.map(|config| config.history_len(10)),
        [640, 720, 0, 960, 1920]
    );

    let mut rows = [0; DENOISE.buffer_len()];
    assert_eq!(
        Denoiser::new(DENOISE, &mut rows).unwrap_err(),
        ConfigError::History
    );
    assert_eq!(
        Denoiser::with_history(DENOISE, &mut rows, [0; 63]).unwrap_err(),
        ConfigError::History
    );
    let mut filter =
        Denoiser::with_history(DENOISE, &mut rows, [0; DENOISE.history_len(2)]).unwrap();
    let (mut frame, error) = ([7u8; 96], LineError::HistoryFull);
    assert_eq!(
        filter.filter_in_place(FrameMut::new(&mut frame, 3, 32)),
        Err(FrameError::Line { row: 2, error })
    );
    for _ in 0..2 {
        assert_eq!(
            [(); 3].map(|()| filter.push(&[7; 32]).err()),
            [None, None, Some(error)]
        );
        assert_eq!(
            [(); 3].map(|()| filter.flush().is_some()),
            [true, true, false]
        );
    }
}

fn settings(temporal: Temporal) -> Filter {
    let mut settings = Denoising::new(Preset::Fast);
    (settings.sigma, settings.temporal) = (Some(U28F4::lit("8")), temporal);
    Filter::Denoise(settings)
}

const GREY: Lines = Lines::new(Format::Gray8, 48, 255);

fn through(video: &mut Processor, planes: &[(Lines, &Image)]) -> Vec<Vec<u8>> {
    let mut bytes = Vec::from_iter(planes.iter().map(|plane| plane.1.to_u8()));
    let height = planes[0].1.height;
    video
        .start_frame(planes[0].0, Frame::new(&bytes[0], height, 48))
        .unwrap();
    for (bytes, (lines, _)) in bytes.iter_mut().zip(planes) {
        video
            .filter_in_place(*lines, FrameMut::new(bytes, height, 48))
            .unwrap();
    }
    bytes
}

#[test]
fn each_plane_and_field_of_a_video_has_its_own_history() {
    let all = Clip::pan(48, 40, 12, [0, 0]).noisy(8.0);
    let chroma = GREY.role(Role::Chroma);
    let alone = |lines: Lines, frames: &[Image]| {
        let job = Job {
            config: lines.denoise(Preset::Fast).temporal(Temporal::Still),
            ..cases::plain(Preset::Fast, 8.0)
        };
        job.filter_video(&Vec::from_iter(frames.iter().map(Image::to_u8)))
    };
    let new = || Processor::new(settings(Temporal::Still), NonZeroUsize::new(2).unwrap());
    let (mut planar, mut woven, mut alternate) = (new(), new(), new());
    let expected = [
        alone(GREY, &all[..4]),
        alone(chroma, &all[4..8]),
        alone(chroma, &all[8..]),
        alone(GREY, &all[8..]),
    ];
    woven.set_interlaced(true);
    for time in 0..4 {
        let found = through(
            &mut planar,
            &[
                (GREY, &all[time]),
                (chroma, &all[4 + time]),
                (chroma, &all[8 + time]),
            ],
        );
        assert!((0..3).all(|plane| found[plane] == expected[plane][time]));

        let frame = Image::from_fn(48, 80, |x, y| all[8 * (y % 2) + time][(x, y / 2)]);
        let found = through(&mut woven, &[(GREY, &frame)]).remove(0);
        for (field, expected) in [&expected[0][time], &expected[3][time]]
            .into_iter()
            .enumerate()
        {
            assert!(
                found
                    .chunks(48)
                    .skip(field)
                    .step_by(2)
                    .eq(expected.chunks(48))
            );
            alternate.set_bottom_field(field == 1);
            assert!(through(&mut alternate, &[(GREY, &all[8 * field + time])])[0] == *expected);
        }
    }
}

#[test]
fn a_video_starts_afresh_after_a_reset_an_error_or_a_pause() {
    let frames = Clip::pan(48, 40, 2, [0, 0]).noisy(8.0);
    let fresh = clips::denoised(Preset::Fast, Temporal::Off, 8.0, &frames)[1].to_u8();
    let breaks: [&dyn Fn(&mut Processor); 5] = [
        &|_| (),
        &Processor::reset,
        &|video| {
            assert!(
                video
                    .filter_in_place(GREY, FrameMut::new(&mut [0u8; 5], 40, 48))
                    .is_err()
            )
        },
        &|video| drop(through(video, &[(GREY, &frames[0].crop(0, 0, 48, 30))])),
        &|video| {
            video.set_filter(settings(Temporal::Off));
            through(video, &[(GREY, &frames[0])]);
            video.set_filter(settings(Temporal::Still));
        },
    ];
    for (index, interrupt) in breaks.into_iter().enumerate() {
        let mut video = Processor::new(settings(Temporal::Still), NonZeroUsize::MIN);
        through(&mut video, &[(GREY, &frames[0])]);
        interrupt(&mut video);
        assert_eq!(
            through(&mut video, &[(GREY, &frames[1])])[0] == fresh,
            index > 0,
            "{index}"
        );
    }
}
