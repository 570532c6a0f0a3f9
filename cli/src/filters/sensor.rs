//! The flags that say what a file's values really are.

use clap::{Args, value_parser};
use halfwin::video::{Lines, VideoError};

#[derive(Args, Clone, Copy, Default)]
#[command(next_help_heading = "Sensor data")]
pub struct Sensor {
    /// The grey values are a Bayer mosaic, in any 2x2 pattern; each colour is filtered apart
    #[arg(long)]
    pub(super) bayer: bool,
    /// How many low bits of each value are used, such as 10 in a 16-bit file
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=16))]
    pub(super) bits: Option<u32>,
    /// Only `denoise` has flags for these two.
    #[arg(skip)]
    pub is_limited: bool,
    #[arg(skip)]
    pub is_apart: bool,
}

impl Sensor {
    pub(super) fn apply(self, lines: Lines) -> Result<Lines, VideoError> {
        let lines = lines.limited_range(lines.is_limited || self.is_limited);
        let lines = self.bits.map_or(Ok(lines), |bits| lines.bits(bits))?;
        if self.bayer { lines.bayer() } else { Ok(lines) }
    }
}
