//! The properties, named as the command's flags, and the library's settings that they stand for.

use std::num::NonZeroUsize;

use gst::glib::{self, ParamSpec, Value};
use gst::prelude::*;
use halfwin::settings::{Kind, Setting, SettingError};
use halfwin::video::{Denoising, Filter, Lines, VideoError};
use halfwin::{Bank, Config, U4F4};

use crate::choice::{self, LIVE};

/// The properties that say what the last frame got.
pub const CURRENT: [&str; 4] = [
    "current-noise",
    "current-chroma",
    "current-shot-noise",
    "current-black-level",
];

fn number(name: &str, help: &str, [least, most, default]: [f64; 3]) -> ParamSpec {
    let spec = glib::ParamSpecDouble::builder(name).blurb(help).flags(LIVE);
    spec.minimum(least)
        .maximum(most)
        .default_value(default)
        .build()
}

fn integer(name: &str, help: &str, [least, most, default]: [i32; 3]) -> ParamSpec {
    let spec = glib::ParamSpecInt::builder(name).blurb(help).flags(LIVE);
    spec.minimum(least)
        .maximum(most)
        .default_value(default)
        .build()
}

fn switch(name: &str, help: &str) -> ParamSpec {
    glib::ParamSpecBoolean::builder(name)
        .blurb(help)
        .flags(LIVE)
        .build()
}

fn shared_properties() -> [ParamSpec; 4] {
    [
        integer(
            "stride",
            "Bytes from one line to the next, where a buffer of one plane has no video meta; 0 works it out",
            [0, i32::MAX, 0],
        ),
        integer(
            "threads",
            "Threads to use, or 0 for one a core; the result is the same with any number",
            [0, 1024, 0],
        ),
        integer(
            "bits",
            "How many low bits of each value are used, or 0 for as many as the format has",
            [0, 16, 0],
        ),
        switch(
            "bayer",
            "Grey values are a Bayer mosaic; video/x-bayer always is",
        ),
    ]
}

/// Auto is -1 for a number, and the first name of a choice.
fn property(setting: &Setting) -> ParamSpec {
    let (name, help) = (setting.name, &setting.describe("-1"));
    let default = setting.parse(setting.default).ok().flatten();
    let least = |least: f64| setting.auto.map_or(least, |_| -1.0);
    match setting.kind {
        Kind::Switch => switch(name, help),
        // It reads as what a given noise gets, and is auto until it is set.
        Kind::Number(_, most) if name == "chroma" => number(
            name,
            &format!("{help}, as it is until set"),
            [-1.0, most, 1.0],
        ),
        Kind::Number(low, most) => number(name, help, [least(low), most, default.unwrap_or(-1.0)]),
        Kind::Integer(low, most) => integer(
            name,
            help,
            [
                least(low.into()) as i32,
                most,
                default.unwrap_or(-1.0) as i32,
            ],
        ),
        Kind::Sixteenths => number(name, help, [0.0625, 1.0, default.unwrap_or(1.0)]),
        Kind::Choice(choices) => {
            let choices = Vec::from_iter(
                setting
                    .auto
                    .map(|what| ("auto", what))
                    .into_iter()
                    .chain(choices()),
            );
            let default = choices
                .iter()
                .position(|choice| choice.0 == setting.default);
            choice::property(
                name,
                &setting.describe("auto"),
                &choices,
                default.unwrap_or(0),
            )
        }
        _ => glib::ParamSpecString::builder(name)
            .blurb(help)
            .mutable_playing()
            .build(),
    }
}

/// A property's value, as the library takes it. GLib has kept it within its range.
fn text(setting: &Setting, value: &Value) -> String {
    let number = value
        .transform::<f64>()
        .ok()
        .and_then(|number| number.get::<f64>().ok());
    match (setting.kind, number) {
        (Kind::Choice(_), _) => choice::name(value).into(),
        (Kind::Switch, _) => (value.get() == Ok(true)).to_string(),
        // A control source glides through any number.
        (Kind::Sixteenths, Some(step)) => U4F4::from_num(step).to_num::<f64>().to_string(),
        (_, Some(number)) if number >= 0.0 || setting.auto.is_none() => number.to_string(),
        _ => setting.auto.map_or(String::new(), |_| "auto".into()),
    }
}

pub fn denoise_properties() -> Vec<ParamSpec> {
    let current = CURRENT.map(|name| {
        let help = format!(
            "The {} that the last frame was denoised with",
            name.trim_start_matches("current-")
        );
        glib::ParamSpecDouble::builder(name)
            .blurb(&help)
            .minimum(0.0)
            .read_only()
            .build()
    });
    let own = Denoising::settings().list().iter().map(property);
    own.chain(current).chain(shared_properties()).collect()
}

pub fn filter_properties() -> Vec<ParamSpec> {
    let own = Config::settings().list().iter().map(property);
    own.chain(shared_properties()).collect()
}

/// What the properties that have been set stand for.
fn finish<T>(
    mut settings: halfwin::settings::Settings<T>,
    element: &gst::Element,
    bank: Option<&'static Bank>,
    is_set: impl Fn(&str) -> bool,
) -> Result<T, SettingError> {
    for setting in settings
        .list()
        .iter()
        .filter(|setting| is_set(setting.name))
    {
        match (setting.kind, bank) {
            (Kind::Bank, Some(bank)) => settings.set_bank(bank)?,
            (Kind::Bank, None) => {}
            // A property cannot be unset, so a bank must be able to follow a kernel.
            (_, Some(_)) if setting.name == "kernel" => {}
            _ => settings.set(
                setting.name,
                &text(setting, &element.property(setting.name)),
            )?,
        }
    }
    settings.finish()
}

/// What an element's properties say.
#[derive(Clone, Copy)]
pub struct Settings {
    pub filter: Filter,
    pub threads: NonZeroUsize,
    bits: u32,
    pub bayer: bool,
    pub stride: usize,
}

impl Settings {
    /// Reads the properties of either element. `bank` is what the property of that name led to.
    pub fn of(
        element: &gst::Element,
        bank: Option<&'static Bank>,
        is_set: impl Fn(&str) -> bool,
    ) -> Result<Self, SettingError> {
        let threads = NonZeroUsize::new(element.property::<i32>("threads") as usize);
        let threads = threads.or_else(|| std::thread::available_parallelism().ok());
        Ok(Self {
            filter: if element.find_property("preset").is_some() {
                Filter::Denoise(finish(Denoising::settings(), element, bank, is_set)?)
            } else {
                Filter::Kernel(finish(Config::settings(), element, bank, is_set)?)
            },
            threads: threads.unwrap_or(NonZeroUsize::MIN),
            bits: element.property::<i32>("bits") as u32,
            bayer: element.property("bayer"),
            stride: element.property::<i32>("stride") as usize,
        })
    }

    /// The name of the kernel, if it does not damp a checkerboard with these settings.
    pub fn unstable(&self) -> Option<&'static str> {
        match self.filter {
            Filter::Kernel(config) if !config.is_stable() && config.iterations > 0 => {
                Some(config.kernel.name())
            }
            _ => None,
        }
    }

    /// A plane's lines, as they are to be read.
    pub fn read_as(&self, mut lines: Lines) -> Result<Lines, VideoError> {
        if self.bits > 0 {
            lines = lines.bits(self.bits)?;
        }
        if self.bayer {
            lines = lines.bayer()?;
        }
        Ok(lines)
    }
}
