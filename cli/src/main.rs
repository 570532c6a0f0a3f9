//! The `halfwin` command.

mod board;
mod canvas;
mod commands;
mod container;
mod input;
mod limits;
mod output;
mod plot;
mod progress;
mod settings;
mod similarity;
mod still;
mod train;
mod video;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

/// Edge-preserving smoothing by half-window curvature filters, with the same bits on every target.
#[derive(Parser)]
#[command(name = "halfwin", version, max_term_width = 100)]
enum Command {
    Filter(commands::filter::Options),
    Flow(commands::flow::Options),
    Solve(commands::solve::Options),
    Curvature(commands::curvature::Options),
    Train(commands::train::Options),
    Compare(commands::compare::Options),
    Verilog(commands::verilog::Options),
    Device(commands::device::Options),
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Filter(options) => commands::filter::run(&options),
        Command::Flow(options) => commands::flow::run(&options),
        Command::Solve(options) => commands::solve::run(&options),
        Command::Curvature(options) => commands::curvature::run(&options),
        Command::Train(options) => commands::train::run(&options),
        Command::Verilog(options) => commands::verilog::run(&options),
        Command::Device(options) => commands::device::run(&options),
        Command::Compare(options) => commands::compare::run(&options),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            tell("error", describe(&error));
            ExitCode::FAILURE
        }
    }
}

/// The chain of causes, without those that a decoder has already quoted.
fn describe(error: &anyhow::Error) -> String {
    let mut causes: Vec<_> = error
        .chain()
        .map(|cause| cause.to_string().trim().to_owned())
        .collect();
    causes.dedup_by(|cause, previous| previous.contains(&*cause));
    causes.join(": ")
}

/// The reader has all it wants, as with `| head`.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>());
    causes.any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

/// Prints a command's findings: on standard output, unless an image is going there.
fn report(is_taken: bool, text: impl std::fmt::Display) -> anyhow::Result<()> {
    Ok(if is_taken {
        write!(io::stderr(), "{text}")
    } else {
        write!(io::stdout(), "{text}")
    }?)
}

fn warn(message: impl std::fmt::Display) {
    tell("warning", message);
}

/// Unlike `eprintln!`, survives a closed standard error.
fn tell(kind: &str, message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{kind}: {message}");
}
