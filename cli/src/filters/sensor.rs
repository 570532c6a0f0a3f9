//! The flags that say what a file's values really are.

use anyhow::{Result, bail, ensure};
use clap::{Args, value_parser};
use halfwin::Format;

use super::{Lines, Role};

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
    pub(super) fn apply(self, mut lines: Lines) -> Result<Lines> {
        if let Some(bits) = self.bits {
            let most = u16::BITS - lines.maxval.leading_zeros();
            ensure!(
                bits <= most,
                "--bits {bits} is more than this format's {most}"
            );
            lines.maxval = lines.maxval.min(u16::MAX >> (16 - bits));
        }
        if self.bayer {
            lines.format = match lines.format {
                _ if lines.role != Role::Main => {
                    bail!("--bayer needs one grey channel, and this video has colour")
                }
                Format::Gray8 | Format::Bayer8 => Format::Bayer8,
                Format::Gray16(endian) | Format::Bayer16(endian) => Format::Bayer16(endian),
                Format::GrayRaw10 | Format::BayerRaw10 => Format::BayerRaw10,
                Format::GrayRaw12 | Format::BayerRaw12 => Format::BayerRaw12,
                Format::GrayRaw14 | Format::BayerRaw14 => Format::BayerRaw14,
                _ => bail!("--bayer needs one grey channel, and this input has more"),
            };
        }
        Ok(lines)
    }
}
