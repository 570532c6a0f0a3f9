//! What cannot be built.

use std::fmt;

use halfwin::serial::{BAUD, Settings};
use halfwin::{Border, ConfigError, Format, Sweep, Temporal};

use super::{CameraBus, Core, Layout};
use crate::verilog::is_reserved;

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

const MAX_ITERATIONS: u16 = 64;
const MAX_HISTORY_PIXELS: usize = 1 << 24;

impl Core {
    pub(crate) fn check(&self) -> Result<(), Error> {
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
        if !is_identifier || name.len() > 64 || is_reserved(name) {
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
        if ![8, 10, 12, 14, 16].contains(bits) {
            return refuse(format!("--bits {bits}"), "use 8, 10, 12, 14 or 16");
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
            if self.pixel_bits() != 8
                || !self.is_simple()
                || self.denoise.is_some()
                || Settings::new(config).is_none()
            {
                return refuse(
                    "--serial-bridge".into(),
                    "the protocol carries one 8-bit channel and a built-in kernel",
                );
            }
        }
        self.check_combination()?;
        config.check().map_err(Error::Config)
    }

    fn check_combination(&self) -> Result<(), Error> {
        let (config, lanes, bus) = (&self.config, self.pixels_per_clock, self.camera_bus);
        let refuse_if = |is_wrong: bool, setting: String, allowed| {
            if is_wrong {
                Err(Error::Unsupported { setting, allowed })
            } else {
                Ok(())
            }
        };
        refuse_if(
            ![1, 2, 4, 8].contains(&lanes),
            format!("--pixels-per-clock {lanes}"),
            "use 1, 2, 4 or 8",
        )?;
        refuse_if(
            !config.width.is_multiple_of(self.width_step()),
            format!("--max-width {}", config.width),
            "it must be a multiple of the pixels a clock, and even for yuv422",
        )?;
        refuse_if(
            self.layout != Layout::Plain && self.channels != 1,
            format!("--layout {} with --channels", self.layout.name()),
            "a layout has its own channels",
        )?;
        if self.denoise.is_none() && !self.is_simple() {
            let allowed = "with --layout or --pixels-per-clock, use --sweep simultaneous and --border replicate";
            refuse_if(
                config.sweep != Sweep::Simultaneous,
                "--sweep four-color".into(),
                allowed,
            )?;
            refuse_if(
                config.border != Border::Replicate,
                "--border keep".into(),
                allowed,
            )?;
        }
        let denoises = self.denoise.is_some();
        refuse_if(
            self.specks && !denoises,
            "--specks".into(),
            "it needs --denoise",
        )?;
        refuse_if(
            self.remembers() && !(denoises && self.temporal == Temporal::Still),
            format!("--temporal {}", self.temporal.name()),
            "a core has only --temporal still, with --denoise",
        )?;
        if let Some(lines) = self.history_lines {
            let setting = format!("--history-lines {lines}");
            refuse_if(
                !self.remembers(),
                setting.clone(),
                "it needs --temporal still",
            )?;
            refuse_if(
                !(1..=MAX_HISTORY_PIXELS).contains(&(usize::from(lines) * config.width)),
                setting,
                "times --max-width, it must come to between 1 and 16777216 pixels",
            )?;
        }
        refuse_if(
            self.chroma_port && !(denoises && self.values() > 1),
            "--chroma-port".into(),
            "it needs --denoise, and colour",
        )?;
        refuse_if(
            self.shot_noise_ports && !(denoises && self.values() == 1),
            "--shot-noise-ports".into(),
            "they need --denoise, and grey or Bayer",
        )?;
        refuse_if(
            self.ug934_order && self.channels != 3,
            "--ug934-order".into(),
            "it needs --channels 3",
        )?;
        refuse_if(
            self.camera_adapter && lanes > 1,
            "--camera-adapter".into(),
            "it gives one pixel a clock",
        )?;
        refuse_if(
            !self.camera_adapter && (self.camera_clock || bus != CameraBus::Pixel),
            "--camera-bus or --camera-clock".into(),
            "they need --camera-adapter",
        )?;
        let (values, allowed) = match bus {
            CameraBus::Pixel => return Ok(()),
            CameraBus::Rgb565 => (3, "it needs --channels 3 of 8 bits"),
            CameraBus::Yuyv | CameraBus::Uyvy => (2, "it needs --layout yuv422 of 8 bits"),
        };
        refuse_if(
            (self.values(), self.bits) != (values, 8),
            format!("--camera-bus {}", bus.name()),
            allowed,
        )
    }
}
