//! What to build, and what cannot be built.

use std::collections::HashSet;
use std::fmt;
use std::sync::LazyLock;

use halfwin::serial::{BAUD, Settings};
use halfwin::{Border, Sweep};
use halfwin::{Config, ConfigError, Format, Preset};

/// Words that Verilog or SystemVerilog reserves.
const RESERVED: &str = include_str!("reserved.txt");

const MAX_ITERATIONS: u16 = 64;

pub(crate) fn is_reserved(name: &str) -> bool {
    static WORDS: LazyLock<HashSet<&str>> = LazyLock::new(|| RESERVED.split_whitespace().collect());
    WORDS.contains(name)
}

/// What a pixel's values mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// Grey, or three channels.
    Plain,
    /// One value of a mosaic, in any of the four patterns.
    Bayer,
    /// Luma, and above it U in even columns and V in odd ones.
    Yuv422,
}

impl Layout {
    /// Every layout.
    pub const ALL: &'static [Self] = &[Self::Plain, Self::Bayer, Self::Yuv422];

    /// The name that the command uses.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Bayer => "bayer",
            Self::Yuv422 => "yuv422",
        }
    }
}

/// What a parallel camera sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CameraBus {
    /// A whole pixel a clock, such as grey or raw Bayer.
    Pixel,
    /// Two bytes a pixel: luma, then chroma.
    Yuyv,
    /// Two bytes a pixel: chroma, then luma.
    Uyvy,
    /// Two bytes a pixel, the one with red first.
    Rgb565,
}

impl CameraBus {
    /// Every kind.
    pub const ALL: &'static [Self] = &[Self::Pixel, Self::Yuyv, Self::Uyvy, Self::Rgb565];

    /// The name that the command uses.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Pixel => "pixel",
            Self::Yuyv => "yuyv",
            Self::Uyvy => "uyvy",
            Self::Rgb565 => "rgb565",
        }
    }
}

/// The settings of a core.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Core {
    /// The filter. Its width is the widest frame, and its format must be left at the default.
    pub config: Config,
    /// The top module's name, and the prefix of all others.
    pub name: String,
    /// Bits in a channel: 8, 10, 12, 14 or 16.
    pub bits: u8,
    /// Channels in a pixel of the plain layout: 1 or 3.
    pub channels: u8,
    /// Whether to add `NAME_camera`, from a parallel camera to the stream.
    pub camera_adapter: bool,
    /// A clock frequency in Hz, to add `NAME_serial`: the core behind [`halfwin::serial`].
    pub serial_clock: Option<u32>,
    /// The denoiser, with an input `noise`. Of `config`, only the width then counts.
    pub denoise: Option<Preset>,
    /// Whether the denoiser has an input `chroma`.
    pub chroma_port: bool,
    /// Whether the denoiser has the inputs `shot_gain` and `black_level`. For grey and Bayer.
    pub shot_noise_ports: bool,
    /// Whether three channels are G, B, R from the lowest bit, as in AMD's UG934, and not R, G, B.
    pub ug934_order: bool,
    /// What a pixel's values mean.
    pub layout: Layout,
    /// Pixels in a beat, the first lowest: 1, 2, 4 or 8.
    pub pixels_per_clock: u8,
    /// What the camera adapter takes.
    pub camera_bus: CameraBus,
    /// Whether the camera adapter has a pixel clock `pclk` of its own, and crosses to `aclk`.
    pub camera_clock: bool,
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
            denoise: None,
            chroma_port: false,
            shot_noise_ports: false,
            ug934_order: false,
            layout: Layout::Plain,
            pixels_per_clock: 1,
            camera_bus: CameraBus::Pixel,
            camera_clock: false,
        }
    }

    /// The whole file. The same settings give the same text.
    pub fn verilog(&self) -> Result<String, Error> {
        self.check()?;
        Ok(crate::emit::file(self))
    }

    /// A self-checking bench `NAME_testbench` for the core, with its vectors, which the library computes.
    pub fn testbench(&self) -> Result<String, Error> {
        self.check()?;
        crate::testbench::file(self).map_err(Error::Config)
    }

    /// The lines that go in before the first comes out.
    pub fn latency_lines(&self) -> usize {
        match self.denoise {
            Some(preset) => crate::denoise::lag(self, preset),
            None => self.config.latency() * self.row_period(),
        }
    }

    /// The width of `tdata`: each pixel's channels from the lowest bit up, padded to whole bytes at the end.
    pub fn tdata_bits(&self) -> usize {
        self.beat_bits().next_multiple_of(8)
    }

    /// With no stalls, a pixel comes out this many clocks after the pixel
    /// [`latency_lines`](Self::latency_lines) lines below it went in. A four-color iteration may take up to two more,
    /// since each of its halves starts a line on an even clock.
    pub fn latency_clocks(&self) -> Result<usize, Error> {
        self.check()?;
        Ok(crate::filter::build(self).1)
    }

    pub(crate) fn pixel_bits(&self) -> usize {
        usize::from(self.bits) * self.values()
    }

    /// In a pixel.
    pub(crate) fn values(&self) -> usize {
        if self.layout == Layout::Yuv422 {
            2
        } else {
            self.channels.into()
        }
    }

    pub(crate) fn lanes(&self) -> usize {
        self.pixels_per_clock.into()
    }

    pub(crate) fn beat_bits(&self) -> usize {
        self.pixel_bits() * self.lanes()
    }

    /// A frame's width must be a multiple of this.
    pub(crate) fn width_step(&self) -> usize {
        self.lanes()
            .max(1 + usize::from(self.layout == Layout::Yuv422))
    }

    /// From one row of a plane to its next.
    pub(crate) fn row_period(&self) -> usize {
        1 + usize::from(self.layout == Layout::Bayer)
    }

    /// From one column of a plane to its next, for a pixel's value number `value`.
    pub(crate) fn column_period(&self, value: usize) -> usize {
        self.row_period() + usize::from(self.layout == Layout::Yuv422 && value == 1)
    }

    /// Where red, green and blue are among three channels.
    pub(crate) fn rgb_places(&self) -> [usize; 3] {
        if self.ug934_order {
            [2, 0, 1]
        } else {
            [0, 1, 2]
        }
    }

    /// Whether a kernel's windows are 3x3 neighbours, one a clock.
    pub(crate) fn is_simple(&self) -> bool {
        self.layout == Layout::Plain && self.pixels_per_clock == 1
    }

    pub(crate) fn maxval(&self) -> u16 {
        u16::MAX >> (16 - self.bits)
    }

    pub(crate) fn fraction_bits(&self) -> usize {
        let of_preset = self
            .denoise
            .map(|preset| preset.fraction_bits(self.maxval()));
        of_preset.unwrap_or(self.config.fraction_bits).into()
    }

    pub(crate) fn sample_bits(&self) -> usize {
        usize::from(self.bits) + self.fraction_bits()
    }

    pub(crate) fn max_sample(&self) -> u64 {
        u64::from(self.maxval()) << self.fraction_bits()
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
