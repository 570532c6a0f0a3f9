//! Why settings were refused.

use core::error::Error;
use core::fmt;
use std::format;
use std::string::String;

/// Why a setting was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SettingError {
    /// The list has no setting of this name.
    Unknown(String),
    /// The setting does not take this value.
    Value {
        /// The setting.
        name: &'static str,
        /// The value asked for.
        text: String,
        /// What it takes, in words.
        allowed: String,
    },
    /// The first would be ignored without the second.
    Needs(&'static str, &'static str),
    /// The first would be ignored beside the second.
    Conflict(&'static str, &'static str),
}

impl SettingError {
    /// The message, with each setting's name as `spell` writes it.
    pub fn message(&self, spell: fn(&str) -> String) -> String {
        match self {
            Self::Unknown(name) => format!("there is no setting {}", spell(name)),
            Self::Value {
                name,
                text,
                allowed,
            } => format!("{} must be {allowed}, not {text}", spell(name)),
            Self::Needs(name, other) => format!("{} needs {}", spell(name), spell(other)),
            Self::Conflict(name, other) => {
                format!("give {} or {}, not both", spell(name), spell(other))
            }
        }
    }
}

impl fmt::Display for SettingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message(|name| name.into()))
    }
}

impl Error for SettingError {}
