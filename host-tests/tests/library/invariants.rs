//! Symmetries, and images that must not change.

use fastrand::Rng;
use halfwin::{Border, Config, Kernel, Preset, Sweep};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{cases, library};

#[test]
fn the_simultaneous_sweep_commutes_with_rotations_and_mirrorings() {
    let mut rng = Rng::with_seed(4);
    for base in cases::matrix().filter(|config| config.sweep == Sweep::Simultaneous) {
        for kind in 0..cases::PATTERNS {
            let config = cases::vary(base, &mut rng).iterations(3);
            let mut image = cases::pattern(kind, 19, 12, config.max_pixel(), &mut rng);
            let mut result = library::filter(&config, &image);
            // Alternating these two visits all eight.
            for turn in [Image::transposed, Image::mirrored].repeat(4) {
                (image, result) = (turn(&image), turn(&result));
                assert_eq!(library::filter(&config, &image), result, "{config:?}");
            }
        }
    }
}

#[test]
fn samples_commute_with_inversion() {
    let mut rng = Rng::with_seed(5);
    for base in cases::matrix() {
        for kind in 0..cases::PATTERNS {
            let config = cases::vary(base, &mut rng).iterations(3);
            let maxval = u32::from(config.max_pixel());
            let image = cases::pattern(kind, 19, 12, config.max_pixel(), &mut rng);
            let expected =
                library::samples(&config, &image).map(|s| (maxval << config.fraction_bits) - s);
            assert_eq!(
                library::samples(&config, &image.map(|p| maxval - p)),
                expected,
                "{config:?}"
            );
        }
    }
}

#[test]
fn planes_and_straight_steps_stand_when_the_border_is_kept() {
    let mut rng = Rng::with_seed(6);
    for config in cases::matrix().filter(|config| config.border == Border::Keep) {
        for _ in 0..20 {
            let (dx, dy) = (rng.i32(-5..=5), rng.i32(-5..=5));
            let plane = Image::from_fn(13, 11, |x, y| (128 + dx * x as i32 + dy * y as i32) as u32);
            let (at, low, high) = (rng.usize(1..13), rng.u32(..256), rng.u32(..256));
            let step = Image::from_fn(13, 11, |x, _| if x < at { low } else { high });
            for image in [plane, step.transposed(), step] {
                assert_eq!(library::filter(&config, &image), image, "{config:?}");
            }
        }
    }
}

#[test]
fn a_flat_image_has_no_dark_border() {
    for config in cases::matrix() {
        let flat = Image::from_fn(4, 4, |_, _| 200);
        assert_eq!(library::filter(&config, &flat), flat, "{config:?}");
    }
}

#[test]
fn a_diagonal_line_does_not_shift() {
    let line = Image::from_fn(16, 16, |x, y| if x == y { 255 } else { 0 });
    for config in cases::matrix().filter(|config| config.sweep == Sweep::Simultaneous) {
        let result = library::filter(&config.iterations(1), &line);
        assert_eq!(result, result.transposed(), "{config:?}");
        assert!(
            result
                .positions()
                .all(|(x, y)| x.abs_diff(y) <= 2 || result[(x, y)] == 0)
        );
    }
    let kept = halfwin::Config::new(halfwin::Kernel::Gc, 16).border(Border::Keep);
    assert_eq!(library::filter(&kept, &line), line);
}

#[test]
fn a_tile_with_the_stated_margin_gives_the_bits_of_the_whole() {
    let whole = halfwin_host_tests::noise::gaussian(&Image::from_fn(90, 90, |_, _| 128), 9.0, 3);
    let kernel = |sweep| {
        move |image: &Image| {
            library::filter(
                &Config::new(Kernel::Wmc, 1).iterations(2).sweep(sweep),
                image,
            )
        }
    };
    let denoiser = |preset| {
        move |image: &Image| {
            halfwin_host_tests::denoise::cases::plain(preset, 9.0)
                .filter(std::slice::from_ref(image))
                .remove(0)
        }
    };
    let check = |filter: &dyn Fn(&Image) -> Image, margin: usize, origin: usize| {
        let cut = |image: &Image, from: usize, side| {
            Image::from_fn(side, side, |x, y| image[(from + x, from + y)])
        };
        let tile = filter(&cut(&whole, origin, 30 + 2 * margin));
        cut(&tile, margin, 30) == cut(&filter(&whole), origin + margin, 30)
    };
    assert!(
        check(&kernel(Sweep::Simultaneous), 2, 7) && !check(&kernel(Sweep::Simultaneous), 1, 7)
    );
    assert!(check(&kernel(Sweep::FourColor), 8, 6) && !check(&kernel(Sweep::FourColor), 8, 7));
    assert!(check(&denoiser(Preset::Fast), 3, 7) && !check(&denoiser(Preset::Fast), 1, 7));
    assert!(check(&denoiser(Preset::Best), 15, 7));
}
