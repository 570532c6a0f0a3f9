//! Known results: the worked example, floating point, and the authors' programs.

use fastrand::Rng;
use halfwin::{Border, Config, Kernel, Sweep, U4F4};
use halfwin_host_tests::float::{self, Ties};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{cases, library, model, noise, photos};

#[test]
fn the_worked_example() {
    let input =
        Image::parse("10 10 10 200 200 / 10 90 10 200 200 / 12 10 14 200 120 / 10 255 10 190 200");
    #[rustfmt::skip]
    let results = [
        (Kernel::Wmc, 1, "10 10 23 200 200 / 10 11 37 187 200 / 11 37 60 172 172 / 11 92 114 185 197"),
        (Kernel::Wmc, 3, "10 10 15 196 200 / 10 11 31 182 198 / 10 37 53 174 186 / 11 88 100 182 192"),
        (Kernel::Mc, 3, "10 10 12 198 200 / 10 12 16 190 197 / 10 16 27 155 174 / 10 91 80 182 191"),
        (Kernel::Tv, 3, "10 10 11 196 198 / 10 10 12 194 196 / 10 11 16 192 190 / 10 22 19 190 190"),
        (Kernel::Gc, 3, "10 10 10 200 200 / 10 10 10 200 200 / 10 10 10 199 188 / 10 41 10 197 200"),
        (Kernel::GcTangent, 3, "10 10 10 200 200 / 10 11 10 200 200 / 12 10 10 200 120 / 10 255 10 190 200"),
        (Kernel::Bernstein, 3, "10 10 10 199 200 / 10 10 10 198 199 / 10 10 10 198 188 / 10 41 10 197 197"),
    ];
    for (kernel, iterations, expected) in results {
        let config = Config::new(kernel, 5).iterations(iterations);
        assert_eq!(
            library::filter(&config, &input),
            Image::parse(expected),
            "{kernel:?}"
        );
        assert_eq!(
            model::filter(&config, &input),
            Image::parse(expected),
            "{kernel:?}"
        );
    }
}

#[test]
fn one_pass_is_within_half_a_unit_of_floating_point() {
    let mut rng = Rng::with_seed(2);
    for base in cases::matrix() {
        for kind in 0..2 * cases::PATTERNS {
            let config = cases::vary(base, &mut rng).iterations(1);
            let image = cases::pattern(kind, 23, 18, config.max_pixel(), &mut rng);
            let unit = f64::from(1 << config.fraction_bits);
            let max = f64::from(config.max_pixel()) * unit;
            let found = library::samples(&config, &image).map(f64::from);

            // Each color moves once, so the result also shows what every later pass started from.
            let mut before = image.map(|pixel| f64::from(pixel) * unit);
            for &color in float::passes(config.sweep) {
                let expected = float::pass(&config, &before, max, color, Ties::Cancel);
                for at @ (x, y) in image.positions() {
                    if color.is_none_or(|color| color == (y % 2, x % 2)) {
                        assert!(
                            (found[at] - expected[at]).abs() <= 0.5 + 1e-7,
                            "{config:?} {at:?}"
                        );
                        before[at] = found[at];
                    }
                }
            }
        }
    }
}

#[test]
fn ten_iterations_stay_close_to_floating_point() {
    let photo = photos::shipped("authors/camera.png");
    for &kernel in Kernel::ALL
        .iter()
        .filter(|&&kernel| kernel != Kernel::GcTangent)
    {
        let config = Config::new(kernel, photo.width);
        let exact = float::filter(&config, &photo, Ties::Cancel);
        for (bits, least) in [(2, 52.0), (4, 59.0)] {
            let samples = library::samples(&config.fraction_bits(bits), &photo);
            let psnr = samples
                .map(|s| f64::from(s) / f64::from(1 << bits))
                .psnr(&exact, 255.0);
            assert!(psnr >= least, "{kernel:?} with {bits} bits: {psnr:.2} dB");
        }
    }
}

fn authors(kernel: Kernel) -> (Config, Image) {
    let border = if kernel == Kernel::Wmc {
        Border::Replicate
    } else {
        Border::Keep
    };
    let output = photos::shipped(&format!("authors/camera-{}-10.png", kernel.name()));
    (Config::new(kernel, output.width).border(border), output)
}

#[test]
fn the_library_agrees_with_the_authors_programs() {
    let photo = photos::shipped("authors/camera.png");
    for (kernel, figures) in [
        (Kernel::Wmc, [(2, 53.1), (8, 57.3)]),
        (Kernel::Mc, [(2, 51.8), (8, 59.8)]),
        (Kernel::Tv, [(2, 53.6), (8, 60.1)]),
        (Kernel::Gc, [(2, 49.8), (8, 52.4)]),
    ] {
        let (config, theirs) = authors(kernel);
        for (bits, expected) in figures {
            let psnr = library::filter(&config.fraction_bits(bits), &photo).psnr(&theirs, 255.0);
            assert!(
                (psnr - expected).abs() <= 0.05,
                "{kernel:?} with {bits} bits: {psnr:.2} dB"
            );
        }
    }
}

#[test]
fn the_float_reference_agrees_with_the_authors_programs() {
    let photo = photos::shipped("authors/camera.png");
    for kernel in [Kernel::Wmc, Kernel::Mc, Kernel::Tv, Kernel::Gc] {
        let (config, theirs) = authors(kernel);
        let psnr = float::filter(&config, &photo, Ties::First)
            .map(f64::round)
            .psnr(&theirs, 255.0);
        assert!(psnr > 51.0, "{kernel:?}: {psnr:.2} dB");
    }
}

#[test]
fn first_wins_ties_move_a_plane_and_cancelling_does_not() {
    let plane = Image::from_fn(8, 8, |x, y| (10 * x + 3 * y) as u32);
    let config = Config::new(Kernel::Wmc, 8)
        .border(Border::Keep)
        .iterations(1);
    assert_eq!(
        float::filter(&config, &plane, Ties::Cancel),
        plane.map(f64::from)
    );
    assert_ne!(
        float::filter(&config, &plane, Ties::First),
        plane.map(f64::from)
    );
}

#[test]
fn two_fraction_bits_denoise_as_well_as_floating_point() {
    let photo = photos::shipped("authors/camera.png");
    let noisy = noise::gaussian(&photo, 25.0, 3);
    for &kernel in Kernel::ALL {
        let config = Config::new(kernel, photo.width);
        let exact = float::filter(&config, &noisy, Ties::Cancel).psnr(&photo, 255.0);
        let fixed = library::filter(&config, &noisy).psnr(&photo, 255.0);
        assert!(
            exact - fixed < 0.1,
            "{kernel:?}: {fixed:.3} dB against {exact:.3}"
        );
    }
}

#[test]
fn a_pairing_is_called_stable_exactly_if_it_damps_a_checkerboard() {
    let board = Image::from_fn(96, 96, |x, y| 120 + 16 * ((x + y) % 2) as u32);
    for base in cases::matrix().filter(|config| config.border == Border::Keep) {
        for step in [8, 12, 13, 15, 16] {
            let config = base
                .step(U4F4::from_bits(step))
                .iterations(8)
                .fraction_bits(8);
            let result = library::filter(&config, &board);
            let damped = result[(48, 48)].abs_diff(result[(49, 48)]) < 16;
            // The diagonals of a checkerboard are flat, so the Gaussian kernels keep it in any sweep.
            let keeps = matches!(config.kernel, Kernel::Gc | Kernel::GcTangent);
            let expected = config.is_stable() && !(keeps && config.sweep == Sweep::FourColor);
            assert_eq!(damped, expected, "{config:?}");
        }
    }
}
