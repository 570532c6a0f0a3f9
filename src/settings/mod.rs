//! Settings by name: their ranges, defaults, help and conflicts.
//!
//! The command's flags, Python's keywords and GStreamer's properties are all made from these lists, and
//! so can a user interface of your own be. [`Denoising::settings`](crate::video::Denoising::settings),
//! [`Config::settings`](crate::Config::settings) and [`Flow::settings`](crate::Flow::settings) each give one.
//!
//! ```
//! use halfwin::video::Denoising;
//!
//! let mut settings = Denoising::settings();
//! settings.set("noise", "6.5")?;
//! assert_eq!(settings.finish()?.sigma.unwrap(), 6.5);
//!
//! settings.set("black-level", "64")?;
//! assert_eq!(settings.finish().unwrap_err().to_string(), "black-level needs shot-noise");
//! # Ok::<(), halfwin::settings::SettingError>(())
//! ```

mod error;
mod setting;

use core::fmt;
use std::vec;
use std::vec::Vec;

pub use error::SettingError;
pub use setting::{Kind, Setting, number};

use crate::invariant::Assured;
use crate::kernel::Bank;

/// A list of settings, and the values that some have been given. Together they make a `T`.
#[derive(Clone)]
pub struct Settings<T> {
    list: &'static [Setting],
    /// As from [`Setting::parse`], for those that were set. A bank counts as 1.
    given: Vec<Option<Option<f64>>>,
    bank: Option<&'static Bank>,
    build: fn(&Self) -> T,
}

impl<T> Settings<T> {
    pub(crate) fn new(list: &'static [Setting], build: fn(&Self) -> T) -> Self {
        Self {
            list,
            given: vec![None; list.len()],
            bank: None,
            build,
        }
    }

    /// Every setting that there is.
    pub fn list(&self) -> &'static [Setting] {
        self.list
    }

    /// Gives one a value, as the command would take it: a number, the name of a choice, `true`, `false`
    /// or `auto`. An error changes nothing.
    pub fn set(&mut self, name: &str, text: &str) -> Result<(), SettingError> {
        let place = self
            .place(name)
            .ok_or_else(|| SettingError::Unknown(name.into()))?;
        self.given[place] = Some(self.list[place].parse(text)?);
        Ok(())
    }

    /// Gives the setting of [`Kind::Bank`] its value, which [`Bank::read`] can supply.
    pub fn set_bank(&mut self, bank: &'static Bank) -> Result<(), SettingError> {
        let place = self
            .list
            .iter()
            .position(|setting| matches!(setting.kind, Kind::Bank));
        self.given[place.ok_or_else(|| SettingError::Unknown("bank".into()))?] = Some(Some(1.0));
        self.bank = Some(bank);
        Ok(())
    }

    /// What the values stand for, unless one would be ignored.
    pub fn finish(&self) -> Result<T, SettingError> {
        let is_set = |name| {
            self.place(name)
                .is_some_and(|place| self.given[place].is_some())
        };
        let is_changed = |name| self.number(name) != self.usual(name);
        for setting in self.list.iter().filter(|setting| is_changed(setting.name)) {
            if let Some(other) = setting.needs.filter(|other| !is_set(other)) {
                return Err(SettingError::Needs(setting.name, other));
            }
            if let Some(other) = setting.replaces.filter(|other| is_changed(other)) {
                return Err(SettingError::Conflict(other, setting.name));
            }
        }
        Ok((self.build)(self))
    }

    /// A setting's value, or `None` for auto.
    pub(crate) fn number(&self, name: &str) -> Option<f64> {
        self.given[self.place(name).assured()].unwrap_or_else(|| self.usual(name))
    }

    /// The one of `choices` that a setting names, or `None` for auto.
    pub(crate) fn choice<C: Copy>(&self, name: &str, choices: &[C]) -> Option<C> {
        choices.get(self.number(name)? as usize).copied()
    }

    pub(crate) fn bank(&self) -> Option<&'static Bank> {
        self.bank
    }

    fn usual(&self, name: &str) -> Option<f64> {
        let setting = &self.list[self.place(name).assured()];
        setting.parse(setting.default).ok().flatten()
    }

    fn place(&self, name: &str) -> Option<usize> {
        self.list.iter().position(|setting| setting.name == name)
    }
}

impl<T> fmt::Debug for Settings<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values = self
            .list
            .iter()
            .map(|setting| (setting.name, self.number(setting.name)));
        f.debug_map().entries(values).finish()
    }
}
