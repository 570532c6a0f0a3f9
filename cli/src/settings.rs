//! Flags that are made from the library's lists of settings, and parsers for the others.

use std::marker::PhantomData;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Args, Command, FromArgMatches, value_parser};
use halfwin::settings::{Kind, Setting, SettingError, Settings, number};
use halfwin::video::Denoising;
use halfwin::{Bank, Config, Flow};

/// The flags of one list, as a group that other flags can conflict with.
pub const GROUP: &str = "settings";

/// One of the library's lists.
pub trait List {
    type Output;
    const HEADING: Option<&str> = None;
    /// Settings that the command has no use for.
    const WITHOUT: &[&str] = &[];

    fn settings() -> Settings<Self::Output>;
}

impl List for Denoising {
    type Output = Self;

    fn settings() -> Settings<Self> {
        Self::settings()
    }
}

impl List for Flow {
    type Output = Config;

    fn settings() -> Settings<Config> {
        Self::settings()
    }
}

/// A kernel or a bank. Hardware filters every channel, and so has no `--luma-only`.
pub struct Kernels<const IS_HARDWARE: bool>;

impl<const IS_HARDWARE: bool> List for Kernels<IS_HARDWARE> {
    type Output = Config;
    const HEADING: Option<&str> = Some("Filter");
    const WITHOUT: &[&str] = if IS_HARDWARE { &["luma-only"] } else { &[] };

    fn settings() -> Settings<Config> {
        Config::settings()
    }
}

/// A flag for each setting of a list.
pub struct Flags<L>(ArgMatches, PhantomData<L>);

impl<L: List> Flags<L> {
    fn list() -> impl Iterator<Item = &'static Setting> {
        let list = L::settings().list().iter();
        list.filter(|setting| !L::WITHOUT.contains(&setting.name))
    }

    pub fn is_typed(&self, name: &str) -> bool {
        self.0.value_source(name) == Some(ValueSource::CommandLine)
    }

    /// What was typed, which may still be added to.
    pub fn given(&self) -> Result<Settings<L::Output>> {
        let mut settings = L::settings();
        for Setting { name, kind, .. } in Self::list().filter(|setting| self.is_typed(setting.name))
        {
            for text in self.0.get_raw(name).into_iter().flatten() {
                if matches!(kind, Kind::Bank) {
                    let why = || format!("cannot read {} as a bank", text.display());
                    settings.set_bank(Bank::read(text).with_context(why)?)?;
                } else {
                    settings.set(name, &text.to_string_lossy())?;
                }
            }
        }
        Ok(settings)
    }

    pub fn finish(&self) -> Result<L::Output> {
        Ok(self.given()?.finish()?)
    }
}

impl<const IS_HARDWARE: bool> Flags<Kernels<IS_HARDWARE>> {
    /// The settings, for lines whose width and format are still to be filled in. Warns if unstable.
    pub fn config(&self) -> Result<Config> {
        let config = self.finish()?;
        if !config.is_stable() && config.iterations > 0 {
            crate::messages::warn(format_args!(
                "{} with the simultaneous sweep is unstable: it does not damp checkerboard patterns; use --sweep four-color",
                config.kernel.name()
            ));
        }
        Ok(config)
    }
}

fn flag(setting: &'static Setting) -> Arg {
    let name = setting.name;
    let flag = Arg::new(name)
        .long(name)
        .help(setting.describe("auto"))
        .conflicts_with_all(setting.replaces);
    let flag = setting.needs.into_iter().fold(flag, Arg::requires);
    let flag = match name {
        "kernel" => flag.short('k'),
        "scale" => flag.short('k').alias("k"),
        "iterations" => flag.short('n'),
        _ => flag,
    };
    let flag = match setting.kind {
        Kind::Switch => return flag.action(ArgAction::SetTrue),
        Kind::Bank => flag.value_parser(value_parser!(PathBuf)),
        Kind::Choice(choices) => {
            let named = choices()
                .into_iter()
                .map(|(name, help)| PossibleValue::new(name).help(help));
            let auto = setting.auto.map(|_| PossibleValue::new("auto").hide(true));
            flag.value_parser(PossibleValuesParser::new(named.chain(auto)))
        }
        _ => flag
            .allow_negative_numbers(true)
            .value_parser(|text: &str| {
                setting.parse(text).map_err(|error| match error {
                    SettingError::Value { allowed, .. } => format!("it must be {allowed}"),
                    other => other.to_string(),
                })
            }),
    };
    flag.value_name(setting.placeholder)
        .default_values(Some(setting.default).filter(|text| !text.is_empty()))
}

impl<L: List> Args for Flags<L> {
    fn augment_args(command: Command) -> Command {
        let group = ArgGroup::new(GROUP).multiple(true);
        command
            .args(Self::list().map(|setting| flag(setting).help_heading(L::HEADING)))
            .group(group.args(Self::list().map(|setting| setting.name)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<L> FromArgMatches for Flags<L> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(matches.clone(), PhantomData))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0 = matches.clone();
        Ok(())
    }
}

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

/// A parser for numbers from `least` to `most`.
pub fn within(least: f64, most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let found = Some(number(text)).filter(|number| (least..=most).contains(number));
        found.ok_or_else(|| format!("it must be a number from {least} to {most}"))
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
