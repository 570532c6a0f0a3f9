//! The estimator on noise of known strength, and on pictures that could mislead it.

use halfwin::{
    Denoise, Endian, Estimator, Format, Frame, LineError, Noise, NoiseTracker, Preset, ShotNoise,
    U16F16, U28F4,
};
use halfwin_host_tests::denoise::{cases, estimate, interleave};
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
        assert_near(sigma(&field(300, 300, 128, expected, 1)), expected, 0.12);
        assert_near(sigma(&noise::gaussian(&photo, expected, 1)), expected, 0.16);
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
    // With nothing else to go on, what clipping has left is better than nothing.
    assert!((7.0..10.0).contains(&sigma(&field(320, 240, 8, 10.0, 3))));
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
    // With so few blocks it takes the quietest, and so reads well under the truth.
    for (width, height) in [(12, 12), (8, 200), (200, 8), (15, 17)] {
        assert!(
            (2.5..13.0).contains(&sigma(&field(width, height, 128, 10.0, 1))),
            "{width}x{height}"
        );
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
fn more_blocks_than_a_count_can_hold_are_fine() {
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
