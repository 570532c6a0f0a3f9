use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::{Args, value_parser};
use halfwin::Config;

use crate::board::Board;
use crate::filters::{Filter, Worker};
use crate::output;
use crate::progress::Progress;
use crate::settings::Settings;
use crate::similarity;
use crate::still::{self, Destination};

/// Have a microcontroller or an FPGA filter an image, and check its result against this machine's
///
/// A microcontroller uses the filter flags. An FPGA uses the settings that it was built with.
#[derive(Args)]
pub struct Options {
    /// The board's serial port, such as /dev/ttyUSB0 or COM3
    port: String,
    /// An 8-bit image; colour goes a channel at a time
    input: PathBuf,
    /// Where to save the board's result
    output: PathBuf,
    /// How long a board may stay silent
    #[arg(long, default_value_t = 2, value_name = "SECONDS", value_parser = value_parser!(u64).range(1..=3600))]
    timeout: u64,
    #[command(flatten)]
    settings: Settings,
}

pub fn run(options: &Options) -> Result<()> {
    let (mut picture, container) = still::read_one(&options.input)?;
    ensure!(
        picture.maxval == 255,
        "boards take 8-bit pixels, and {} is {}",
        options.input.display(),
        picture.describe()
    );
    let destination = Destination::new(&options.output, container)?;
    destination.check(std::slice::from_ref(&picture))?;
    let asked = options.settings.config()?.width(picture.width);
    let mut board = Board::open(&options.port, Duration::from_secs(options.timeout))?;

    let (mut expected, mut used, progress) = (picture.clone(), asked, Progress::new());
    for channel in 0..picture.colours() {
        progress.begin_nth(channel, picture.colours());
        let mut plane: Vec<u8> = picture.channel(channel).map(|value| value as u8).collect();
        used = board
            .filter(&asked, &mut plane, &progress)
            .with_context(|| format!("the board on {}", options.port))?;
        picture.set_channel(channel, plane.into_iter().map(u16::from));
    }
    drop(progress);

    Worker::new(Filter::Kernel(used), NonZeroUsize::MIN).picture(&mut expected)?;
    let (largest, count) = similarity::differences(&picture, &expected);
    destination.write(vec![picture])?;
    if used != asked {
        crate::messages::warn("the board has settings of its own, and used those");
    }
    ensure!(
        count == 0,
        "the board's result differs from the host's in {count} values, by up to {largest}; it is saved all the same"
    );
    crate::messages::report(
        output::is_standard(&options.output),
        format_args!(
            "{}: the board's result equals the host's\n",
            describe(&used)
        ),
    )
}

fn describe(config: &Config) -> String {
    let Config {
        kernel,
        iterations,
        sweep,
        border,
        step,
        fraction_bits,
        ..
    } = config;
    let (kernel, sweep, border, step) = (
        kernel.name(),
        sweep.name(),
        border.name(),
        step.to_num::<f64>(),
    );
    format!(
        "-k {kernel} -n {iterations} --sweep {sweep} --border {border} --step {step} --fraction-bits {fraction_bits}"
    )
}
