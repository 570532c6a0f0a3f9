//! The denoiser against its definition, its float reference and its promises.

use std::num::NonZeroUsize;

use fastrand::Rng;
use halfwin::{
    Config, ConfigError, Denoise, DenoiseBands, Denoiser, Format, FrameMut, Kernel, LineError,
    Noise, OwnedDenoiser, Preset, ShotNoise, Simd, Stream, U4F4, U16F16, U28F4,
};
use halfwin_host_tests::denoise::{Job, Memory, Model, cases};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{float, formats, library, noise, photos};

fn gray(job: &Job, image: &Image) -> Image {
    job.filter(std::slice::from_ref(image)).remove(0)
}

/// Each instruction set makes of these frames what the definition does.
#[track_caller]
pub fn assert_defined(job: Job, frames: &[Vec<u8>]) {
    let values = |frame: &[u8]| formats::unpack_lines(job.config.format, job.config.width, frame);
    let mut memory = Memory::default();
    let expected = Vec::from_iter(
        frames
            .iter()
            .map(|frame| job.expected_next(&values(frame), &mut memory, &mut Model)),
    );
    for simd in Simd::available() {
        let pinned = Job {
            config: job.config.simd(simd),
            ..job
        };
        for (index, (found, expected)) in pinned
            .filter_video(frames)
            .iter()
            .zip(&expected)
            .enumerate()
        {
            assert_eq!(values(found), *expected, "frame {index} of {pinned:?}");
        }
    }
}

fn colour_photo() -> Vec<Image> {
    let channels = photos::read(&photos::data("photos/astronaut.png")).unwrap();
    channels
        .iter()
        .map(|channel| channel.crop(150, 40, 131, 120))
        .collect()
}

#[test]
fn every_format_and_instruction_set_follows_the_definition() {
    let mut rng = Rng::with_seed(60);
    let grays = [Format::Gray8, Format::Gray16(halfwin::Endian::Little)].repeat(8);
    for &format in Format::ALL.iter().chain(&grays).cycle().take(900) {
        let (job, frame) = cases::random(format, 1..72, &mut rng);
        let values = |frame: &[u8]| formats::unpack_lines(format, job.config.width, frame);
        let expected = job.expected(&values(&frame), &mut Model);
        for simd in Simd::available() {
            let job = Job {
                config: job.config.simd(simd),
                ..job
            };
            assert_eq!(values(&job.filter_bytes(&frame)), expected, "{job:?}");
        }
    }
}

/// A lone pixel makes all its windows give up the most at once, at some height.
#[test]
fn the_largest_sums_of_12_bit_pixels_do_not_overflow() {
    for (&preset, sigma) in Preset::ALL
        .iter()
        .flat_map(|preset| [15.9, 255.9, 2047.0].map(|sigma| (preset, sigma)))
    {
        let mut job = cases::plain(preset, sigma);
        job.config = job.config.maxval(4095);
        let spikes = Image::from_fn(12 * 64, 12, |x, y| {
            if (x % 12, y) == (5, 5) {
                [2730, 4095, 2729]
                    .get(x / 12)
                    .map_or(x as u32 * 5, |&top| top)
            } else {
                0
            }
        });
        let checks = Image::from_fn(12 * 64, 12, |x, y| (x + y) as u32 % 2 * (x as u32 * 5));
        for image in [spikes.map(|value| 4095 - value), spikes, checks] {
            let job = job.fitted(std::slice::from_ref(&image));
            assert_eq!(
                gray(&job, &image),
                job.expected(&image, &mut Model),
                "{job:?}"
            );
        }
    }
}

#[test]
fn fixed_point_is_close_to_the_float_reference() {
    let noisy = noise::gaussian_channels(&colour_photo(), 15.0, 1);
    for (name, job) in cases::parity() {
        for channels in [&noisy[..1], &noisy[..]] {
            for (found, exact) in job
                .filter(channels)
                .iter()
                .zip(float::denoise::filter(&job, channels))
            {
                let psnr = found.psnr(&exact, 255.0);
                assert!(psnr > 50.0, "{name}, {} channels: {psnr}", channels.len());
            }
        }
    }
}

#[test]
fn noise_goes_at_every_depth() {
    let clean = photos::shipped("photos/camera.png").crop(100, 60, 200, 200);
    let noisy = noise::gaussian(&clean, 15.0, 2);
    for (preset, gain) in [(Preset::Fast, 6.0), (Preset::Best, 6.8)] {
        for scale in [1, 4, 16, 257] {
            let mut job = cases::plain(preset, 15.0 * f64::from(scale));
            job.config = job.config.maxval(255 * scale as u16);
            let scaled = |image: &Image| image.map(|pixel| pixel * scale);
            let psnr = gray(&job, &scaled(&noisy)).psnr(&scaled(&clean), 255.0 * f64::from(scale));
            assert!(
                psnr > noisy.psnr(&clean, 255.0) + gain,
                "{preset:?} x{scale}: {psnr}"
            );
        }
    }
}

#[test]
fn no_noise_copies_every_format() {
    let mut rng = Rng::with_seed(61);
    for &format in Format::ALL.iter().cycle().take(100) {
        let (job, frame) = cases::random(format, 1..50, &mut rng);
        assert!(
            Job {
                noise: Noise::NONE,
                shot: ShotNoise::NONE,
                ..job
            }
            .filter_bytes(&frame)
                == frame,
            "{job:?}"
        );
    }
}

#[test]
fn flat_fields_planes_and_strong_steps_stay() {
    for &preset in Preset::ALL {
        for (sigma, level) in [(1.0, 0), (25.0, 77), (127.0, 255)] {
            let flat = Image::from_fn(40, 40, |_, _| level);
            assert_eq!(gray(&cases::plain(preset, sigma), &flat), flat);
            // The replicated border bends a plane, as far in as the layers reach.
            let plane = Image::from_fn(48, 48, |x, y| (60 + 3 * x - y) as u32);
            let inside = |image: &Image| image.crop(15, 15, 18, 18);
            assert_eq!(
                inside(&gray(&cases::plain(preset, sigma), &plane)),
                inside(&plane)
            );
        }
        for degrees in (0..360).step_by(9) {
            let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
            let step = Image::from_fn(40, 40, |x, y| {
                if (x as f64 - 19.3) * cos > (y as f64 - 20.4) * sin {
                    230
                } else {
                    30
                }
            });
            assert_eq!(
                gray(&cases::plain(preset, 10.0), &step),
                step,
                "{preset:?} at {degrees}"
            );
        }
        // A depth map's holes must not be blended into the wall.
        let mut rng = Rng::with_seed(62);
        let holes = Image::from_fn(40, 40, |_, _| 200 * u32::from(rng.bool()));
        assert_eq!(gray(&cases::plain(preset, 4.0), &holes), holes);
    }
}

#[test]
fn turning_mirroring_and_swapping_red_with_blue_commute() {
    let noisy = noise::gaussian_channels(&colour_photo(), 10.0, 1);
    type Change = fn(&[Image]) -> Vec<Image>;
    let changes: [Change; 3] = [
        |channels| channels.iter().map(Image::transposed).collect(),
        |channels| channels.iter().map(Image::mirrored).collect(),
        |channels| channels.iter().rev().cloned().collect(),
    ];
    for (name, job) in cases::parity() {
        for (channels, change) in [&noisy[..1], &noisy[..]]
            .into_iter()
            .flat_map(|channels| changes.map(|change| (channels, change)))
        {
            assert_eq!(
                job.filter(&change(channels)),
                change(&job.filter(channels)),
                "{name}"
            );
        }
    }
}

#[test]
fn no_chroma_strength_leaves_colour_alone() {
    let mut job = cases::plain(Preset::Best, 20.0);
    (job.config, job.noise) = (
        job.config.width(40).format(Format::Yuyv),
        job.noise.chroma(U4F4::ZERO),
    );
    let frame = noise::gaussian(&Image::from_fn(80, 30, |_, _| 128), 20.0, 1).to_u8();
    let result = job.filter_bytes(&frame);
    let same = |first| {
        frame
            .iter()
            .zip(&result)
            .skip(first)
            .step_by(2)
            .all(|(before, after)| before == after)
    };
    assert!(same(1) && !same(0));
}

#[test]
fn threads_never_change_the_result() {
    let mut rng = Rng::with_seed(63);
    for &format in Format::ALL {
        let (job, frame) = cases::random(format, 1..50, &mut rng);
        let (frame, stride) = (
            frame.repeat(150 * job.config.line_bytes() / frame.len()),
            job.config.line_bytes(),
        );
        let mut bands =
            DenoiseBands::new(job.config, NonZeroUsize::new(rng.usize(2..9)).unwrap()).unwrap();
        bands.set_noise(job.noise);
        bands.set_shot_noise(job.shot);
        let mut result = frame.clone();
        bands
            .filter_in_place(FrameMut::new(&mut result, frame.len() / stride, stride))
            .unwrap();
        assert!(result == job.filter_bytes(&frame), "{job:?}");
    }
}

#[test]
fn new_noise_waits_for_the_next_frame() {
    const CONFIG: Denoise = Denoise::new(Preset::Best, 30);
    let frame = noise::gaussian(&Image::from_fn(30, 40, |x, _| 4 * x as u32), 9.0, 1).to_u8();
    let shot = ShotNoise::new(U16F16::ONE, 3);
    let jobs = [
        (9, ShotNoise::NONE),
        (2, shot),
        (0, ShotNoise::NONE),
        (20, ShotNoise::NONE),
    ]
    .map(|(sigma, shot)| Job {
        config: CONFIG,
        noise: Noise::new(U28F4::from_num(sigma)),
        shot,
    });
    let mut filter = OwnedDenoiser::<{ CONFIG.buffer_len() }>::owned(CONFIG).unwrap();
    filter.set_noise(jobs[0].noise);
    for pair in jobs.windows(2) {
        let (mut result, mut line) = (Vec::new(), [0; 30]);
        for (row, input) in frame.chunks(30).enumerate() {
            assert_eq!(
                filter.push_into(input, &mut line),
                Ok(row >= CONFIG.latency())
            );
            result.extend(line.iter().filter(|_| row >= CONFIG.latency()));
            filter.set_noise(pair[1].noise);
            filter.set_shot_noise(pair[1].shot);
        }
        while filter.flush_into(&mut line).unwrap() {
            result.extend(line);
        }
        assert!(result == pair[0].filter_bytes(&frame), "{:?}", pair[0]);
    }
}

#[test]
fn a_frame_may_be_endless() {
    let job = cases::plain(Preset::Best, 30.0);
    let column = noise::gaussian(&Image::from_fn(1, 100, |_, _| 128), 30.0, 1).to_u8();
    let (short, long) = (
        job.filter_bytes(&column.repeat(3)),
        job.filter_bytes(&column.repeat(10_500)),
    );
    assert_eq!(long[long.len() - 200..], short[100..]);
    assert!(
        long[100..long.len() - 100]
            .chunks(100)
            .all(|part| *part == short[100..200])
    );
}

#[test]
fn the_papers_stream_writes_into_a_buffer_too() {
    let config = Config::new(Kernel::Mc, 9).iterations(1);
    let frame = formats::random(&config, 7, &mut Rng::with_seed(64));
    let (mut stream, mut result, mut line) = (Stream::on_heap(config).unwrap(), Vec::new(), [0; 9]);
    for input in frame.chunks(9) {
        assert_eq!(
            stream.push_into(input, &mut [0; 8]),
            Err(LineError::Length {
                expected: 9,
                found: 8
            })
        );
        if stream.push_into(input, &mut line).unwrap() {
            result.extend(line);
        }
    }
    assert!(stream.flush_into(&mut [0u8; 10]).is_err());
    while stream.flush_into(&mut line).unwrap() {
        result.extend(line);
    }
    assert_eq!(result, library::filter_bytes(&config, &frame));
}

#[test]
fn bad_settings_are_named() {
    let config = Denoise::new(Preset::Fast, 8);
    let error = |config: Denoise, len| Denoiser::new(config, &mut vec![0; len]).err();
    assert_eq!(
        error(config.width(0), 9999),
        Some(ConfigError::Width { width: 0 })
    );
    assert_eq!(
        error(config.width(usize::MAX), 9999),
        Some(ConfigError::Width { width: usize::MAX })
    );
    assert_eq!(
        error(config.maxval(0), 9999),
        Some(ConfigError::Maxval { maxval: 0 })
    );
    assert_eq!(
        error(config.format(Format::Rgb8).chroma_plane(true), 9999),
        Some(ConfigError::ChromaPlane)
    );
    for config in [config, config.format(Format::Gray16(halfwin::Endian::Big))] {
        let needed = config.buffer_len();
        assert_eq!(
            error(config, needed - 1),
            Some(ConfigError::BufferTooSmall {
                needed,
                found: needed - 1
            })
        );
        assert_eq!(error(config, needed), None);
    }
}
