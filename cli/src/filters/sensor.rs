//! The flags that say what a file's values really are.

use clap::{Args, value_parser};
use halfwin::video::{Lines, VideoError};

#[derive(Args, Clone, Copy, Default, PartialEq)]
#[command(next_help_heading = "Sensor data")]
pub struct Sensor {
    /// The grey values are a Bayer mosaic, in any 2x2 pattern; each colour is filtered apart
    #[arg(long)]
    bayer: bool,
    /// How many low bits of each value are used, such as 10 in a 16-bit file
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=16))]
    bits: Option<u32>,
}

impl Sensor {
    pub(super) fn apply(self, lines: Lines) -> Result<Lines, VideoError> {
        let lines = self.bits.map_or(Ok(lines), |bits| lines.bits(bits))?;
        if self.bayer { lines.bayer() } else { Ok(lines) }
    }
}
