use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use halfwin_hdl::Core;

use crate::output;
use crate::settings::Settings;

/// Write the filter as one Verilog file with AXI4-Stream video ports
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
    /// Bits in a channel: 8, 10 or 12
    #[arg(long, default_value_t = 8)]
    bits: u8,
    /// Channels in a pixel: 1 or 3
    #[arg(long, default_value_t = 1)]
    channels: u8,
    /// Add NAME_camera, which turns a parallel camera's signals into the stream
    #[arg(long)]
    camera_adapter: bool,
    /// Add NAME_serial, which serves `halfwin device` from a clock of this frequency
    #[arg(long, value_name = "HZ")]
    serial_bridge: Option<u32>,
    #[command(flatten)]
    settings: Settings,
}

pub fn run(options: &Options) -> Result<()> {
    let mut core = Core::new(options.settings.config()?.width(options.max_width));
    core.name.clone_from(&options.name);
    core.bits = options.bits;
    core.channels = options.channels;
    core.camera_adapter = options.camera_adapter;
    core.serial_clock = options.serial_bridge;
    output::save(&options.output, core.verilog()?.as_bytes())
}
