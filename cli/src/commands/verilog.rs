use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use clap::builder::TypedValueParser;
use halfwin::{Preset, Temporal};
use halfwin_hdl::{CameraBus, Core, Layout};

use crate::output::{self, Output};
use crate::settings::{Flags, GROUP, Kernels, one_of, presets};

/// Write the denoiser or a filter as one Verilog file with AXI4-Stream video ports
#[derive(Args)]
pub struct Options {
    /// The file to write; - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The top module's name, and the prefix of all others
    #[arg(long, default_value = "halfwin")]
    name: String,
    /// The widest frame, which sizes the line buffers
    #[arg(long, default_value_t = 1920, value_name = "PIXELS")]
    max_width: usize,
    /// Bits in a channel: 8, 10, 12, 14 or 16
    #[arg(long, default_value_t = 8)]
    bits: u8,
    /// Channels in a pixel: 1 or 3
    #[arg(long, default_value_t = 1)]
    channels: u8,
    /// What a pixel's values mean
    #[arg(long, default_value = "plain", value_parser = layouts())]
    layout: Layout,
    /// Pixels in a beat: 1, 2, 4 or 8
    #[arg(long, default_value_t = 1, value_name = "N")]
    pixels_per_clock: u8,
    /// Build the denoiser, with an input `noise`, in place of a kernel
    #[arg(long, value_name = "PRESET", value_parser = presets(), conflicts_with = GROUP)]
    denoise: Option<Preset>,
    /// Have the denoiser mend hot and dead pixels
    #[arg(long)]
    specks: bool,
    /// Have the denoiser use the frames before, whose history leaves and returns on two more streams
    #[arg(long, default_value = "off", value_name = "MODE", value_parser = temporals())]
    temporal: Temporal,
    /// Keep that history in block RAM instead, for frames of up to this height
    #[arg(long, value_name = "LINES")]
    history_lines: Option<u16>,
    /// Give the denoiser an input `chroma`
    #[arg(long)]
    chroma_port: bool,
    /// Give the denoiser the inputs `shot_gain` and `black_level`; for grey and Bayer
    #[arg(long)]
    shot_noise_ports: bool,
    /// Three channels are G, B, R from the lowest bit, as in AMD's UG934, and not R, G, B
    #[arg(long)]
    ug934_order: bool,
    /// Also write a self-checking test bench, with its vectors
    #[arg(long, value_name = "FILE")]
    testbench: Option<PathBuf>,
    /// Add NAME_camera, which turns a parallel camera's signals into the stream
    #[arg(long)]
    camera_adapter: bool,
    /// What that camera sends
    #[arg(long, default_value = "pixel", value_name = "BUS", value_parser = buses())]
    camera_bus: CameraBus,
    /// Give NAME_camera a pixel clock `pclk`, which may stop in blanking, and from which it crosses to `aclk`
    #[arg(long)]
    camera_clock: bool,
    /// Add NAME_serial, which serves `halfwin device` from a clock of this frequency
    #[arg(long, value_name = "HZ")]
    serial_bridge: Option<u32>,
    #[command(flatten)]
    settings: Flags<Kernels<true>>,
}

fn layouts() -> impl TypedValueParser<Value = Layout> {
    one_of(Layout::ALL.into(), |layout| match layout {
        Layout::Bayer => (layout.name(), "One value of a mosaic, in any pattern"),
        Layout::Yuv422 => (layout.name(), "Luma, and above it U and V in turn"),
        _ => (layout.name(), "Grey, or three channels"),
    })
}

fn temporals() -> impl TypedValueParser<Value = Temporal> {
    one_of(vec![Temporal::Off, Temporal::Still], |mode| {
        (mode.name(), mode.summary())
    })
}

fn buses() -> impl TypedValueParser<Value = CameraBus> {
    one_of(CameraBus::ALL.into(), |bus| match bus {
        CameraBus::Pixel => (
            bus.name(),
            "A whole pixel a clock, such as grey or raw Bayer",
        ),
        CameraBus::Rgb565 => (bus.name(), "Two bytes a pixel, for --channels 3"),
        _ => (bus.name(), "Two bytes a pixel, for --layout yuv422"),
    })
}

pub fn run(options: &Options) -> Result<()> {
    let mut core = Core::new(options.settings.config()?.width(options.max_width));
    core.name.clone_from(&options.name);
    core.bits = options.bits;
    core.channels = options.channels;
    core.camera_adapter = options.camera_adapter;
    core.serial_clock = options.serial_bridge;
    core.layout = options.layout;
    core.pixels_per_clock = options.pixels_per_clock;
    core.denoise = options.denoise;
    core.specks = options.specks;
    core.temporal = options.temporal;
    core.history_lines = options.history_lines;
    core.chroma_port = options.chroma_port;
    core.shot_noise_ports = options.shot_noise_ports;
    core.ug934_order = options.ug934_order;
    core.camera_bus = options.camera_bus;
    core.camera_clock = options.camera_clock;

    let verilog = core.verilog()?;
    let Some(path) = &options.testbench else {
        return output::save(&options.output, verilog.as_bytes());
    };
    ensure!(
        std::path::absolute(path)? != std::path::absolute(&options.output)?,
        "the core and its test bench need different files"
    );
    let mut bench = Output::create(path)?;
    bench.put(core.testbench()?.as_bytes())?;
    output::save(&options.output, verilog.as_bytes())?;
    bench.finish()
}
