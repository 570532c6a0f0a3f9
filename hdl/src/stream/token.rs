//! What travels between blocks.

use crate::netlist::Net;

pub const FLAG_BITS: usize = 3;

pub struct Token {
    /// The frame is over. The other fields mean nothing.
    pub end: Net,
    /// The last column of the frame's rectangle.
    pub eol: Net,
    /// The line's last real pixel. Any after it only fill the rectangle.
    pub last: Net,
    pub channels: Vec<Net>,
}

impl Token {
    pub fn unpack(bits: &Net, channels: usize) -> Self {
        let each = (bits.bits - FLAG_BITS) / channels;
        Self {
            end: bits.bit(0),
            eol: bits.bit(1),
            last: bits.bit(2),
            channels: (0..channels)
                .map(|channel| bits.slice(FLAG_BITS + channel * each, each))
                .collect(),
        }
    }

    pub fn pack(self) -> Net {
        Net::join(
            [self.end, self.eol, self.last]
                .into_iter()
                .chain(self.channels),
        )
    }

    pub fn map(self, change: impl FnMut(Net) -> Net) -> Self {
        Self {
            channels: self.channels.into_iter().map(change).collect(),
            ..self
        }
    }
}
