use fastrand::Rng;
use halfwin::curvature::Measure;
use halfwin::solve::{
    Acceptance, Adaptive, DataTerm, I96F32, Lambda, Power, Regularizer, Site, SolveError, Threads,
    Variational,
};
use halfwin::{I16F16, Kernel, U16F16};
use halfwin_host_tests::float::solve::Model;
use halfwin_host_tests::grid::{Grid, Image};
use halfwin_host_tests::{cases, library};

use crate::photo;

const REGULARIZERS: [(Regularizer, Kernel, Measure); 4] = [
    (Regularizer::TvL1, Kernel::Tv, Measure::TvL1),
    (Regularizer::TvL2, Kernel::Tv, Measure::TvL2),
    (Regularizer::Mean, Kernel::Mc, Measure::Mean),
    (Regularizer::Gaussian, Kernel::Gc, Measure::Gaussian),
];

/// Compares energies, and one iteration from levels that are off the grid, where nothing ties.
fn check_against(
    data: impl DataTerm + Copy,
    reference: &dyn Fn([f64; 9], f64) -> f64,
    rng: &mut Rng,
) {
    let observed =
        photo(13, 12, 12.0).map(|pixel| I16F16::from_num(f64::from(pixel) * 0.99 + rng.f64()));
    let lambda = observed.map(|_| U16F16::from_num(0.1 + 2.0 * rng.f64()));
    let intensities = |levels: &[I16F16]| Grid {
        values: levels
            .iter()
            .map(|level| level.to_num::<f64>() / 255.0)
            .collect(),
        width: 13,
        height: 12,
    };
    for (regularizer, kernel, measure) in REGULARIZERS {
        let model = Model {
            kernel,
            measure,
            data: reference,
            lambda: lambda.map(|lambda| lambda.to_num()),
            observed: intensities(&observed.values),
        };
        for acceptance in [Acceptance::Exact, Acceptance::Pointwise] {
            let (mut estimate, mut expected) = (observed.values.clone(), model.observed.clone());
            let solver = Variational::new(
                regularizer,
                data,
                Lambda::Image(&lambda.values),
                &observed.values,
                13,
                &mut estimate,
            );
            let mut solver = solver.unwrap().acceptance(acceptance);
            assert!(solver.iterate() > 0);
            model.iterate(&mut expected, acceptance);

            let found = intensities(solver.estimate());
            let (energy, exact) = (
                solver.energy().total().to_num::<f64>(),
                model.energy(&found),
            );
            assert!(
                (energy - exact).abs() < 1e-5 * exact,
                "{regularizer:?}: {energy} for {exact}"
            );
            // A decision can differ where a move changes the energy by less than the terms' rounding.
            let apart = found
                .values
                .iter()
                .zip(&expected.values)
                .filter(|(p, q)| (*p - *q).abs() > 1e-4 / 255.0)
                .count();
            assert!(
                apart <= 1,
                "{regularizer:?}, {acceptance:?}: {apart} pixels differ"
            );
        }
    }
}

#[test]
fn every_model_matches_the_reference() {
    let mut rng = Rng::with_seed(64);
    for q in [1.0, 1.5, 2.0] {
        check_against(
            Power(q as f32),
            &|window, observed| (window[4] - observed).abs().powf(q),
            &mut rng,
        );
    }
    check_against(
        Adaptive,
        &|w, observed| {
            (w[4] - observed)
                .abs()
                .powf(2.0 - (w[5] - w[4]).hypot(w[7] - w[4]))
        },
        &mut rng,
    );
    // A closure that looks at its neighbours: the distance of a small blur from the observed pixel.
    let blurred = |site: &Site| (site.window.iter().sum::<f32>() / 9.0 - site.observed).powi(2);
    check_against(
        blurred,
        &|window, observed| (window.iter().sum::<f64>() / 9.0 - observed).powi(2),
        &mut rng,
    );
}

fn energies(
    regularizer: Regularizer,
    data: impl DataTerm,
    lambda: Lambda<'_>,
    acceptance: Acceptance,
    image: &Image,
    iterations: usize,
) -> Vec<I96F32> {
    let (observed, mut estimate) = (library::levels(image), library::levels(image));
    let mut solver = Variational::new(
        regularizer,
        data,
        lambda,
        &observed,
        image.width,
        &mut estimate,
    )
    .unwrap()
    .acceptance(acceptance);
    let first = solver.energy().total();
    let later = (0..iterations).map(|_| (solver.iterate(), solver.energy().total()).1);
    [first].into_iter().chain(later).collect()
}

#[test]
fn under_the_exact_test_the_energy_never_rises() {
    let (mut rng, mut fell) = (Rng::with_seed(65), 0);
    for round in 0..400 {
        let image = cases::pattern(
            rng.usize(..),
            rng.usize(1..12),
            rng.usize(1..12),
            255,
            &mut rng,
        );
        let weights = image
            .map(|_| U16F16::from_bits(rng.u32(..) >> rng.u32(..20)))
            .values;
        let lambda = if rng.bool() {
            Lambda::Image(&weights)
        } else {
            Lambda::Constant(U16F16::from_num(4.0 * rng.f64()))
        };
        let regularizer = REGULARIZERS[round % 4].0;
        let wild = |site: &Site| {
            (40.0 * site.window[site.x % 9] + site.residual())
                .tan()
                .sqrt()
        };
        let history = match round % 3 {
            0 => energies(
                regularizer,
                Power(0.5 + 2.0 * rng.f32()),
                lambda,
                Acceptance::Exact,
                &image,
                8,
            ),
            1 => energies(regularizer, Adaptive, lambda, Acceptance::Exact, &image, 8),
            _ => energies(regularizer, wild, lambda, Acceptance::Exact, &image, 8),
        };
        assert!(
            history.is_sorted_by(|earlier, later| later <= earlier),
            "round {round}: {history:?}"
        );
        fell += usize::from(history[8] < history[0]);
    }
    assert!(fell > 200);
}

#[test]
fn under_the_papers_test_it_can() {
    let lambda = Lambda::Constant(U16F16::from_num(2));
    let history = energies(
        Regularizer::Gaussian,
        Power(1.0),
        lambda,
        Acceptance::Pointwise,
        &photo(96, 96, 20.0),
        30,
    );
    assert!(
        history.windows(2).any(|pair| pair[1] > pair[0]),
        "{history:?}"
    );
}

#[test]
fn buffers_of_the_wrong_size_are_refused() {
    let (observed, one) = (
        [I16F16::MIN, I16F16::MAX, I16F16::ONE, I16F16::ZERO],
        Lambda::Constant(U16F16::MAX),
    );
    let new = |lambda, width, len| {
        let mut estimate = vec![I16F16::ZERO; len];
        Variational::new(
            Regularizer::Gaussian,
            Adaptive,
            lambda,
            &observed,
            width,
            &mut estimate,
        )
        .map(|mut solver| solver.iterate())
        .err()
    };
    assert_eq!(new(one, 2, 4), None);
    assert_eq!(
        [new(one, 0, 4), new(one, 3, 4)],
        [0, 3].map(|width| Some(SolveError::Shape { width, len: 4 }))
    );
    assert_eq!(
        new(one, 2, 3).unwrap().to_string(),
        "the estimate has 3 values, and needs 4"
    );
    assert_eq!(
        new(Lambda::Image(&[]), 2, 4).unwrap().to_string(),
        "the lambda image has 0 values, and needs 4"
    );
}

#[test]
fn runs_and_threads_make_the_moves_of_one_pixel_at_a_time() {
    let mut rng = Rng::with_seed(69);
    // Across the ends of runs and of blocks of rows.
    for (width, height) in [(127, 3), (62, 2), (63, 1), (1, 70), (2, 5), (5, 83)] {
        let observed = photo(width, height, 12.0)
            .map(|pixel| I16F16::from_num(f64::from(pixel) * 0.99 + rng.f64()));
        for (regularizer, kernel, measure) in REGULARIZERS {
            let after = |threads: usize| {
                let (mut estimate, lambda) = (
                    observed.values.clone(),
                    Lambda::Constant(U16F16::lit("0.25")),
                );
                let mut solver = Variational::new(
                    regularizer,
                    Power(2.0),
                    lambda,
                    &observed.values,
                    width,
                    &mut estimate,
                )
                .unwrap();
                let count = match threads.try_into() {
                    Ok(threads) => solver.iterate_on(&mut Threads::new(threads)),
                    Err(_) => solver.iterate(),
                };
                (count, solver.change(), estimate)
            };
            let (count, change, found) = after(0);
            assert!(
                [after(1), after(4)]
                    .iter()
                    .all(|other| *other == (count, change, found.clone()))
            );
            let moves = found
                .iter()
                .zip(&observed.values)
                .map(|(p, q)| p.dist(*q).to_bits() as usize);
            assert_eq!(
                moves.clone().filter(|&distance| distance > 0).count(),
                count
            );
            assert_eq!(
                moves.sum::<usize>().div_ceil(found.len()),
                change.to_bits() as usize
            );

            let model = Model {
                kernel,
                measure,
                data: &|window, observed| (window[4] - observed).powi(2),
                lambda: observed.map(|_| 0.25),
                observed: observed.map(|level| level.to_num::<f64>() / 255.0),
            };
            let mut expected = model.observed.clone();
            model.iterate(&mut expected, Acceptance::Exact);
            let apart = found
                .iter()
                .zip(&expected.values)
                .filter(|(p, q)| (p.to_num::<f64>() - 255.0 * *q).abs() > 1e-3);
            assert!(apart.count() <= 1, "{regularizer:?} at {width}x{height}");
        }
    }
}
