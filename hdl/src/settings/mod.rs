//! What to build.

mod check;

use halfwin::temporal::mean_bits;
use halfwin::{Config, Denoise, Endian, Format, Preset, Temporal};

pub use check::Error;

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
    /// Whether the denoiser mends specks.
    pub specks: bool,
    /// With [`Temporal::Still`], the denoiser has two more streams, on which its history leaves and returns.
    pub temporal: Temporal,
    /// Keeps the history in block RAM instead, for frames of up to this many lines.
    pub history_lines: Option<u16>,
}

/// Of the trust that goes with each sample, from the blend across frames on.
pub(crate) const TRUST_BITS: usize = 4;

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
            specks: false,
            temporal: Temporal::Off,
            history_lines: None,
        }
    }

    /// The width of `tdata`: each pixel's channels from the lowest bit up, padded to whole bytes at the end.
    pub fn tdata_bits(&self) -> usize {
        self.beat_bits().next_multiple_of(8)
    }

    /// The width of the history's `tdata`: 2 bytes for each value of a beat, or 3 above 8 bits.
    pub fn history_tdata_bits(&self) -> usize {
        self.word_bits().next_multiple_of(8) * self.values() * self.lanes()
    }

    /// Of what the history keeps for one value: a trust, and above it a mean.
    pub(crate) fn word_bits(&self) -> usize {
        TRUST_BITS + mean_bits(self.maxval()) as usize
    }

    /// Whether it denoises across frames.
    pub(crate) fn remembers(&self) -> bool {
        self.temporal != Temporal::Off
    }

    pub(crate) fn has_history_ports(&self) -> bool {
        self.remembers() && self.history_lines.is_none()
    }

    /// In the widest line.
    pub(crate) fn beats(&self) -> usize {
        self.config.width / self.lanes()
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

    /// The library's settings for the denoiser, with 16 bits for each value. For 4:2:2, those of luma.
    pub(crate) fn denoiser(&self) -> Option<Denoise> {
        let format = match (self.layout, self.channels) {
            (Layout::Bayer, _) => Format::Bayer16(Endian::Little),
            (_, 3) => Format::Rgb16(Endian::Little),
            _ => Format::Gray16(Endian::Little),
        };
        let config = Denoise::new(self.denoise?, self.config.width);
        let config = config.specks(self.specks).temporal(self.temporal);
        Some(config.format(format).maxval(self.maxval()))
    }

    /// The command's flags for the settings that most cores leave alone, each after a space.
    pub(crate) fn rare_flags(&self) -> String {
        let pixels_per_clock = self.pixels_per_clock;
        let extras = [
            (
                self.layout != Layout::Plain,
                format!(" --layout {}", self.layout.name()),
            ),
            (
                pixels_per_clock > 1,
                format!(" --pixels-per-clock {pixels_per_clock}"),
            ),
            (self.specks, " --specks".into()),
            (
                self.remembers(),
                format!(" --temporal {}", self.temporal.name()),
            ),
            (self.ug934_order, " --ug934-order".into()),
            (self.chroma_port, " --chroma-port".into()),
            (self.shot_noise_ports, " --shot-noise-ports".into()),
            (self.camera_adapter, " --camera-adapter".into()),
            (
                self.camera_bus != CameraBus::Pixel,
                format!(" --camera-bus {}", self.camera_bus.name()),
            ),
            (self.camera_clock, " --camera-clock".into()),
        ];
        let mut extras: String = extras
            .into_iter()
            .filter_map(|(is_set, flag)| is_set.then_some(flag))
            .collect();
        extras.extend(
            self.history_lines
                .map(|lines| format!(" --history-lines {lines}")),
        );
        extras.extend(self.serial_clock.map(|hz| format!(" --serial-bridge {hz}")));
        extras
    }
}
