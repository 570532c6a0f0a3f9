//! An image in memory.

mod holes;
mod metadata;
pub mod orientation;
mod series;

use halfwin::{Endian, Format, Frame, FrameMut, I16F16};

pub use metadata::{Density, Extra, Metadata, PageKind};
pub use series::Series;

#[derive(Clone, Default)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    /// Grey, grey and alpha, RGB, or RGB and alpha.
    pub channels: usize,
    pub maxval: u16,
    /// Row by row, channels interleaved.
    pub values: Vec<u16>,
    /// A TIFF's further channels, each a grey picture of the same size.
    pub bands: Vec<Picture>,
    pub metadata: Metadata,
}

impl Picture {
    /// From a byte a value, or from two with the high one first if `maxval` is over 255.
    pub fn from_bytes(
        width: usize,
        height: usize,
        channels: usize,
        maxval: u16,
        bytes: &[u8],
    ) -> Self {
        let values = match maxval {
            ..=255 => bytes.iter().map(|&byte| byte.into()).collect(),
            _ => bytes
                .as_chunks()
                .0
                .iter()
                .map(|&pair| u16::from_be_bytes(pair))
                .collect(),
        };
        Self {
            width,
            height,
            channels,
            maxval,
            values,
            ..Self::default()
        }
    }

    /// The inverse of [`from_bytes`](Self::from_bytes).
    pub fn to_bytes(&self) -> Vec<u8> {
        match self.maxval {
            ..=255 => self.values.iter().map(|&value| value as u8).collect(),
            _ => self
                .values
                .iter()
                .flat_map(|value| value.to_be_bytes())
                .collect(),
        }
    }

    pub fn has_alpha(&self) -> bool {
        self.channels.is_multiple_of(2)
    }

    /// Channels other than alpha.
    pub fn colours(&self) -> usize {
        self.channels - usize::from(self.has_alpha())
    }

    pub fn pixel(&self, x: usize, y: usize) -> &[u16] {
        &self.values[(y * self.width + x) * self.channels..][..self.channels]
    }

    /// One channel's values, row by row.
    pub fn channel(&self, channel: usize) -> impl Iterator<Item = u16> {
        self.values
            .iter()
            .copied()
            .skip(channel)
            .step_by(self.channels)
    }

    pub fn set_channel(&mut self, channel: usize, values: impl Iterator<Item = u16>) {
        let places = self.values.iter_mut().skip(channel).step_by(self.channels);
        places.zip(values).for_each(|(place, value)| *place = value);
    }

    /// Each pixel's brightness from 0 to 1, by the weights of ITU-R BT.601.
    pub fn luma(&self) -> impl Iterator<Item = f64> {
        self.values.chunks(self.channels).map(|pixel| {
            let [r, g, b] = [0, 1, 2].map(|c| f64::from(pixel[c % self.colours()]));
            (299.0 * r + 587.0 * g + 114.0 * b) / (1000.0 * f64::from(self.maxval))
        })
    }

    /// One channel as the solvers take it, with white as 255.
    pub fn levels(&self, channel: usize) -> Vec<I16F16> {
        self.channel(channel)
            .map(|value| I16F16::from_num(255.0 * f64::from(value) / f64::from(self.maxval)))
            .collect()
    }

    /// The inverse of [`levels`](Self::levels).
    pub fn set_levels(&mut self, channel: usize, levels: &[I16F16]) {
        let maxval = f64::from(self.maxval);
        let value =
            |level: &I16F16| (level.to_num::<f64>() * maxval / 255.0).round_ties_even() as u16;
        self.set_channel(channel, levels.iter().map(value));
    }

    /// Size, channels and range, for messages.
    pub fn describe(&self) -> String {
        let kind = ["grey", "grey with alpha", "RGB", "RGBA"][self.channels - 1];
        format!(
            "{}x{} {kind}, maxval {}",
            self.width, self.height, self.maxval
        )
    }

    pub fn rescale(&mut self, maxval: u16) {
        let (from, to) = (u32::from(self.maxval), u32::from(maxval));
        for value in &mut self.values {
            *value = ((u32::from(*value) * to + from / 2) / from) as u16;
        }
        self.maxval = maxval;
    }

    /// Upright, and with zero as black.
    pub fn shown(self) -> Self {
        let mut shown = self.upright();
        shown.make_zero_black();
        shown
    }

    pub fn make_zero_black(&mut self) {
        if std::mem::take(&mut self.metadata.zero_is_white) {
            let (channels, maxval) = (self.channels, self.maxval);
            self.values
                .iter_mut()
                .step_by(channels)
                .for_each(|value| *value = maxval - *value);
        }
    }

    /// That of a line of [`values`](Self::values).
    pub fn format(&self) -> Format {
        let formats = [
            Format::Gray16,
            Format::GrayAlpha16,
            Format::Rgb16,
            Format::Rgba16,
        ];
        formats[self.channels - 1](Endian::NATIVE)
    }

    pub fn frame(&self) -> Frame<'_> {
        Frame::new(&self.values, self.height, self.width * self.channels)
    }

    pub fn frame_mut(&mut self) -> FrameMut<'_> {
        FrameMut::new(&mut self.values, self.height, self.width * self.channels)
    }
}
