//! Specks and stripes: the bits of their definition, and what the manual promises of them.

use std::num::NonZeroUsize;

use fastrand::Rng;
use halfwin::{DenoiseBands, Estimator, Format, Frame, FrameMut, Preset, Stripes, Temporal};
use halfwin_host_tests::denoise::{Job, Memory, Model, cases};
use halfwin_host_tests::formats::unpack_lines;
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{noise, photos};

use crate::denoise::assert_defined;

fn job(sigma: f64, specks: bool, stripes: Stripes) -> Job {
    let job = cases::plain(Preset::Best, sigma);
    Job {
        config: job.config.specks(specks).stripes(stripes),
        ..job
    }
}

fn filtered(job: Job, image: &Image) -> Image {
    job.filter(std::slice::from_ref(image)).remove(0)
}

fn photo() -> Image {
    photos::shipped("photos/chelsea.png").crop(100, 20, 256, 256)
}

/// Each way of running stripes, with the picture turned to suit it.
fn both_ways(image: &Image) -> [(Stripes, Image); 2] {
    [
        (Stripes::Columns, image.clone()),
        (Stripes::Rows, image.transposed()),
    ]
}

#[test]
fn every_format_and_instruction_set_follows_the_definition_whole_and_by_lines() {
    let (mut rng, mut changed) = (Rng::with_seed(24), [0; 4]);
    for (round, &format) in Format::ALL.iter().cycle().take(300).enumerate() {
        let widths = if round % 50 == 0 { 257..420 } else { 1..45 };
        let (job, frames) = cases::random_faults(format, widths, &mut rng);
        assert_defined(job, &frames);

        let values = |frame: &[u8]| unpack_lines(format, job.config.width, frame);
        let ((found, specks), mut memory) = (job.stream_video(&frames), Memory::streamed());
        for (frame, found) in frames.iter().zip(&found) {
            assert_eq!(
                values(found),
                job.expected_next(&values(frame), &mut memory, &mut Model),
                "{job:?}"
            );
        }
        assert_eq!(specks as usize, memory.specks, "{job:?}");

        let config = job.config.stripes(Stripes::Off);
        changed[0] += usize::from(specks > 0);
        changed[job.config.stripes as usize] +=
            usize::from(Job { config, ..job }.stream_video(&frames).0 != found);
    }
    assert!(
        changed.iter().all(|&count| count > 15),
        "too few cases had anything to mend: {changed:?}"
    );
}

#[test]
fn threads_change_neither_the_bits_nor_the_count() {
    let scene = photo().tile(48, 500);
    let frames = Vec::from_iter((0..11).map(|seed| {
        noise::specks(
            &noise::stripes(&scene, [3.0, 6.0, 6.0], [99, seed]),
            0.01,
            seed,
        )
        .to_u8()
    }));
    for (format, width, temporal) in [
        (Format::Gray8, 48, Temporal::Off),
        (Format::Bayer8, 48, Temporal::Still),
        (Format::Rgb8, 16, Temporal::Moving),
    ] {
        let mut job = job(3.0, true, Stripes::Both);
        job.config = job.config.format(format).width(width).temporal(temporal);
        job.config.preset = Preset::Fast;
        let (expected, mut counts) = (job.filter_video(&frames), Vec::new());
        for threads in [1, 2, 5] {
            let mut bands =
                DenoiseBands::new(job.config, NonZeroUsize::new(threads).unwrap()).unwrap();
            bands.set_noise(job.noise);
            for count in [11, 2] {
                for (mut frame, expected) in frames.iter().cloned().zip(&expected[..count]) {
                    bands
                        .filter_in_place(FrameMut::new(&mut frame, 500, 48))
                        .unwrap();
                    assert!(frame == *expected, "{job:?} on {threads}");
                }
                bands.reset();
            }
            counts.push(bands.specks_mended());
        }
        assert!(counts[0] > 50 && counts == [counts[0]; 3], "{counts:?}");
    }
}

#[test]
fn specks_and_pairs_go_wherever_they_are_and_nothing_else_changes() {
    let flat = Image::from_fn(9, 7, |_, _| 100);
    for ((x, y), level) in flat.positions().flat_map(|at| [(at, 0), (at, 180)]) {
        let mut image = flat.clone();
        image[(x, y)] = level;
        assert_eq!(filtered(job(0.0, true, Stripes::Off), &image), flat);
        for (dx, dy) in [(1, 0), (0, 1), (1, 1), (-1, 1)]
            .into_iter()
            .filter(|_| (2..7).contains(&x) && (1..5).contains(&y))
        {
            let mut pair = image.clone();
            let (other, mut left) = ((x.strict_add_signed(dx), y + dy), flat.clone());
            pair[other] = if level == 0 { 10 } else { 220 };
            assert_eq!(filtered(job(0.0, true, Stripes::Off), &pair), flat);
            // On a diagonal, a far stronger speck's least move is towards the weaker one.
            pair[other] = if level == 0 { 40 } else { 255 };
            if dx != 0 && dy != 0 {
                let (stronger, weaker) = if level == 0 {
                    ((x, y), other)
                } else {
                    (other, (x, y))
                };
                left[stronger] = pair[weaker].midpoint(100);
            }
            assert_eq!(filtered(job(0.0, true, Stripes::Off), &pair), left);
        }
    }
}

#[test]
fn lines_of_one_pixel_and_corners_stay() {
    let mut shapes: Vec<Box<dyn Fn(i32, i32) -> bool>> = vec![
        Box::new(|x, y| (8..16).contains(&x) && (8..16).contains(&y)),
        Box::new(|x, y| (x - 12).abs() + (y - 12).abs() < 6),
        Box::new(|x, y| (11..13).contains(&x) && (11..13).contains(&y)),
        Box::new(|x, y| x.min(y) == 9),
    ];
    for slope in -8..=8 {
        shapes.push(Box::new(move |x, y| {
            y - 12 == ((x - 12) * slope).div_euclid(8)
        }));
    }
    for (shape, [ground, figure]) in shapes
        .iter()
        .flat_map(|shape| [(shape, [30, 220]), (shape, [220, 30])])
    {
        let image = Image::from_fn(25, 25, |x, y| {
            if shape(x as i32, y as i32) {
                figure
            } else {
                ground
            }
        });
        for image in [image.transposed(), image] {
            assert_eq!(filtered(job(0.0, true, Stripes::Off), &image), image);
        }
    }
}

#[test]
fn mending_specks_commutes_with_turning_and_stays_among_the_neighbours() {
    let (image, mend) = (noise::specks(&photo(), 0.03, 1), |image: &Image| {
        filtered(job(0.0, true, Stripes::Off), image)
    });
    let mended = mend(&image);
    assert!(mended.psnr(&photo(), 255.0) > image.psnr(&photo(), 255.0) + 10.0);
    assert_eq!(
        mend(&image.transposed().mirrored()),
        mended.transposed().mirrored()
    );
    for (x, y) in image.positions() {
        let window = image.window(x, y);
        assert!((window.iter().min()..=window.iter().max()).contains(&Some(&mended[(x, y)])));
    }
}

#[test]
fn stripes_go_at_any_strength_and_whatever_the_noise_is_set_to() {
    for (stripes, clean) in both_ways(&photo()) {
        for (sigma, gain) in [(4.0, 1.5), (12.0, 6.0)] {
            let sigmas = if stripes == Stripes::Rows {
                [2.0, 0.0, sigma]
            } else {
                [2.0, sigma, 0.0]
            };
            let striped = noise::stripes(&clean, sigmas, [99, 1]);
            let after = filtered(job(0.0, false, stripes), &striped).psnr(&clean, 255.0);
            assert!(
                after > striped.psnr(&clean, 255.0) + gain,
                "{stripes:?} of {sigma}: {after}"
            );
        }
    }
}

#[test]
fn a_door_frame_a_fence_and_a_curtain_are_no_stripes() {
    let profiles: [fn(usize) -> f64; 6] = [
        |x| if x < 70 { 60.0 } else { 180.0 },
        |x| if (70..74).contains(&x) { 108.0 } else { 100.0 },
        |x| if x % 9 < 2 { 150.0 } else { 120.0 },
        |x| if x % 4 < 2 { 60.0 } else { 200.0 },
        |x| 120.0 + 30.0 * (x as f64 * 0.7).sin(),
        |x| x as f64,
    ];
    for (index, profile) in profiles.into_iter().enumerate() {
        let scene = Image::from_fn(200, 200, |x, _| profile(x) as u32);
        for (stripes, scene) in both_ways(&scene) {
            for sigma in [0.0, 3.0] {
                let image = noise::gaussian(&scene, sigma, 2);
                let psnr = filtered(job(0.0, false, stripes), &image).psnr(&image, 255.0);
                assert!(
                    psnr > 50.0,
                    "{stripes:?}, profile {index}, sigma {sigma}: {psnr}"
                );
            }
        }
    }
}

#[test]
fn clipped_pixels_count_for_nothing_and_stay() {
    for (is_limited, low, high) in [(false, 0, 255), (true, 16, 235)] {
        let scene = noise::stripes(
            &Image::from_fn(160, 160, |_, _| 120),
            [1.0, 8.0, 0.0],
            [99, 3],
        );
        let clipped = Image::from_fn(160, 160, |x, y| [low, high, scene[(x, y)]][y / 54]);
        for (stripes, image) in both_ways(&clipped) {
            let mut job = job(0.0, false, stripes);
            job.config = job.config.limited_range(is_limited);
            let result = filtered(job, &image);
            let result = if stripes == Stripes::Rows {
                result.transposed()
            } else {
                result
            };
            assert_eq!(result.crop(0, 0, 160, 108), clipped.crop(0, 0, 160, 108));
            assert!(
                result
                    .crop(0, 108, 160, 52)
                    .psnr(&Image::from_fn(160, 52, |_, _| 120), 255.0)
                    > 38.0
            );
        }
    }
}

#[test]
fn a_stream_loses_its_columns_from_the_second_frame_and_steadies() {
    let (clean, job) = (
        photo(),
        job(0.0, false, Stripes::Columns).fitted(&[photo()]),
    );
    let frames = Vec::from_iter(
        (0..40).map(|seed| noise::stripes(&clean, [3.0, 8.0, 0.0], [99, seed]).to_u8()),
    );
    let found = job.stream_video(&frames).0;
    assert_eq!(found[0], frames[0]);
    assert!(unpack_lines(Format::Gray8, 256, &found[1]).psnr(&clean, 255.0) > 34.0);
    let offsets = |index: usize| {
        (256 * 128..256 * 129)
            .map(move |at| (index, at))
            .map(|(index, at)| i32::from(frames[index][at]) - i32::from(found[index][at]))
    };
    let flicker: i32 = offsets(38)
        .zip(offsets(39))
        .map(|(a, b)| (a - b).abs())
        .sum();
    assert!(flicker < 256 / 4, "{flicker}");
}

#[test]
fn the_estimator_is_not_thrown_by_what_is_mended() {
    let estimate = |job: Job, image: &Image| {
        let mut estimator = Estimator::new(job.config.width(256)).unwrap();
        estimator
            .push_frame(Frame::new(&image.to_u8(), 256, 256))
            .unwrap();
        estimator.finish().sigma.to_num::<f64>()
    };
    let plain = estimate(
        job(0.0, false, Stripes::Off),
        &noise::gaussian(&photo(), 5.0, 1),
    );
    for (stripes, sigmas) in [
        (Stripes::Off, [5.0, 0.0, 0.0]),
        (Stripes::Columns, [5.0, 15.0, 0.0]),
        (Stripes::Rows, [5.0, 0.0, 15.0]),
        (Stripes::Both, [5.0, 15.0, 15.0]),
    ] {
        for share in [0.0, 0.02] {
            let image = noise::specks(&noise::stripes(&photo(), sigmas, [99, 1]), share, 1);
            let found = estimate(job(0.0, share > 0.0, stripes), &image);
            assert!(
                (found / plain - 1.0).abs() < 0.2,
                "{stripes:?}, {share}: {found} for {plain}"
            );
        }
    }
}
