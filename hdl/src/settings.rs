//! What to build, and what cannot be built.

use std::fmt;

use halfwin::serial::{BAUD, Settings};
use halfwin::{Config, ConfigError, Format};

/// Words that Verilog or SystemVerilog reserves.
const RESERVED: &str = include_str!("reserved.txt");

const MAX_ITERATIONS: u16 = 64;

/// The settings of a core.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Core {
    /// The filter. Its width is the widest frame, and its format must be left at the default.
    pub config: Config,
    /// The top module's name, and the prefix of all others.
    pub name: String,
    /// Bits in a channel: 8, 10 or 12.
    pub bits: u8,
    /// Channels in a pixel: 1 or 3.
    pub channels: u8,
    /// Whether to add `NAME_camera`, from a parallel camera to the stream.
    pub camera_adapter: bool,
    /// A clock frequency in Hz, to add `NAME_serial`: the core behind [`halfwin::serial`].
    pub serial_clock: Option<u32>,
}

/// Why a core cannot be built.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The library refuses the filter's settings.
    Config(ConfigError),
    /// A setting is beyond what the generator builds.
    Unsupported {
        /// The setting and its value, as the command spells them.
        setting: String,
        /// What would work.
        allowed: &'static str,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Config(error) => error.fmt(f),
            Self::Unsupported { setting, allowed } => {
                write!(f, "cannot build {setting}: {allowed}")
            }
        }
    }
}

impl std::error::Error for Error {}

impl Core {
    /// A core named `halfwin`, for one 8-bit channel.
    pub fn new(config: Config) -> Self {
        Self {
            config,
            name: "halfwin".into(),
            bits: 8,
            channels: 1,
            camera_adapter: false,
            serial_clock: None,
        }
    }

    /// The whole file. The same settings give the same text.
    pub fn verilog(&self) -> Result<String, Error> {
        self.check()?;
        Ok(crate::emit::file(self))
    }

    /// The width of `tdata`: the channels from the lowest bit up, padded to whole bytes.
    pub fn tdata_bits(&self) -> usize {
        self.pixel_bits().next_multiple_of(8)
    }

    /// With no stalls, a pixel comes out this many clocks after the pixel
    /// [`Config::latency`] lines below it went in. A four-color iteration may take up to two more,
    /// since each of its halves starts a line on an even clock.
    pub fn latency_clocks(&self) -> Result<usize, Error> {
        self.check()?;
        Ok(crate::filter::build(self).1)
    }

    pub(crate) fn pixel_bits(&self) -> usize {
        usize::from(self.bits) * usize::from(self.channels)
    }

    pub(crate) fn sample_bits(&self) -> usize {
        usize::from(self.bits + self.config.fraction_bits)
    }

    pub(crate) fn max_sample(&self) -> u64 {
        ((1 << self.bits) - 1) << self.config.fraction_bits
    }

    fn check(&self) -> Result<(), Error> {
        let Self {
            config,
            name,
            bits,
            channels,
            ..
        } = self;
        let refuse = |setting, allowed| Err(Error::Unsupported { setting, allowed });
        let is_identifier = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_identifier || name.len() > 64 || RESERVED.split_whitespace().any(|word| word == name)
        {
            return refuse(
                format!("--name {name:?}"),
                "use up to 64 letters, digits and _, a letter first, and no Verilog keyword",
            );
        }
        if !(1..=65535).contains(&config.width) {
            return refuse(
                format!("--max-width {}", config.width),
                "the range is 1 to 65535",
            );
        }
        if config.kernel.table(0).is_none() {
            return refuse(
                config.kernel.name().into(),
                "it needs floating point; use a kernel or a bank",
            );
        }
        if ![8, 10, 12].contains(bits) {
            return refuse(format!("--bits {bits}"), "use 8, 10 or 12");
        }
        if ![1, 3].contains(channels) {
            return refuse(format!("--channels {channels}"), "use 1 or 3");
        }
        if config.iterations > MAX_ITERATIONS {
            return refuse(
                format!("--iterations {}", config.iterations),
                "each is a stage of hardware, and the most is 64",
            );
        }
        if config.format != Format::Gray8 || config.maxval.is_some() {
            return refuse(
                "a format or maxval".into(),
                "set the core's bits and channels instead",
            );
        }
        if let Some(hz) = self.serial_clock {
            let divisor = (u64::from(hz) + u64::from(BAUD / 2)) / u64::from(BAUD);
            if divisor < 8 || (divisor * u64::from(BAUD)).abs_diff(hz.into()) * 50 > u64::from(hz) {
                return refuse(
                    format!("--serial-bridge {hz}"),
                    "use at least 8 MHz, within 2% of a whole number of MHz",
                );
            }
            if self.pixel_bits() != 8 || Settings::new(config).is_none() {
                return refuse(
                    "--serial-bridge".into(),
                    "the protocol carries one 8-bit channel and a built-in kernel",
                );
            }
        }
        config.check().map_err(Error::Config)
    }
}
