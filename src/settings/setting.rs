//! One setting.

use std::format;
use std::string::String;
use std::vec::Vec;

use super::error::SettingError;

/// All that a user interface needs to know of a setting.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Setting {
    /// In lower case, with hyphens.
    pub name: &'static str,
    /// What stands for its value in a help text, such as `SIGMA`.
    pub placeholder: &'static str,
    /// Its value until it is set, as [`Settings::set`](super::Settings::set) takes it. Empty for none.
    pub default: &'static str,
    /// What it is for, in a line.
    pub help: &'static str,
    /// What values it takes.
    pub kind: Kind,
    /// If it also takes `auto`, what that does.
    pub auto: Option<&'static str>,
    /// A setting without which it would be ignored.
    pub needs: Option<&'static str>,
    /// A setting that would be ignored beside it.
    pub replaces: Option<&'static str>,
}

/// The values that a setting takes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Kind {
    /// `true` or `false`.
    Switch,
    /// From the first to the second.
    Number(f64, f64),
    /// Whole numbers from the first to the second.
    Integer(i32, i32),
    /// Multiples of 1/16, from 1/16 to 1.
    Sixteenths,
    /// One of some names, each with a line of help.
    Choice(fn() -> Vec<(&'static str, &'static str)>),
    /// A file of learned kernels.
    Bank,
}

impl Setting {
    /// A switch, until it is given another kind.
    pub(crate) const fn new(
        name: &'static str,
        placeholder: &'static str,
        default: &'static str,
        help: &'static str,
    ) -> Self {
        Self {
            name,
            placeholder,
            default,
            help,
            kind: Kind::Switch,
            auto: None,
            needs: None,
            replaces: None,
        }
    }

    pub(crate) const fn kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    pub(crate) const fn auto(mut self, what_it_does: &'static str) -> Self {
        self.auto = Some(what_it_does);
        self
    }

    pub(crate) const fn needs(mut self, other: &'static str) -> Self {
        self.needs = Some(other);
        self
    }

    pub(crate) const fn replaces(mut self, other: &'static str) -> Self {
        self.replaces = Some(other);
        self
    }

    /// Its help, and what auto does, for an interface that writes that as `auto`.
    pub fn describe(&self, auto: &str) -> String {
        match self.auto {
            Some(what) => format!("{}; {auto} {what}", self.help),
            None => self.help.into(),
        }
    }

    /// The number that `text` stands for, or `None` for auto. That of a choice is its place in the
    /// list, and that of a switch is 0 or 1.
    pub fn parse(&self, text: &str) -> Result<Option<f64>, SettingError> {
        if text == "auto" && self.auto.is_some() {
            return Ok(None);
        }
        let multiple = |of: f64, least: f64, most: f64| {
            Some(number(text))
                .filter(|value| (least..=most).contains(value) && (of == 0.0 || value % of == 0.0))
        };
        let one_of = |names: &[&str]| {
            let place = names.iter().position(|&name| name == text);
            (
                place.map(|place| place as f64),
                format!("one of {}", names.join(", ")),
            )
        };
        let (value, allowed) = match self.kind {
            Kind::Switch => one_of(&["false", "true"]),
            Kind::Number(least, most) => (
                multiple(0.0, least, most),
                format!("from {least} to {most}"),
            ),
            Kind::Integer(least, most) => (
                multiple(1.0, least.into(), most.into()),
                format!("a whole number from {least} to {most}"),
            ),
            Kind::Sixteenths => (
                multiple(0.0625, 0.0625, 1.0),
                "a multiple of 1/16 from 0.0625 to 1".into(),
            ),
            Kind::Choice(choices) => {
                one_of(&Vec::from_iter(choices().iter().map(|choice| choice.0)))
            }
            Kind::Bank => (None, "a bank that has been read".into()),
        };
        value.map(Some).ok_or_else(|| SettingError::Value {
            name: self.name,
            text: text.into(),
            allowed: allowed + if self.auto.is_some() { ", or auto" } else { "" },
        })
    }
}

/// Reads a number as settings do: `0.375` or `3/8`. Anything else is NaN, which lies in no range.
pub fn number(text: &str) -> f64 {
    let plain = |text: &str| text.trim().parse().unwrap_or(f64::NAN);
    text.split_once('/')
        .map_or(plain(text), |(above, below)| plain(above) / plain(below))
}
