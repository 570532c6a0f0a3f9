//! From the flags to a solver for one channel.

use anyhow::{Result, ensure};
use halfwin::solve::{
    Acceptance, Adaptive, Area, Blur, DataTerm, Energy, Identity, Lambda, Mask, Norm, Operator,
    Power, Regularizer, Threads, Variational,
};
use halfwin::{I16F16, U16F16};

use super::companions;
use super::options::{AreaOptions, Filtering, Model, Options};
use crate::picture::Picture;
use crate::progress::Progress;

/// How one channel was solved.
pub struct History {
    /// Data and regularity at the start, and after the last iteration or, for a CSV or a plot, each.
    pub energies: Vec<[f64; 2]>,
    pub iterations: usize,
    pub converged: bool,
}

/// Solves one channel, given as levels that it replaces.
pub type Solver<'a> =
    Box<dyn Fn(&mut Vec<I16F16>, &mut Threads, &Progress) -> Result<History> + 'a>;

pub fn choose<'a>(options: &'a Options, picture: &Picture) -> Result<Solver<'a>> {
    ensure!(
        options.lambda() == 0.0 || options.lambda() >= 1e-4,
        "lambda has 16 fraction bits, so it must be 0 or at least 0.0001"
    );
    match options.model {
        Model::TvL1 => filtering(options, Regularizer::TvL1, picture),
        Model::TvL2 => filtering(options, Regularizer::TvL2, picture),
        Model::Mc => filtering(options, Regularizer::Mean, picture),
        Model::Gc => filtering(options, Regularizer::Gaussian, picture),
        Model::AreaL2 => area(options, Norm::L2, picture),
        Model::AreaL1 => area(options, Norm::L1, picture),
    }
}

/// Calls `iterate` until the change that it returns is within the tolerance, or `most` times.
fn record<S>(
    options: &Options,
    most: u16,
    progress: &Progress,
    mut solver: S,
    mut iterate: impl FnMut(&mut S) -> I16F16,
    energy: impl Fn(&mut S) -> Energy,
) -> History {
    let most = usize::from(options.iterations.unwrap_or(most));
    let measure = |solver: &mut S| {
        let Energy { data, regularity } = energy(solver);
        [data.to_num(), regularity.to_num()]
    };
    // An energy can take longer than an iteration.
    let is_traced = options.csv.is_some() || options.plot.is_some();
    let (mut energies, mut iterations, mut converged) = (vec![measure(&mut solver)], 0, false);
    while iterations < most && !converged {
        converged = iterate(&mut solver) <= I16F16::from_num(options.tolerance);
        iterations += 1;
        if is_traced || converged || iterations == most {
            energies.push(measure(&mut solver));
        }
        progress.set(iterations, most);
    }
    History {
        energies,
        iterations,
        converged,
    }
}

fn filtering<'a>(
    options: &'a Options,
    regularizer: Regularizer,
    picture: &Picture,
) -> Result<Solver<'a>> {
    fn with<'a>(
        data: impl DataTerm + Copy + Sync + 'a,
        options: &'a Options,
        regularizer: Regularizer,
        picture: &Picture,
    ) -> Result<Solver<'a>> {
        let path = options.filtering.lambda_image.as_deref();
        let weights = path
            .map(|path| companions::lambdas(path, picture, options.lambda()))
            .transpose()?;
        let acceptance = if options.filtering.pointwise {
            Acceptance::Pointwise
        } else {
            Acceptance::Exact
        };
        let width = picture.width;
        Ok(Box::new(move |levels, threads, progress| {
            let lambda = weights.as_deref().map_or(
                Lambda::Constant(U16F16::from_num(options.lambda())),
                Lambda::Image,
            );
            let observed = levels.clone();
            let solver = Variational::new(regularizer, data, lambda, &observed, width, levels)?
                .acceptance(acceptance);
            Ok(record(
                options,
                30,
                progress,
                solver,
                |solver| {
                    solver.iterate_on(threads);
                    solver.change()
                },
                |solver| solver.energy(),
            ))
        }))
    }
    ensure!(
        options.area == AreaOptions::default(),
        "--blur and --mask need --model area-l2 or area-l1"
    );
    match options.filtering.adaptive {
        true => with(Adaptive, options, regularizer, picture),
        false => with(
            Power(options.filtering.power.unwrap_or(2.0) as f32),
            options,
            regularizer,
            picture,
        ),
    }
}

fn area<'a>(options: &'a Options, norm: Norm, picture: &Picture) -> Result<Solver<'a>> {
    ensure!(
        options.filtering == Filtering::default(),
        "--power, --adaptive, --lambda-image and --pointwise need --model tv-l1, tv-l2, mc or gc"
    );
    let blur = options
        .area
        .blur
        .map(|sigma| Blur::gaussian(sigma as f32))
        .transpose()?;
    let path = options.area.mask.as_deref();
    let known = path
        .map(|path| companions::known(path, picture))
        .transpose()?;
    let width = picture.width;
    Ok(Box::new(move |levels, threads, progress| {
        let (mask, mut observed) = (known.as_deref().map(Mask), levels.clone());
        let operator: &dyn Operator = match (&blur, &mask) {
            (Some(blur), _) => blur,
            (_, Some(mask)) => {
                mask.apply(levels, &mut observed, width);
                mask
            }
            _ => &Identity,
        };
        let mut scratch = vec![I16F16::ZERO; levels.len() * norm.scratch_frames()];
        let solver = Area::new(
            norm,
            operator,
            U16F16::from_num(options.lambda()),
            &observed,
            width,
            levels,
            &mut scratch,
        )?;
        let history = record(
            options,
            1000,
            progress,
            solver,
            |solver| solver.iterate_on(threads),
            Area::energy,
        );
        if let Some(known) = known.as_ref().filter(|_| options.area.keep_unmasked) {
            for ((level, &original), _) in levels
                .iter_mut()
                .zip(&observed)
                .zip(known)
                .filter(|(_, known)| **known)
            {
                *level = original;
            }
        }
        Ok(history)
    }))
}
