//! The `halfwin` command.

mod board;
mod canvas;
mod commands;
mod container;
mod filtering;
mod filters;
mod frames;
#[cfg(test)]
mod fuzz;
mod input;
mod limits;
mod memory;
mod messages;
mod output;
mod picture;
mod plot;
mod pnm;
mod progress;
mod settings;
mod signals;
mod similarity;
mod still;
mod train;
mod unfinished;
mod video;

use std::process::ExitCode;

use clap::Parser;

use messages::{describe, is_closed_pipe, tell};

/// Denoising and edge-preserving smoothing, with the same bits on every target.
#[derive(Parser)]
#[command(name = "halfwin", version, max_term_width = 100)]
enum Command {
    Denoise(commands::denoise::Options),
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
    signals::watch();
    let result = match Command::parse() {
        Command::Denoise(options) => commands::denoise::run(&options),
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
