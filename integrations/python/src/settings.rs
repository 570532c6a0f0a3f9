//! From Python's values to the library's settings, within the command's limits.

use std::fmt::Display;
use std::sync::{Mutex, PoisonError};

use halfwin::video::{self, Denoising, Lines};
use halfwin::{
    Bank, Border, Config, Endian, Flow, Format, Kernel, Preset, Sweep, U4F4, U16F16, U28F4,
};
use pyo3::prelude::*;

use crate::{invalid, refused};

const MOST_ITERATIONS: i64 = 10_000;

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
                .bits(within("bits", bits, 1, 16)? as u32)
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
    fn denoise(
        preset: &str,
        noise: Option<f64>,
        chroma: Option<f64>,
        shot_noise: Option<Bound<'_, PyAny>>,
        black_level: i64,
    ) -> PyResult<Self> {
        if shot_noise.is_none() && black_level != 0 {
            return Err(invalid("black_level needs shot_noise"));
        }
        let level = |name, value| within(name, value, 0.0, 65535.0);
        let mut settings = Denoising::new(named("preset", preset, Preset::ALL, Preset::name)?);
        settings.sigma = noise
            .map(|noise| level("noise", noise))
            .transpose()?
            .map(U28F4::from_num);
        settings.chroma = U4F4::from_num(within("chroma", chroma.unwrap_or(1.0), 0.0, 15.0)?);
        settings.measure_chroma = chroma.is_none();
        settings.shot.black = within("black_level", black_level, 0, 65535)? as u16;
        if let Some(gain) = shot_noise {
            match gain.extract::<String>().as_deref() {
                Ok("auto") => settings.measure_shot = true,
                Ok(text) => {
                    return Err(invalid(format!(
                        "shot_noise must be a number or \"auto\", not {text:?}"
                    )));
                }
                Err(_) => {
                    settings.shot.gain = U16F16::from_num(level("shot_noise", gain.extract()?)?)
                }
            }
        }
        Ok(Self(video::Filter::Denoise(settings)))
    }

    #[staticmethod]
    fn kernel(
        kernel: &str,
        bank: Option<&str>,
        iterations: Option<i64>,
        sweep: Option<&str>,
        border: &str,
        step: f64,
        fraction_bits: i64,
    ) -> PyResult<Self> {
        let kernel = match bank {
            Some(text) => Kernel::Learned(kept(
                Bank::parse(text)
                    .map_err(|error| invalid(format!("the bank is invalid: {error}")))?,
            )),
            None => named(
                "kernel",
                kernel,
                &[Kernel::ALL, &[Kernel::DENOISE]].concat(),
                Kernel::name,
            )?,
        };
        let step =
            U4F4::checked_from_num(step).filter(|&found| found == step && found > 0 && found <= 1);
        let mut config = Config::new(kernel, 1)
            .border(named(
                "border",
                border,
                &[Border::Replicate, Border::Keep],
                Border::name,
            )?)
            .step(step.ok_or_else(|| invalid("step must be a multiple of 1/16, from 1/16 to 1"))?)
            .fraction_bits(within(
                "fraction_bits",
                fraction_bits,
                0,
                Config::MAX_FRACTION_BITS.into(),
            )? as u8);
        if let Some(iterations) = iterations {
            config.iterations = within("iterations", iterations, 0, MOST_ITERATIONS)? as u16;
        }
        if let Some(sweep) = sweep {
            config.sweep = named(
                "sweep",
                sweep,
                &[Sweep::Simultaneous, Sweep::FourColor],
                Sweep::name,
            )?;
        }
        Ok(Self(video::Filter::Kernel(config)))
    }

    #[staticmethod]
    fn flow(scale: f64, time_step: f64, iterations: i64) -> PyResult<Self> {
        let flow = Flow::new(
            U16F16::from_num(within("scale", scale, 0.0, 16.0)?),
            U16F16::from_num(within("time_step", time_step, 0.01, 0.25)?),
        );
        let config = Config::new(Kernel::Flow(flow.map_err(invalid)?), 1);
        let iterations = within("iterations", iterations, 0, MOST_ITERATIONS)?;
        Ok(Self(video::Filter::Kernel(
            config.iterations(iterations as u16),
        )))
    }

    fn is_stable(&self) -> bool {
        !matches!(self.0, video::Filter::Kernel(config) if config.iterations > 0 && !config.is_stable())
    }
}

/// A kernel needs its bank for good, so one copy of each is kept.
fn kept(bank: Bank) -> &'static Bank {
    static BANKS: Mutex<Vec<&Bank>> = Mutex::new(Vec::new());
    let mut banks = BANKS.lock().unwrap_or_else(PoisonError::into_inner);
    let found = banks.iter().copied().find(|&known| *known == bank);
    found.unwrap_or_else(|| *banks.push_mut(Box::leak(Box::new(bank))))
}

fn within<T: PartialOrd + Display + Copy>(name: &str, value: T, least: T, most: T) -> PyResult<T> {
    let found = Some(value).filter(|value| (least..=most).contains(value));
    found.ok_or_else(|| {
        invalid(format!(
            "{name} must be from {least} to {most}, not {value}"
        ))
    })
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
