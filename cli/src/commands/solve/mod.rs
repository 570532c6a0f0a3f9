mod companions;
mod options;
mod solvers;

pub use options::Options;

use anyhow::{Result, ensure};
use halfwin::solve::Threads;

use crate::input::is_dash;
use crate::output::{self, Output};
use crate::picture::Picture;
use crate::plot::{self, Series};
use crate::progress::Progress;
use crate::settings;
use crate::still::{self, Destination};
use solvers::History;

pub fn run(options: &Options) -> Result<()> {
    let inputs = [
        Some(&options.input),
        options.filtering.lambda_image.as_ref(),
        options.area.mask.as_ref(),
    ];
    let outputs = [
        Some(&options.output),
        options.csv.as_ref(),
        options.plot.as_ref(),
    ];
    for (index, extra) in outputs
        .into_iter()
        .enumerate()
        .skip(1)
        .filter_map(|(index, path)| Some((index, path?)))
    {
        let mut others = inputs
            .into_iter()
            .flatten()
            .filter(|path| !is_dash(path))
            .chain(outputs[..index].iter().flatten().copied());
        ensure!(
            !others.any(|other| output::is_same(extra, other)),
            "{} is named twice; --csv and --plot need files of their own",
            extra.display()
        );
    }
    let companions = Vec::from_iter(inputs[1..].iter().flatten().map(|path| path.as_path()));
    output::refuse_onto(&options.output, &companions)?;
    let (picture, container) = still::read_one(&options.input)?;
    let mut picture = picture.upright();
    let destination = Destination::new(&options.output, container)?;
    destination.check(std::slice::from_ref(&picture))?;
    let csv = options.csv.as_deref().map(Output::create).transpose()?;
    let plot = options
        .plot
        .as_deref()
        .map(Destination::for_drawing)
        .transpose()?;

    let holes = picture.fill_holes(1);
    let solver = solvers::choose(options, &picture)?;
    let mut threads = Threads::new(settings::threads(options.threads));
    let (progress, mut histories) = (Progress::new(), Vec::new());
    for channel in 0..picture.colours() {
        progress.begin_nth(channel, picture.colours());
        let mut levels = picture.levels(channel);
        histories.push(solver(&mut levels, &mut threads, &progress)?);
        picture.set_levels(channel, &levels);
    }
    drop(progress);
    picture.restore_holes(holes);

    // A closed pipe ends the command, but only once the files are written too.
    let energies = summed(&histories);
    let written = [
        destination.write(vec![picture]),
        csv.map_or(Ok(()), |csv| write_csv(csv, &energies)),
        plot.map_or(Ok(()), |plot| plot.write(vec![draw(&energies)])),
    ];
    if let Some(error) = written
        .into_iter()
        .filter_map(Result::err)
        .min_by_key(crate::messages::is_closed_pipe)
    {
        return Err(error);
    }
    let count = histories
        .iter()
        .fold(0, |most, history| history.iterations.max(most));
    let (tolerance, noun) = (
        options.tolerance,
        if count == 1 {
            "iteration"
        } else {
            "iterations"
        },
    );
    let ending = if histories.iter().all(|history| history.converged) {
        format!(
            "converged after {count} {noun}: the mean change fell to the tolerance, {tolerance}"
        )
    } else {
        format!("stopped after {count} {noun}: that is the limit, which -n raises")
    };
    let is_taken = outputs
        .into_iter()
        .flatten()
        .any(|path| output::is_standard(path));
    crate::messages::report(
        is_taken,
        format_args!(
            "energy: {:.3} to {:.3}\n{ending}\n",
            energies[0][2],
            energies[energies.len() - 1][2]
        ),
    )
}

fn write_csv(mut output: Output, energies: &[[f64; 3]]) -> Result<()> {
    output.put(b"iteration,data,regularity,total\n")?;
    for (index, [data, regularity, total]) in energies.iter().enumerate() {
        output.put(format!("{index},{data},{regularity},{total}\n").as_bytes())?;
    }
    output.finish()
}

fn draw(energies: &[[f64; 3]]) -> Picture {
    let series = |(part, name): (usize, _)| Series {
        name,
        points: (0u32..)
            .map(f64::from)
            .zip(energies.iter().map(|energy| energy[part]))
            .collect(),
    };
    plot::lines(
        "iteration",
        "energy",
        &[(2, "total"), (0, "data"), (1, "regularity")].map(series),
    )
}

/// Data, regularity and their total, over all channels. One that has converged stays as it is.
fn summed(histories: &[History]) -> Vec<[f64; 3]> {
    let at = |index: usize| {
        let energies = histories
            .iter()
            .map(|History { energies, .. }| energies[index.min(energies.len() - 1)]);
        energies.fold([0.0; 3], |sum, [data, rough]| {
            [sum[0] + data, sum[1] + rough, sum[2] + (data + rough)]
        })
    };
    (0..histories
        .iter()
        .map(|history| history.energies.len())
        .max()
        .unwrap_or(0))
        .map(at)
        .collect()
}
