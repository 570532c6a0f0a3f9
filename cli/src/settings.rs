//! The flags that say what to compute, shared by the commands that filter.

use std::fs::File;
use std::io::Read;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum, value_parser};
use halfwin::{Bank, Border, Config, Kernel, Sweep, U4F4};

use crate::limits;

/// A parser for the names of `choices`, each of which `describe` gives a name and a line of help.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: Vec<T>,
    describe: fn(T) -> (&'static str, &'static str),
) -> impl TypedValueParser<Value = T> {
    let names = choices.iter().map(|&choice| {
        let (name, help) = describe(choice);
        PossibleValue::new(name).help(help)
    });
    PossibleValuesParser::new(names).try_map(move |name| {
        let found = choices.iter().find(|&&choice| describe(choice).0 == name);
        found.copied().ok_or("unknown")
    })
}

fn kernels() -> impl TypedValueParser<Value = Kernel> {
    let kernels = [Kernel::ALL, &[Kernel::DENOISE]].concat();
    one_of(kernels, |kernel| (kernel.name(), kernel.summary()))
}

#[derive(Clone, Copy, ValueEnum)]
enum SweepName {
    /// Every pixel moves at once
    Simultaneous,
    /// Four interleaved passes, each reading the last
    FourColor,
}

#[derive(Clone, Copy, ValueEnum)]
enum BorderName {
    /// Outside the image is the nearest pixel inside
    Replicate,
    /// The outermost pixels never move
    Keep,
}

#[derive(Args)]
#[command(next_help_heading = "Filter")]
pub struct Settings {
    /// What to smooth towards: gc for specks, tv for flat regions, mc for shading; for sensor noise, see `halfwin denoise`
    #[arg(short, long, default_value = "wmc", value_parser = kernels())]
    kernel: Kernel,
    /// Learned kernels from `halfwin train`, a layer each iteration
    #[arg(long, value_name = "FILE", conflicts_with = "kernel")]
    bank: Option<PathBuf>,
    /// More iterations smooth more; 0 copies [default: 10, or a bank's layers]
    #[arg(short = 'n', long, value_name = "N", allow_negative_numbers = true,
          value_parser = value_parser!(u16).range(0..=i64::from(limits::ITERATIONS)))]
    iterations: Option<u16>,
    /// The order of moves [default: simultaneous for wmc and banks, four-color for the rest]
    #[arg(long)]
    sweep: Option<SweepName>,
    /// The rule at the image's edge
    #[arg(long, default_value = "replicate")]
    border: BorderName,
    /// The share of each move that is made: a multiple of 1/16, up to 1
    #[arg(long, default_value = "1.0", value_parser = parse_step, allow_negative_numbers = true)]
    step: U4F4,
    /// Precision between iterations, 0 to 8; use 8 for hundreds of iterations
    #[arg(long, default_value_t = 2, value_name = "BITS", allow_negative_numbers = true,
          value_parser = value_parser!(u8).range(0..=i64::from(Config::MAX_FRACTION_BITS)))]
    fraction_bits: u8,
}

impl Settings {
    /// The settings, for lines whose width and format are still to be filled in. Warns if unstable.
    pub fn config(&self) -> Result<Config> {
        let config = self.with_kernel(match &self.bank {
            Some(path) => Kernel::Learned(read_bank(path)?),
            None => self.kernel,
        });
        if !config.is_stable() && config.iterations > 0 {
            crate::messages::warn(format_args!(
                "{} with the simultaneous sweep is unstable: it does not damp checkerboard patterns; use --sweep four-color",
                config.kernel.name()
            ));
        }
        Ok(config)
    }

    pub fn with_kernel(&self, kernel: Kernel) -> Config {
        let defaults = Config::new(kernel, 1);
        defaults
            .iterations(self.iterations.unwrap_or(defaults.iterations))
            .step(self.step)
            .fraction_bits(self.fraction_bits)
            .sweep(match self.sweep {
                None => kernel.default_sweep(),
                Some(SweepName::Simultaneous) => Sweep::Simultaneous,
                Some(SweepName::FourColor) => Sweep::FourColor,
            })
            .border(match self.border {
                BorderName::Replicate => Border::Replicate,
                BorderName::Keep => Border::Keep,
            })
    }
}

/// The bank is leaked, since a command reads one and keeps it to the end.
fn read_bank(path: &Path) -> Result<&'static Bank> {
    let read = || {
        let mut bytes = Vec::new();
        File::open(path)?
            .take(limits::BANK_BYTES + 1)
            .read_to_end(&mut bytes)?;
        ensure!(
            bytes.len() as u64 <= limits::BANK_BYTES,
            "it is over 1 MiB, which no bank is"
        );
        ensure!(
            !matches!(bytes[..], [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]),
            "it is UTF-16; save it as UTF-8"
        );
        // Only a comment can hold other than ASCII, so its encoding does not matter.
        Ok(Bank::parse(&String::from_utf8_lossy(&bytes))?)
    };
    Ok(Box::leak(Box::new(read().with_context(|| {
        format!("cannot read {} as a bank", path.display())
    })?)))
}

/// A parser for numbers from `least` to `most`.
pub fn within(least: f64, most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let found = Some(number(text)).filter(|number| (least..=most).contains(number));
        found.ok_or_else(|| format!("it must be a number from {least} to {most}"))
    }
}

/// Takes `0.375` or `3/8`. Anything else is NaN.
fn number(text: &str) -> f64 {
    let plain = |text: &str| text.trim().parse().unwrap_or(f64::NAN);
    text.split_once('/')
        .map_or(plain(text), |(above, below)| plain(above) / plain(below))
}

fn parse_step(text: &str) -> Result<U4F4, String> {
    let sixteenths = 16.0 * number(text);
    if (1.0..=16.0).contains(&sixteenths) && sixteenths.fract() == 0.0 {
        Ok(U4F4::from_bits(sixteenths as u8))
    } else {
        Err("the step must be a multiple of 1/16 from 0.0625 to 1, such as 0.5 or 3/16".into())
    }
}

pub fn threads(asked: Option<NonZeroUsize>) -> NonZeroUsize {
    asked
        .or(std::thread::available_parallelism().ok())
        .unwrap_or(NonZeroUsize::MIN)
}

/// The denoiser's presets, with their help.
pub fn presets() -> impl TypedValueParser<Value = halfwin::Preset> {
    one_of(halfwin::Preset::ALL.into(), |preset| {
        (preset.name(), preset.summary())
    })
}
