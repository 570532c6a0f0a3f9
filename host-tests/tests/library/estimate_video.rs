//! The noise of videos, and shot noise that is fitted to frames.

use std::num::NonZeroUsize;

use halfwin::video::{Denoising, Filter, Lines, Processor};
use halfwin::{Denoise, Endian, Format, Frame, Preset, VideoEstimator};
use halfwin_host_tests::denoise::estimate;
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{noise, photos};

/// The sigma of each frame.
fn follow(frames: &[Image]) -> Vec<f64> {
    let mut estimator = VideoEstimator::new(Denoise::new(Preset::Fast, frames[0].width)).unwrap();
    let each = |frame: &Image| {
        frame
            .to_u8()
            .chunks(frame.width)
            .for_each(|line| estimator.push(line).unwrap());
        estimator.finish().sigma.to_num()
    };
    frames.iter().map(each).collect()
}

fn film(count: usize, sigma: f64, scene: impl Fn(usize) -> Image) -> Vec<Image> {
    let frame = |index| noise::gaussian(&scene(index), sigma, 1000 * index as u64 + 17);
    (0..count).map(frame).collect()
}

fn photo(left: usize, top: usize) -> Image {
    photos::shipped("photos/camera.png").crop(left, top, 256, 192)
}

#[track_caller]
fn assert_within(sigmas: &[f64], expected: f64, share: f64) {
    assert!(
        sigmas
            .iter()
            .all(|sigma| (sigma / expected - 1.0).abs() <= share),
        "{sigmas:?} for {expected}"
    );
}

#[test]
fn texture_that_stands_still_is_not_noise() {
    // One frame of this cannot be told from noise that has been enlarged.
    let grains = noise::gaussian(&Image::from_fn(130, 100, |_, _| 128), 8.0, 3);
    let texture = Image::from_fn(256, 192, |x, y| {
        let near =
            [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(i, j)| grains[((x + i) / 2, (y + j) / 2)]);
        near.iter().sum::<u32>() / 4
    });
    let frames = film(12, 1.0, |_| texture.clone());
    let sigmas = follow(&frames);
    assert_eq!(sigmas[0], estimate(&frames[..1], 255));
    assert!(
        sigmas[0] > 5.0 && sigmas[11] < sigmas[0] / 2.0,
        "{sigmas:?}"
    );
}

#[test]
fn motion_and_a_cut_are_not_noise() {
    for speed in [0, 1, 7] {
        let scene = |index| {
            if index < 6 {
                photo(20 + speed * index, 40)
            } else {
                photo(200 - speed * index, 140)
            }
        };
        assert_within(&follow(&film(12, 8.0, scene)), 8.0, 0.15);
    }
}

#[test]
fn repeated_frames_and_skipped_blocks_do_not_hide_it() {
    let frames = film(12, 8.0, |_| photo(100, 60));
    let thrice = Vec::from_iter(
        frames
            .iter()
            .flat_map(|frame| [(); 3].map(|()| frame.clone())),
    );
    assert_eq!(
        follow(&thrice),
        Vec::from_iter(follow(&frames).into_iter().flat_map(|sigma| [sigma; 3]))
    );

    // Each block is sent again in one frame of four.
    let mut skipping = frames.clone();
    for index in 1..frames.len() {
        let from = |x: usize, y: usize| {
            if (x / 16 + y / 16 + index).is_multiple_of(4) {
                &frames[index]
            } else {
                &skipping[index - 1]
            }
        };
        skipping[index] = Image::from_fn(256, 192, |x, y| from(x, y)[(x, y)]);
    }
    assert_within(&follow(&skipping), 8.0, 0.2);
}

#[test]
fn a_drift_is_followed_and_a_jump_from_its_second_frame() {
    let noisy = |index: usize, sigma| noise::gaussian(&photo(100, 60), sigma, 1000 * index as u64);
    let drift =
        Vec::from_iter((0..90).map(|index| noisy(index, 6.0 + index.min(60) as f64 / 10.0)));
    assert_within(&follow(&drift)[89..], 12.0, 0.15);
    for (before, after) in [(4.0, 12.0), (12.0, 4.0)] {
        let sigmas =
            follow(&Vec::from_iter((0..24).map(|index| {
                noisy(index, if index < 20 { before } else { after })
            })));
        assert_within(&sigmas[..21], before, 0.2);
        assert_within(&sigmas[21..], after, 0.2);
    }
}

/// The gain, the black level and the read noise that are fitted to a 10-bit mosaic.
fn fitted(mosaic: &Image, black: u16) -> (f64, u16, f64) {
    let mut settings = Denoising::new(Preset::Fast);
    (settings.measure_shot, settings.shot.black) = (true, black);
    let mut video = Processor::new(Filter::Denoise(settings), NonZeroUsize::MIN);
    let (lines, pixels) = (
        Lines::new(Format::Bayer16(Endian::NATIVE), mosaic.width, 1023),
        mosaic.map(|level| level as u16),
    );
    video
        .start_frame(
            lines,
            Frame::new(&pixels.values, mosaic.height, mosaic.width),
        )
        .unwrap();
    (
        video.shot_noise().gain.to_num(),
        video.shot_noise().black,
        video.noise().sigma.to_num(),
    )
}

#[test]
fn shot_noise_is_fitted_where_there_is_some() {
    let channels = photos::read(&photos::data("photos/astronaut.png")).unwrap();
    // The photo's own grain would count as shot noise, so it goes through a lens first.
    let clean = Image::from_fn(512, 512, |x, y| {
        let window = channels[x % 2 + y % 2].window(x, y);
        let weights = [1, 2, 1, 2, 4, 2, 1, 2, 1].iter().zip(window);
        let level = f64::from(weights.map(|(weight, value)| weight * value).sum::<u32>()) / 16.0;
        64 + (900.0 * (level / 255.0).powf(2.2)) as u32
    });
    for gain in [0.5, 2.0, 16.0] {
        let noisy = noise::with_sigma(&clean, 1023, 1, |level| {
            (gain * (level - 64.0) + 9.0).sqrt()
        });
        let (told, open) = (fitted(&noisy, 64), fitted(&noisy, 0));
        assert_within(&[told.0, open.0], gain, 0.15);
        assert!(told.1 == 64 && (1.5..5.0).contains(&told.2), "{told:?}");
        assert!((40..70).contains(&open.1), "{open:?}");
    }
    let (gain, _, sigma) = fitted(&noise::with_sigma(&clean, 1023, 1, |_| 20.0), 0);
    assert!(
        gain == 0.0 && (17.0..24.0).contains(&sigma),
        "{gain}, {sigma}"
    );
    for tiny in [
        clean.crop(0, 0, 2, 1),
        clean.crop(0, 0, 40, 40).map(|_| 500),
    ] {
        assert_eq!(fitted(&tiny, 0), (0.0, 0, 0.0));
    }
}
