use fastrand::Rng;
use halfwin::curvature::{I32F32, Map, MapConfig, Measure, White};
use halfwin::{ConfigError, Format, LineError, U24F8};
use halfwin_host_tests::float::curvature::measure;
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{cases, library};

#[test]
fn every_measure_matches_its_reference() {
    let mut rng = Rng::with_seed(60);
    for (&kind, round) in Measure::ALL
        .iter()
        .flat_map(|kind| (0..96).map(move |round| (kind, round)))
    {
        let (maxval, white) = (
            [1, 255, 4095, 65535][round % 4],
            [White::One, White::Byte][round / 4 % 2],
        );
        let image = cases::pattern(
            rng.usize(..),
            rng.usize(1..40),
            rng.usize(1..6),
            maxval,
            &mut rng,
        );
        let (found, energy) = library::map(kind, white, maxval, &image);
        let unit = f64::from(white as u8) / f64::from(maxval);
        for (x, y) in image.positions() {
            let window = image
                .window(x, y)
                .map(|pixel| f64::from(pixel) - f64::from(image[(x, y)]));
            // Ties between half-windows are exact only in whole numbers.
            let expected = if kind == Measure::Wmc {
                unit * measure(kind, window)
            } else {
                measure(kind, window.map(|height| unit * height))
            };
            let relief = unit
                * window
                    .iter()
                    .fold(0.0, |most, height| height.abs().max(most));
            let bound = 1e-9
                + match kind {
                    Measure::Gaussian => 2e-6 * relief * relief,
                    Measure::WmcDifferences | Measure::Mean | Measure::MeanFit => 2e-6 * relief,
                    Measure::TvL2 => unit / 16384.0 + 1e-9 * relief,
                    _ => 1e-9 * relief,
                };
            assert!(
                (found[(x, y)] - expected).abs() <= bound,
                "{kind:?} of {window:?} x {unit}: {} for {expected}",
                found[(x, y)]
            );
        }
        let sum: f64 = found.values.iter().map(|value| value.abs()).sum();
        assert!((energy - sum).abs() <= 1e-12 * sum);
    }
}

/// The measure at the offset (x, y) on a surface, sampled in 16 bits.
fn on(surface: impl Fn(f64, f64) -> f64, kind: Measure, (x, y): (f64, f64)) -> f64 {
    let image = Image::from_fn(3, 3, |i, j| {
        (257.0 * surface(x + i as f64 - 1.0, y + j as f64 - 1.0)).round() as u32
    });
    library::map(kind, White::Byte, 65535, &image).0[(1, 1)]
}

#[test]
fn surfaces_of_known_curvature() {
    use Measure::*;
    let close = |found: f64, expected: f64, what: &str| {
        assert!(
            (found - expected).abs() <= 0.002 + 0.06 * expected.abs(),
            "{what}: {found} for {expected}"
        )
    };
    for at @ (x, y) in [(0.0, 0.0), (2.0, 1.0), (-1.0, 3.0)] {
        for &kind in Measure::ALL {
            let expected = match kind {
                TvL1 => 7.0,
                TvL2 => 5.0,
                _ => 0.0,
            };
            assert!(
                (on(|x, y| 100.0 + 3.0 * x - 4.0 * y, kind, at) - expected).abs() < 1e-6,
                "{kind:?} on a plane"
            );
        }
        let sphere = |x: f64, y: f64| 100.0 + (64.0 - x * x - y * y).sqrt();
        let cylinder = |x: f64, y: f64| 100.0 + (64.0 - (0.6 * x + 0.8 * y).powi(2)).sqrt();
        let saddle = |x: f64, y: f64| 100.0 + 0.25 * x * y;
        let metric: f64 = 1.0 + (x * x + y * y) / 16.0;
        for kind in [Mean, MeanFit] {
            close(
                on(sphere, kind, at),
                -1.0 / 8.0,
                "a sphere's mean curvature",
            );
            close(on(cylinder, kind, at), -1.0 / 16.0, "a cylinder's");
            close(
                on(saddle, kind, at),
                -x * y / 64.0 / metric.powf(1.5),
                "a saddle's",
            );
        }
        close(
            on(sphere, Gaussian, at),
            1.0 / 64.0,
            "a sphere's Gaussian curvature",
        );
        close(on(cylinder, Gaussian, at), 0.0, "a cylinder's");
        close(
            on(saddle, Gaussian, at),
            -1.0 / 16.0 / (metric * metric),
            "a saddle's",
        );
    }
    // A bowl's contours are circles, and its weighted mean curvature is 2 everywhere but at the bottom.
    let bowl = |x: f64, y: f64| x * x + y * y;
    close(
        on(bowl, WmcDifferences, (3.0, 4.0)),
        2.0,
        "a bowl's weighted mean curvature",
    );
    for (kind, expected) in [
        (H1, 0.0),
        (H2, 1.5),
        (H3, 0.75),
        (H4, 1.0),
        (Laplace3, 1.2),
        (Laplace4, 4.0 / 3.0),
    ] {
        close(on(bowl, kind, (3.0, 4.0)), expected, kind.name());
    }
}

#[test]
fn a_map_refuses_bad_input_and_goes_on() {
    const CONFIG: MapConfig = MapConfig::new(Measure::TvL1, 2).maxval(51);
    let (mut rows, mut values) = ([U24F8::ZERO; CONFIG.buffer_len()], [I32F32::ZERO; 2]);
    assert_eq!(
        Map::new(CONFIG.format(Format::Rgb8), &mut rows, &mut values).err(),
        Some(ConfigError::NotGray)
    );
    assert_eq!(
        Map::new(CONFIG.maxval(0), &mut rows, &mut values).err(),
        Some(ConfigError::Maxval { maxval: 0 })
    );
    assert_eq!(
        Map::new(CONFIG, &mut rows, &mut values[..1]).err(),
        Some(ConfigError::BufferTooSmall {
            needed: 2,
            found: 1
        })
    );
    assert!(matches!(
        Map::new(CONFIG, &mut rows[1..], &mut values),
        Err(ConfigError::BufferTooSmall { .. })
    ));

    let mut map = Map::new(CONFIG, &mut rows, &mut values).unwrap();
    assert_eq!(map.flush(), None);
    for _ in 0..2 {
        map.push(&[50, 0]).unwrap();
        map.push(&[0, 50]).unwrap();
        map.reset();
        assert!(matches!(map.push(&[0]), Err(LineError::Length { .. })));
        assert!(matches!(
            map.push(&[0, 52]),
            Err(LineError::AboveMaxval { .. })
        ));
        assert_eq!(map.push(&[1, 3]), Ok(None));
        assert_eq!(map.flush().unwrap(), [10, 0]);
        assert!(map.flush().is_none() && map.energy() == 10);
    }
}

#[test]
fn the_linear_schemes_read_their_stated_shares_of_a_sphere() {
    // The cap of a sphere, with white 255 pixels high.
    let height = |x: usize, y: usize| {
        (8f64.powi(2) - (x as f64 - 1.0).powi(2) - (y as f64 - 1.0).powi(2)).sqrt()
    };
    let cap = halfwin_host_tests::grid::Image::from_fn(3, 3, |x, y| {
        (257.0 * height(x, y)).round() as u32
    });
    for (measure, share) in [
        (Measure::H1, 0.0),
        (Measure::H2, 0.75),
        (Measure::H3, 0.375),
        (Measure::H4, 0.5),
    ] {
        let found = -8.0 * library::map(measure, White::Byte, 65535, &cap).0[(1, 1)];
        assert!((found - share).abs() < 0.05, "{measure:?}: {found}");
    }
}
