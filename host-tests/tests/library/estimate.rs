//! The estimator on noise of known strength, and on pictures that could mislead it.

use halfwin::{
    Denoise, Endian, Estimator, Format, Frame, LineError, Noise, NoiseTracker, Pattern, Preset,
    ShotNoise, Simd, U16F16, U28F4,
};
use halfwin_host_tests::denoise::{blind, cases, estimate, interleave, measured};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{noise, photos};

fn field(width: usize, height: usize, level: u32, sigma: f64, seed: u64) -> Image {
    noise::gaussian(&Image::from_fn(width, height, |_, _| level), sigma, seed)
}

fn sigma(image: &Image) -> f64 {
    estimate(std::slice::from_ref(image), 255)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!(
        (found / expected - 1.0).abs() <= share,
        "{found} for {expected}"
    );
}

#[test]
fn white_noise_is_found_on_a_field_and_on_a_photo() {
    let photo = photos::shipped("photos/camera.png");
    for expected in [2.0, 5.0, 25.0, 50.0] {
        assert_near(sigma(&field(300, 300, 128, expected, 1)), expected, 0.06);
        assert_near(sigma(&noise::gaussian(&photo, expected, 1)), expected, 0.12);
    }
}

#[test]
fn it_is_in_the_levels_of_each_channel_in_every_layout() {
    let channels = noise::gaussian_channels(&vec![field(600, 200, 128, 0.0, 1); 3], 8.0, 1);
    assert_near(estimate(&channels, 255), 8.0, 0.06);
    for scale in [4, 16, 257] {
        let deep = Vec::from_iter(
            channels
                .iter()
                .map(|channel| channel.map(|pixel| pixel * scale)),
        );
        assert_near(
            estimate(&deep, 255 * scale as u16),
            8.0 * f64::from(scale),
            0.06,
        );
        assert_near(
            estimate(&deep[..1], 255 * scale as u16),
            8.0 * f64::from(scale),
            0.06,
        );
    }
    // The other channels are far from luma, and far noisier.
    let (loud, quiet) = (field(600, 200, 60, 20.0, 4), &channels[0]);
    let pairs = interleave(&[quiet.clone(), loud]).to_u8();
    for (format, width) in [
        (Format::Yuyv, 600),
        (Format::GrayAlpha8, 600),
        (Format::Bayer8, 1199),
    ] {
        let mut estimator =
            Estimator::new(Denoise::new(Preset::Fast, width).format(format)).unwrap();
        estimator.push_frame(Frame::new(&pairs, 200, 1200)).unwrap();
        assert_near(estimator.finish().sigma.to_num(), 8.0, 0.08);
    }
}

#[test]
fn bars_and_clipped_areas_are_passed_over() {
    let noisy = field(320, 240, 120, 10.0, 1);
    for (level, left, top) in [(16, 0, 43), (0, 70, 0), (255, 50, 37)] {
        let inside = |x, y| (left..320 - left).contains(&x) && (top..240 - top).contains(&y);
        let boxed = Image::from_fn(
            320,
            240,
            |x, y| if inside(x, y) { noisy[(x, y)] } else { level },
        );
        assert_near(sigma(&boxed), 10.0, 0.1);
    }
    let black = field(320, 240, 0, 10.0, 2);
    assert_near(
        sigma(&Image::from_fn(320, 240, |x, y| {
            if y < 150 {
                black[(x, y)]
            } else {
                noisy[(x, y)]
            }
        })),
        10.0,
        0.1,
    );
    // With nothing else to go on, it allows for the clipping.
    assert_near(sigma(&field(320, 240, 8, 10.0, 3)), 10.0, 0.15);
}

#[test]
fn clean_graphics_have_no_noise() {
    assert_eq!(sigma(&field(100, 100, 77, 0.0, 1)), 0.0);
    assert_eq!(
        sigma(&Image::from_fn(200, 200, |x, y| 255 * ((x / 7 + y / 9) % 2) as u32)),
        0.0
    );
    assert_eq!(sigma(&Image::from_fn(120, 120, |x, y| (x + y) as u32)), 0.0);
}

#[test]
fn tiny_frames_get_an_answer() {
    for (width, height) in [(1, 1), (2, 90), (90, 2)] {
        assert_eq!(sigma(&field(width, height, 128, 10.0, 1)), 0.0);
    }
    for (width, height) in [(12, 12), (8, 200), (200, 8), (15, 17)] {
        assert!(
            (5.0..13.0).contains(&sigma(&field(width, height, 128, 10.0, 1))),
            "{width}x{height}"
        );
    }
}

#[test]
fn small_frames_read_true() {
    for (width, height, share) in [(80, 60, 0.08), (200, 8, 0.15), (8, 200, 0.15)] {
        for seed in 0..10 {
            assert_near(
                sigma(&field(width, height, 128, 10.0, 10 * seed)),
                10.0,
                share,
            );
        }
    }
}

/// `image` with noise that has been through a 3x3 blur, and whose sigma is then 0.375 of `sigma`.
fn with_blurred_noise(image: &Image, sigma: f64) -> Image {
    let white = noise::with_sigma(&image.map(|_| 2000), 4095, 1, |_| 4.0 * sigma);
    Image::from_fn(image.width, image.height, |x, y| {
        let weights = [1, 2, 1, 2, 4, 2, 1, 2, 1].iter().zip(white.window(x, y));
        let sum = weights.map(|(weight, value)| weight * value).sum::<u32>();
        (image[(x, y)] + (sum + 32) / 64)
            .saturating_sub(500)
            .min(255)
    })
}

#[test]
fn the_answer_rises_with_the_noise_and_has_no_cliff() {
    let photo = photos::shipped("photos/camera.png");
    let white = |image: &Image, sigma| noise::gaussian(image, sigma, 1);
    for add in [white, with_blurred_noise] {
        // Each step has 10% more noise, from 3 to 35.
        let found =
            Vec::from_iter((0..27).map(|step| sigma(&add(&photo, 3.0 * 1.1f64.powi(step)))));
        assert!(
            found
                .windows(2)
                // The answer comes in sixteenths, and the weakest noise is mostly rounding.
                .all(|pair| (0.97 * pair[0] - 0.125..1.45 * pair[0] + 0.125).contains(&pair[1])),
            "{found:?}"
        );
    }
}

#[test]
fn photos_that_are_nearly_clean_stay_so() {
    for name in ["astronaut", "camera", "chelsea", "coffee"] {
        let clean = photos::read(&photos::data(&format!("photos/{name}.png"))).unwrap();
        let noisy = noise::gaussian_channels(&clean, 2.0, 1);
        let score = |channels: &[Image]| interleave(channels).psnr(&interleave(&clean), 255.0);
        assert!(
            score(&blind(Preset::Best, &noisy)) > score(&noisy),
            "{name}"
        );
    }
}

#[test]
fn chroma_is_measured_by_itself() {
    let (luma, colour) = (field(256, 200, 128, 1.5, 1), field(256, 200, 128, 8.0, 5));
    let mut estimator =
        Estimator::new(Denoise::new(Preset::Fast, 256).format(Format::Yuyv)).unwrap();
    let pairs = interleave(&[luma.clone(), colour.clone()]).to_u8();
    estimator.push_frame(Frame::new(&pairs, 200, 512)).unwrap();
    let noise = estimator.finish();
    assert_near(noise.sigma.to_num(), 1.5, 0.3);
    assert_near(
        noise.sigma.to_num::<f64>() * noise.chroma.to_num::<f64>(),
        8.0,
        0.3,
    );

    let shifted = |sign: i32| {
        Image::from_fn(256, 200, |x, y| {
            (luma[(x, y)] as i32 + sign * (colour[(x, y)] as i32 - 128)) as u32
        })
    };
    assert!(measured(&[shifted(1), luma.clone(), shifted(-1)], 255).chroma > 2);
    assert_eq!(measured(&[colour], 255).chroma, 1);
}

#[test]
fn a_mosaic_is_named_and_not_harmed() {
    let (bayer, quad) = (
        ["0101", "1212", "0101", "1212"],
        ["0011", "0011", "1122", "1122"],
    );
    let rgb_ir = ["2101", "1313", "0121", "1313"];
    let photo = photos::shipped("photos/camera.png").crop(100, 60, 256, 192);
    for (tile, format, expected) in [
        (bayer, Format::Bayer8, None),
        (bayer, Format::Gray8, Some(Pattern::Bayer)),
        (quad, Format::Bayer8, Some(Pattern::QuadBayer)),
        (quad, Format::Gray8, Some(Pattern::QuadBayer)),
        (rgb_ir, Format::Bayer8, Some(Pattern::RgbIr)),
        (rgb_ir, Format::Gray8, Some(Pattern::RgbIr)),
    ] {
        // Moved by two pixels, or for RGB-IR by one, it is the same kind.
        for shift in [0, if tile == quad { 2 } else { 1 }] {
            let clean = Image::from_fn(256, 192, |x, y| {
                let colour = usize::from(tile[(y + shift) % 4].as_bytes()[(x + shift) % 4] - b'0');
                (60 + photo[(x, y)] * 2 / 3) * [7, 10, 4, 2][colour] / 10
            });
            let noisy = noise::gaussian(&clean, 2.0, 1);
            let mut job = cases::plain(Preset::Best, 0.0);
            job.config = job.config.width(256).format(format);
            let mut estimator = Estimator::new(job.config).unwrap();
            estimator
                .push_frame(Frame::new(&noisy.to_u8(), 192, 256))
                .unwrap();
            assert_eq!(estimator.pattern(), expected, "{tile:?} as {format:?}");
            job.noise = estimator.finish();
            let result = job.filter_bytes(&noisy.to_u8());
            let result = Image::from_fn(256, 192, |x, y| result[256 * y + x].into());
            assert!(
                result.psnr(&clean, 255.0) > noisy.psnr(&clean, 255.0) - 0.05,
                "{tile:?}: {job:?}"
            );
        }
    }
}

#[test]
fn every_instruction_set_and_way_of_feeding_gives_the_same_noise() {
    let mut rng = fastrand::Rng::with_seed(20);
    for &format in Format::ALL.iter().cycle().take(200) {
        let (job, frame) = cases::random(format, 1..300, &mut rng);
        let (frame, stride) = (frame.repeat(rng.usize(1..40)), job.config.line_bytes());
        let mut by_lines = Estimator::new(job.config).unwrap();
        frame
            .chunks(stride)
            .for_each(|line| by_lines.push(line).unwrap());
        let expected = by_lines.finish_with(job.shot);
        for simd in Simd::available() {
            let mut whole = Estimator::new(job.config.simd(simd)).unwrap();
            whole
                .push_frame(Frame::new(&frame, frame.len() / stride, stride))
                .unwrap();
            assert_eq!(whole.finish_with(job.shot), expected, "{job:?} on {simd:?}");
        }
    }
}

#[test]
fn correlated_noise_gets_the_sigma_that_removes_it() {
    let white = field(300, 300, 128, 10.0, 1);
    let blurred = Image::from_fn(300, 300, |x, y| {
        let weights = [1, 2, 1, 2, 4, 2, 1, 2, 1].iter().zip(white.window(x, y));
        (weights.map(|(weight, value)| weight * value).sum::<u32>() + 8) / 16
    });
    let job = cases::plain(Preset::Best, sigma(&blurred));
    let (clean, result) = (
        field(300, 300, 128, 0.0, 1),
        job.filter(std::slice::from_ref(&blurred)),
    );
    assert!(
        result[0].psnr(&clean, 255.0) > blurred.psnr(&clean, 255.0) + 8.0,
        "{job:?}"
    );
}

#[test]
fn known_shot_noise_is_left_out() {
    // A variance of 100, of which 64 is shot noise.
    let frame = field(300, 300, 138, 10.0, 1).to_u8();
    let mut estimator = Estimator::new(Denoise::new(Preset::Fast, 300)).unwrap();
    estimator.push_frame(Frame::new(&frame, 300, 300)).unwrap();
    assert_near(
        estimator
            .finish_with(ShotNoise::new(U16F16::lit("0.5"), 10))
            .sigma
            .to_num(),
        6.0,
        0.15,
    );
}

#[test]
fn a_refused_line_and_an_earlier_frame_change_nothing() {
    let config = Denoise::new(Preset::Fast, 40)
        .format(Format::Gray16(Endian::NATIVE))
        .maxval(1000);
    let frame = field(40, 70, 128, 6.0, 1).map(|pixel| pixel as u16).values;
    let mut estimator = Estimator::new(config).unwrap();
    let mut measure = |is_disturbed| {
        for line in frame.chunks(40) {
            if is_disturbed {
                assert!(matches!(
                    estimator.push(&line[1..]),
                    Err(LineError::Length { .. })
                ));
                assert!(matches!(
                    estimator.push(&[1001u16; 40]),
                    Err(LineError::AboveMaxval { .. })
                ));
            }
            estimator.push(line).unwrap();
        }
        estimator.finish()
    };
    assert_eq!(measure(false), measure(true));
    assert!(size_of::<Estimator>() < 4608);
}

#[test]
fn a_very_tall_frame_may_come_in_parts() {
    let (band, mut estimator) = (
        field(256, 160, 128, 7.0, 1).to_u8(),
        Estimator::new(Denoise::new(Preset::Fast, 256)).unwrap(),
    );
    for _ in 0..450 {
        estimator.push_frame(Frame::new(&band, 160, 256)).unwrap();
    }
    assert_near(estimator.finish().sigma.to_num(), 7.0, 0.06);
}

#[test]
fn the_tracker_ignores_jitter_and_follows_a_drift() {
    let (mut tracker, mut rng) = (NoiseTracker::new(), fastrand::Rng::with_seed(1));
    let mut follow = |sigma: f64| {
        tracker
            .follow(Noise::new(U28F4::from_num(sigma)))
            .sigma
            .to_num::<f64>()
    };
    assert_eq!(follow(10.0), 10.0);
    assert!((0..200).all(|_| follow(9.6 + 0.8 * rng.f64()) == 10.0));
    let last = (0..200)
        .map(|frame| follow(10.0 + f64::from(frame) / 20.0))
        .last();
    assert_near(last.unwrap(), 20.0, 0.06);
}
