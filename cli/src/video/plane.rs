//! One plane of a frame, as it is stored.

use anyhow::{Result, ensure};
use halfwin::video::{Lines, Role};
use halfwin::{Config, Endian, Kernel, Yuv};

/// A run of lines within a frame.
#[derive(Clone, Copy, PartialEq)]
pub struct Plane {
    pub lines: Lines,
    pub height: usize,
    /// In bytes, the last line's padding included.
    pub stride: usize,
    /// Unused bits below each 16-bit value, as in P010.
    pub(super) spare_bits: u32,
}

impl Plane {
    /// The planes of a frame: one, unless it has chroma apart. The default stride has no padding.
    pub(super) fn all(
        lines: Lines,
        chroma: Option<Yuv>,
        height: usize,
        stride: Option<usize>,
    ) -> Result<Vec<Self>> {
        crate::limits::check_size(lines.width, height)?;
        // The kernel plays no part in the planes' shapes.
        let config = lines.kernel(Config::new(Kernel::Wmc, 1));
        config.check()?;
        let stride = stride.unwrap_or(lines.bytes());
        let others = chroma
            .into_iter()
            .flat_map(|yuv| yuv.planes(config, height, stride).skip(1));
        let others = others.map(|plane| Self {
            lines: Lines::new(plane.config.format, plane.config.width, lines.maxval)
                .role(Role::Chroma),
            height: plane.height,
            stride: plane.stride,
            spare_bits: 0,
        });
        Ok([Self {
            lines,
            height,
            stride,
            spare_bits: 0,
        }]
        .into_iter()
        .chain(others)
        .collect())
    }

    /// Moves values that lie in the high bits of `lines` down, or `back` up again.
    pub(super) fn align(&self, lines: &mut [u8], back: bool) -> Result<()> {
        let (bits, big) = (
            self.spare_bits,
            self.lines.format.endian() == Some(Endian::Big),
        );
        let mut spare = 0;
        for line in lines.chunks_mut(self.stride).filter(|_| bits > 0) {
            for pair in line[..self.lines.bytes()].as_chunks_mut().0 {
                let value = if big {
                    u16::from_be_bytes(*pair)
                } else {
                    u16::from_le_bytes(*pair)
                };
                let moved = if back { value << bits } else { value >> bits };
                spare |= value << (16 - bits);
                *pair = if big {
                    moved.to_be_bytes()
                } else {
                    moved.to_le_bytes()
                };
            }
        }
        ensure!(
            back || spare == 0,
            "the low {bits} bits of some values are not zero; name the 16-bit format, such as p016le"
        );
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.height.saturating_mul(self.stride)
    }
}
