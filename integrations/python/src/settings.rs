//! From Python's values to the library's settings.

use std::io::ErrorKind;
use std::path::PathBuf;

use halfwin::settings::{Kind, Setting, SettingError, Settings};
use halfwin::video::{self, Denoising, Lines};
use halfwin::{Bank, Config, Endian, Flow, Format};
use pyo3::exceptions::{PyOSError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::errors::{invalid, refused};

/// What a line's bytes hold.
#[derive(FromPyObject)]
pub struct Shape {
    width: usize,
    channels: usize,
    item_bytes: usize,
    bits: Option<i64>,
    bayer: bool,
    yuyv: bool,
    limited_range: bool,
}

impl Shape {
    pub fn lines(&self) -> PyResult<Lines> {
        let format = match (self.channels, self.item_bytes) {
            (2, 1) if self.yuyv => Format::Yuyv,
            _ if self.yuyv => {
                return Err(invalid(
                    "yuyv needs uint8 and two channels: luma, and then U and V in turn",
                ));
            }
            (1, 1) => Format::Gray8,
            (2, 1) => Format::GrayAlpha8,
            (3, 1) => Format::Rgb8,
            (4, 1) => Format::Rgba8,
            (1, 2) => Format::Gray16(Endian::NATIVE),
            (2, 2) => Format::GrayAlpha16(Endian::NATIVE),
            (3, 2) => Format::Rgb16(Endian::NATIVE),
            (4, 2) => Format::Rgba16(Endian::NATIVE),
            _ => return Err(invalid("pass 1 to 4 channels of uint8 or uint16")),
        };
        let mut lines =
            Lines::new(format, self.width, format.maxval()).limited_range(self.limited_range);
        if let Some(bits) = self.bits {
            lines = lines
                .bits(bits.clamp(0, u32::MAX.into()) as u32)
                .map_err(refused)?;
        }
        if self.bayer {
            lines.bayer().map_err(refused)
        } else {
            Ok(lines)
        }
    }
}

#[pyclass(frozen, module = "halfwin._native")]
pub struct Filter(pub video::Filter);

#[pymethods]
impl Filter {
    #[staticmethod]
    fn denoise(keywords: Bound<'_, PyDict>) -> PyResult<Self> {
        finish(Denoising::settings(), keywords)
            .map(|settings| Self(video::Filter::Denoise(settings)))
    }

    #[staticmethod]
    fn kernel(keywords: Bound<'_, PyDict>) -> PyResult<Self> {
        finish(Config::settings(), keywords).map(|config| Self(video::Filter::Kernel(config)))
    }

    #[staticmethod]
    fn flow(keywords: Bound<'_, PyDict>) -> PyResult<Self> {
        finish(Flow::settings(), keywords).map(|config| Self(video::Filter::Kernel(config)))
    }

    fn is_stable(&self) -> bool {
        !matches!(self.0, video::Filter::Kernel(config) if config.iterations > 0 && !config.is_stable())
    }
}

fn keyword(name: &str) -> String {
    name.replace('-', "_")
}

/// A keyword that is `None` keeps its default.
fn finish<T>(mut settings: Settings<T>, keywords: Bound<'_, PyDict>) -> PyResult<T> {
    let refuse = |error: SettingError| invalid(error.message(keyword));
    for (name, value) in keywords {
        let name: String = name.extract()?;
        let found = settings
            .list()
            .iter()
            .find(|setting| keyword(setting.name) == name);
        let setting = found
            .ok_or_else(|| PyTypeError::new_err(format!("unexpected keyword argument '{name}'")))?;
        match setting.kind {
            _ if value.is_none() => Ok(()),
            Kind::Bank => settings.set_bank(read_bank(value.extract()?)?),
            _ => settings.set(
                setting.name,
                &text(setting, &value).map_err(|error| {
                    PyTypeError::new_err(format!("{name}: {}", error.value(value.py())))
                })?,
            ),
        }
        .map_err(refuse)?;
    }
    settings.finish().map_err(refuse)
}

fn text(setting: &Setting, value: &Bound<'_, PyAny>) -> PyResult<String> {
    Ok(match setting.kind {
        _ if setting.auto.is_some() && value.is_instance_of::<PyString>() => value.extract()?,
        Kind::Switch => value.extract::<bool>()?.to_string(),
        Kind::Integer(..) => value.extract::<i128>()?.to_string(),
        Kind::Choice(_) => value.extract()?,
        _ => value.extract::<f64>()?.to_string(),
    })
}

fn read_bank(path: PathBuf) -> PyResult<&'static Bank> {
    Bank::read(&path).map_err(|error| match error.raw_os_error() {
        // Python makes a `FileNotFoundError` and the like of this.
        Some(code) if cfg!(unix) => {
            PyOSError::new_err((code, error.kind().to_string(), path.into_os_string()))
        }
        _ if error.kind() == ErrorKind::InvalidData => {
            invalid(format!("the bank is invalid: {}: {error}", path.display()))
        }
        _ => error.into(),
    })
}

/// For each setting of the function `name`: its keyword, its default, its help, and its choices.
#[pyfunction]
pub fn describe(name: &str) -> Vec<(String, &'static str, String, Vec<&'static str>)> {
    let list = match name {
        "denoise" => Denoising::settings().list(),
        "flow" => Flow::settings().list(),
        _ => Config::settings().list(),
    };
    let row = |setting: &Setting| {
        let choices = match setting.kind {
            Kind::Choice(choices) => choices().iter().map(|choice| choice.0).collect(),
            _ => Vec::new(),
        };
        (
            keyword(setting.name),
            setting.default,
            setting.describe("\"auto\""),
            choices,
        )
    };
    list.iter().map(row).collect()
}

pub fn named<T: Copy>(
    what: &str,
    text: &str,
    all: &[T],
    name: fn(T) -> &'static str,
) -> PyResult<T> {
    let found = all.iter().copied().find(|&choice| name(choice) == text);
    found.ok_or_else(|| {
        let names = Vec::from_iter(all.iter().map(|&choice| name(choice)));
        invalid(format!(
            "{what} must be one of {}, not {text:?}",
            names.join(", ")
        ))
    })
}
