//! From a line's bytes to a row of some blocks: luma and two chromas, on a scale of 16 bits.

use super::faults::Adder;
use super::lanes::{LANES, Lanes, Row};
use super::places::{Columns, SIDE};
use crate::codec::{CheckFn, Codec, CopyFn};
use crate::config::{Denoise, Lines};
use crate::error::{ConfigError, FrameError, LineError};
use crate::format::{Channel, Plane};
use crate::frame::Frame;
use crate::invariant::Assured;
use crate::row::{ALIGN, keep_rolled};
use crate::simd::Simd;
use crate::stream::{Extent, Layout};

/// What a block is made of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Gray,
    /// One of the four planes of a mosaic.
    Mosaic,
    /// U or V, with no luma. The rule reads it in luma's place.
    Chroma,
    Yuv,
    Rgb,
}

impl Source {
    pub(super) const fn has_colour(self) -> bool {
        matches!(self, Self::Yuv | Self::Rgb)
    }
}

type Convert = fn(&Reader, &[u16], usize, &mut Row);

pub(super) struct Reader {
    pub(super) lines: Lines,
    pub(super) source: Source,
    pub(super) columns: Columns,
    /// Samples across a block.
    pub(super) side: usize,
    /// Bits from a pixel's scale up to 16.
    pub(super) shift: u32,
    /// The levels at which luma is clipped.
    pub(super) limits: [u16; 2],
    pub(super) simd: Simd,
    pub(super) adder: Adder,
    unpack: CopyFn,
    check: Option<CheckFn>,
    /// A pointer, so that firmware links only its own format's.
    convert: Convert,
    /// Of `LANES` cells side by side.
    layout: Layout,
    cell_bytes: usize,
}

impl Reader {
    #[inline(always)]
    pub(super) fn new(config: Denoise) -> Result<Self, ConfigError> {
        let (format, maxval) = (config.format, config.max_pixel());
        let lines = Lines {
            fraction_bits: 0,
            ..config.lines()
        };
        let codec = Codec::select::<u16, false>(&lines);
        config.check()?;
        let (source, convert): (_, Convert) = match format.channels() {
            [Channel::Mosaic(_), ..] => (Source::Mosaic, Self::plain::<false>),
            _ if format.is_rgb() => (Source::Rgb, Self::rgb),
            _ if !config.has_luma() => (Source::Chroma, Self::plain::<false>),
            _ if config.has_chroma() => (Source::Yuv, Self::plain::<true>),
            _ => (Source::Gray, Self::plain::<false>),
        };
        let is_paired = matches!(
            format.channels(),
            [Channel::Mosaic(_) | Channel::Chroma(_), _]
        );
        let halvings = format.line_period() - 1;
        let (samples, cell) = (lines.width >> halvings, SIDE << halvings);
        let cells = Lines {
            width: LANES * cell,
            ..lines
        };
        let (side, simd) = (samples.min(SIDE), lines.simd()?);
        Ok(Self {
            lines,
            source,
            columns: Columns::new(samples / SIDE, is_paired),
            side,
            shift: maxval.leading_zeros(),
            limits: limits(maxval, config.has_limited_luma()),
            simd,
            adder: Adder::new(&config, simd, side, source.has_colour()),
            unpack: codec.unpack,
            check: codec.check,
            convert,
            layout: Layout::new(&cells, Extent::NONE),
            cell_bytes: format.line_bytes(cell),
        })
    }

    pub(super) fn line_bytes(&self) -> usize {
        self.lines.format.line_bytes(self.lines.width)
    }

    pub(super) fn check(&self, line: &[u8]) -> Result<(), LineError> {
        let (expected, found) = (self.line_bytes(), line.len());
        match self.check {
            _ if found != expected => Err(LineError::Length { expected, found }),
            Some(check) => check(self.simd, line, self.lines.maxval),
            None => Ok(()),
        }
    }

    /// The lines of `frame`, once all have been checked.
    pub(super) fn lines_of<'a>(
        &self,
        frame: Frame<'a>,
    ) -> Result<impl Iterator<Item = &'a [u8]> + use<'a>, FrameError> {
        let len = self.line_bytes();
        frame.check_shape(len)?;
        let lines = (0..frame.height).map(move |row| frame.line(row, len));
        for (row, line) in lines.clone().enumerate() {
            self.check(line)
                .map_err(|error| FrameError::Line { row, error })?;
        }
        Ok(lines)
    }

    /// Reads the blocks from `first` on, of the band in `slot`.
    #[inline(always)]
    pub(super) fn read(&self, line: &[u8], slot: usize, first: usize, scratch: &mut Scratch) {
        // In a narrow frame, what lies beyond the line is never counted.
        let cell = |block| {
            let rest = line
                .get(self.columns.cell(slot, block) * self.cell_bytes..)
                .unwrap_or_default();
            rest.get(..self.cell_bytes).unwrap_or(rest)
        };
        #[cfg(not(vector))]
        let bytes = cell(first);
        #[cfg(vector)]
        let bytes = {
            let bytes = scratch.bytes.get_mut(..LANES * self.cell_bytes).assured();
            for (to, block) in bytes.chunks_mut(self.cell_bytes.max(1)).zip(first..) {
                let from = cell(block);
                // Most cells are 16 bytes of grey, and a copy of that fixed size is one instruction.
                match (<&mut [u8; SIDE]>::try_from(&mut *to), from.first_chunk()) {
                    (Ok(to), Some(from)) => *to = *from,
                    _ => to.iter_mut().zip(from).for_each(|(to, from)| *to = *from),
                }
            }
            bytes
        };
        let samples = bytemuck::must_cast_slice_mut(&mut scratch.samples);
        (self.unpack)(self.simd, self.layout.planes(), bytes, samples);
        let samples = bytemuck::must_cast_slice(&scratch.samples);
        (self.convert)(self, samples, first, &mut scratch.row);
    }

    /// For each lane, its `len` samples in the plane that `plane` names for it.
    #[inline(always)]
    fn runs<'a>(
        &self,
        samples: &'a [u16],
        len: usize,
        plane: impl Fn(usize) -> usize,
    ) -> Lanes<&'a [u16]> {
        core::array::from_fn(|lane| {
            let offset = self
                .layout
                .planes()
                .get(plane(lane))
                .map(|plane| plane.offset);
            let rest = samples.get(offset.assured() + lane * len..);
            rest.and_then(|rest| rest.get(..len))
                .unwrap_or(&[0; SIDE][..len])
        })
    }

    fn plain<const HAS_COLOUR: bool>(&self, samples: &[u16], first: usize, row: &mut Row) {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let luma = self.runs(samples, SIDE, |lane| (first + lane) & self.columns.pairs);
                row.clipped = self.widen(luma, &mut row.luma[..self.side.min(SIDE)]);
                for (chroma, plane) in row.chroma.iter_mut().zip(1..).filter(|_| HAS_COLOUR) {
                    self.widen(
                        self.runs(samples, SIDE / 2, |_| plane),
                        &mut chroma[..self.side.min(SIDE) / 2],
                    );
                }
            },
        );
    }

    /// Returns how many samples lie at a limit.
    #[cfg_attr(vector, inline(always))]
    #[cfg_attr(not(vector), inline(never))]
    fn widen(&self, runs: Lanes<&[u16]>, columns: &mut [Lanes<u16>]) -> Lanes<u16> {
        let (shift, [low, high], mut clipped) = (self.shift & 15, self.limits, [0; LANES]);
        for (to, from) in columns.iter_mut().zip(turned(runs)) {
            for lane in 0..LANES {
                to[lane] = from[lane] << shift;
                clipped[lane] += u16::from((from[lane] == low) | (from[lane] == high));
            }
            keep_rolled();
        }
        clipped
    }

    /// Luma is `(R + 2G + B) / 4`. The chromas are `(R - B) / 2` and `(2G - R - B) / 4`, about mid-scale.
    fn rgb(&self, samples: &[u16], _: usize, row: &mut Row) {
        let most = |plane: Option<&Plane>| plane.map(|plane| plane.max).assured();
        let planes = self.layout.planes();
        // RGB565's green has a maximum of its own.
        let (outer, inner) = (most(planes.first()), most(planes.get(1)));
        let shift = self.shift & 15;
        self.simd.vectorize(
            #[inline(always)]
            || {
                let channel = |plane| turned(self.runs(samples, SIDE, |_| plane));
                let pixels = channel(0).zip(channel(1)).zip(channel(2));
                let (mut clipped, mut left) = ([0; LANES], [[0; LANES]; 2]);
                for (x, ((red, green), blue)) in (0..self.side.min(SIDE)).zip(pixels) {
                    for lane in 0..LANES {
                        let [r, g, b] = [red[lane], green[lane], blue[lane]].map(u32::from);
                        clipped[lane] +=
                            u16::from((r.min(g).min(b) == 0) | (r.max(b) == outer) | (g == inner));
                        row.luma[x][lane] = ((r + 2 * g + b) << shift >> 2) as u16;
                        let differences = [
                            2 * r.wrapping_sub(b) as i32,
                            (2 * g).wrapping_sub(r + b) as i32,
                        ];
                        for index in 0..2 {
                            // The odd column's store, which has both columns, is the one that stays.
                            let pair = left[index][lane] + differences[index];
                            row.chroma[index][x / 2][lane] =
                                ((pair << shift >> 3) + (1 << 15)) as u16;
                            left[index][lane] = differences[index];
                        }
                    }
                    keep_rolled();
                }
                row.clipped = clipped;
            },
        );
    }
}

/// The levels at which luma is clipped.
#[inline(always)]
pub(super) fn limits(maxval: u16, is_limited: bool) -> [u16; 2] {
    match is_limited {
        true => [16 << 8, 235 << 8].map(|level: u16| level >> (maxval.leading_zeros() & 15)),
        false => [0, maxval],
    }
}

/// The columns of some runs, which are all as long.
#[inline(always)]
fn turned(runs: Lanes<&[u16]>) -> impl Iterator<Item = Lanes<u16>> {
    (0..runs[0].len()).map(move |x| runs.map(|run| run.get(x).copied().assured()))
}

/// Memory for reading one line.
pub(super) struct Scratch {
    /// A cell is widest as 16-bit RGBA.
    #[cfg(vector)]
    bytes: [u8; 8 * SIDE * LANES],
    /// As `u32`s, since some formats are unpacked two samples at a time.
    samples: [u32; 2 * (SIDE * LANES + ALIGN)],
    pub(super) row: Row,
}

impl Scratch {
    pub(super) const EMPTY: Self = Self {
        #[cfg(vector)]
        bytes: [0; _],
        samples: [0; _],
        row: Row {
            luma: [[0; _]; _],
            chroma: [[[0; _]; _]; _],
            clipped: [0; _],
        },
    };
}
