use fastrand::Rng;
use halfwin::solve::{Area, Blur, Identity, Mask, Norm, Operator, SolveError};
use halfwin::{I16F16, U16F16};
use halfwin_host_tests::float::solve as reference;
use halfwin_host_tests::grid::Grid;
use halfwin_host_tests::{cases, library};

use crate::{largest_difference, photo};

/// Gives a solver to `work`, and returns its last estimate with what `work` returns.
fn with_solver<T>(
    norm: Norm,
    operator: &dyn Operator,
    lambda: f64,
    observed: &Grid<f64>,
    work: impl FnOnce(&mut Area<'_, &dyn Operator>) -> T,
) -> (Grid<f64>, T) {
    let levels = observed.map(I16F16::from_num).values;
    let (mut estimate, mut scratch) = (
        levels.clone(),
        vec![I16F16::MAX; levels.len() * norm.scratch_frames()],
    );
    let result = work(
        &mut Area::new(
            norm,
            operator,
            U16F16::from_num(lambda),
            &levels,
            observed.width,
            &mut estimate,
            &mut scratch,
        )
        .unwrap(),
    );
    (
        Grid {
            values: estimate.iter().map(|level| level.to_num()).collect(),
            ..*observed
        },
        result,
    )
}

#[test]
fn both_models_match_the_reference_through_every_operator() {
    let mut rng = Rng::with_seed(66);
    for (width, height) in [(40, 30), (1, 1), (2, 5), (7, 1)] {
        let observed = photo(width, height, 10.0)
            .map(|pixel| f64::from(pixel) * 0.5 + f64::from(rng.u16(..)) / 1024.0);
        let mut known = observed.map(|_| rng.u8(..4) > 0);
        known.values[0] = true;
        let hidden = |image: &Grid<f64>| {
            Grid::from_fn(width, height, |x, y| {
                image[(x, y)] * f64::from(known[(x, y)])
            })
        };
        let operators: [(&dyn Operator, reference::Operator<'_>); 3] = [
            (&Identity, &Grid::clone),
            (&Blur::gaussian(1.3).unwrap(), &|image| {
                reference::blur(image, 1.3)
            }),
            (&Mask(&known.values), &hidden),
        ];
        for ((ours, theirs), norm) in operators
            .into_iter()
            .flat_map(|pair| [(pair, Norm::L1), (pair, Norm::L2)])
        {
            let after = |iterations| {
                with_solver(norm, ours, 2.5, &observed, |solver| {
                    solver.solve(iterations, I16F16::MIN)
                })
                .0
            };
            let expected =
                |iterations| reference::area(norm, theirs, 2.5, &observed, after(0), iterations);
            let error = largest_difference(&after(1).values, &expected(1).values);
            assert!(error < 1e-4, "{norm:?}: {error}");
            let psnr = after(30).psnr(&expected(30), 255.0);
            assert!(psnr > 50.0, "{norm:?} at {width}x{height}: {psnr} dB");
        }
        for norm in [Norm::L1, Norm::L2] {
            let (estimate, energy) = with_solver(norm, &Identity, 2.5, &observed, |solver| {
                (solver.iterate(), solver.energy()).1
            });
            let mean = energy.total().to_num::<f64>() / (width * height) as f64;
            assert!((mean - reference::area_energy(norm, 2.5, &observed, &estimate)).abs() < 1e-4);
        }
    }
}

#[test]
fn it_smooths_deblurs_and_inpaints_and_stops() {
    let (clean, mut rng) = (photo(96, 96, 0.0).map(f64::from), Rng::with_seed(67));
    let known = Grid::from_fn(96, 96, |x, y| rng.u8(..4) > 0 && (x / 6, y / 6) != (8, 8));
    let holed = Grid::from_fn(96, 96, |x, y| clean[(x, y)] * f64::from(known[(x, y)]));
    let specked =
        halfwin_host_tests::noise::salt_and_pepper(&photo(96, 96, 0.0), 0.1, 1).map(f64::from);
    let problems: [(_, &dyn Operator, _, _, _); 4] = [
        (
            Norm::L2,
            &Identity,
            2.0,
            photo(96, 96, 20.0).map(f64::from),
            3.0,
        ),
        (Norm::L1, &Identity, 0.1, specked, 8.0),
        (
            Norm::L2,
            &Blur::gaussian(1.5).unwrap(),
            0.02,
            reference::blur(&clean, 1.5).map(f64::round),
            2.0,
        ),
        (Norm::L2, &Mask(&known.values), 0.2, holed, 15.0),
    ];
    for (norm, operator, lambda, observed, least) in problems {
        let (estimate, iterations) = with_solver(norm, operator, lambda, &observed, |solver| {
            solver.solve(2000, I16F16::lit("0.02"))
        });
        let gain = estimate.psnr(&clean, 255.0) - observed.psnr(&clean, 255.0);
        assert!(
            gain > least && iterations.is_some(),
            "{norm:?} at {lambda}: {gain} dB after {iterations:?}"
        );
    }
}

#[test]
fn extreme_settings_overflow_nothing_and_bad_ones_are_refused() {
    let mut rng = Rng::with_seed(68);
    for (kind, lambda) in (0..cases::PATTERNS).flat_map(|kind| [(kind, 0.0), (kind, 65535.0)]) {
        let image = cases::pattern(kind, 5, 4, 255, &mut rng)
            .map(|pixel| 200.0 * (f64::from(pixel) - 128.0));
        let (estimate, _) = with_solver(
            [Norm::L1, Norm::L2][kind % 2],
            &Blur::gaussian(5.0).unwrap(),
            lambda,
            &image,
            |solver| (solver.solve(5, I16F16::ZERO), solver.energy()),
        );
        assert!(
            estimate
                .values
                .iter()
                .all(|level| (0.0..=255.0).contains(level))
        );
    }
    assert_eq!(
        [0.0, 5.1, f32::NAN].map(Blur::gaussian),
        [Err(SolveError::Sigma); 3]
    );
    let observed = library::levels(&photo(2, 1, 0.0));
    let new = |known: &[bool], frames: usize| {
        let (mut estimate, mut scratch) = (observed.clone(), observed.repeat(frames));
        Area::new(
            Norm::L1,
            Mask(known),
            U16F16::ONE,
            &observed,
            2,
            &mut estimate,
            &mut scratch,
        )
        .unwrap_err()
        .to_string()
    };
    assert_eq!(new(&[true; 2], 2), "the scratch has 4 values, and needs 6");
    assert_eq!(new(&[true], 3), "the mask has 1 values, and needs 2");
    assert_eq!(new(&[false; 2], 3), "the mask hides every pixel");
}

#[test]
fn a_hole_of_any_shape_in_a_ramp_is_filled_with_the_ramp() {
    let ramp = Grid::from_fn(512, 512, |x, y| 0.4 * x as f64 + 0.09 * y as f64);
    let holes: [&dyn Fn(usize, usize) -> bool; 3] = [
        &|x, y| (106..406).contains(&x) && (106..406).contains(&y),
        // All but the border and some lone pixels.
        &|x, y| x % 511 > 0 && y % 511 > 0 && (x % 128, y % 128) != (65, 65),
        &|x, y| x % 511 > 0 && y % 511 > 0 && (x + y) % 50 < 4,
    ];
    for is_hidden in holes {
        let known = Grid::from_fn(512, 512, |x, y| !is_hidden(x, y));
        let holed = Grid::from_fn(512, 512, |x, y| ramp[(x, y)] * f64::from(known[(x, y)]));
        let (filled, ()) = with_solver(Norm::L2, &Mask(&known.values), 0.05, &holed, |_| ());
        let error = largest_difference(&filled.values, &ramp.values);
        assert!(error < 0.25, "{error}");
    }
}
