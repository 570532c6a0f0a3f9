//! Measures the noise of a frame as its lines go by.
//!
//! Blocks of 16x16 are measured at three scales. The quietest blocks have the least picture in them,
//! so a low percentile of each scale is the noise.

mod blocks;
mod histogram;
#[cfg(feature = "std")]
mod threads;
mod tracker;

use core::fmt;

use fixed::types::U28F4;

pub use tracker::NoiseTracker;

use crate::codec::Codec;
use crate::config::{Denoise, Lines};
use crate::error::{ConfigError, FrameError, LineError};
use crate::format::Plane;
use crate::frame::Frame;
use crate::invariant::Assured;
use crate::math::divide;
use crate::noise::{Noise, ShotNoise};
use crate::sample::Unit;
use crate::simd::Simd;
use crate::stream::{Extent, Layout};
use blocks::{Band, Block, SIDE, STRIP};
use histogram::Histogram;

/// Pixels that are unpacked at a time.
const PIECE: usize = 64;

/// Finds the [`Noise`] of a frame, a line at a time, in about 4 KB whatever the frame's size.
///
/// It errs on the side of too little. Where it finds the correlated noise that a camera's processing
/// leaves, it gives the larger sigma that the denoiser needs against that.
///
/// Firmware feeds it the lines of one frame, and applies the result to the next:
///
/// ```
/// use halfwin::{Denoise, Denoiser, Estimator, Preset};
///
/// const DENOISE: Denoise = Denoise::new(Preset::Fast, 160);
/// let mut rows = [0; DENOISE.buffer_len()];
/// let mut filter = Denoiser::new(DENOISE, &mut rows)?;
/// let mut estimator = Estimator::new(DENOISE)?;
///
/// let mut rng = fastrand::Rng::with_seed(1);
/// for _ in 0..120 {
///     // Spread evenly over 21 levels, which is a sigma of 6.
///     let line: [u8; 160] = core::array::from_fn(|_| rng.u8(100..=120));
///     estimator.push(&line)?;
///     filter.push(&line)?;
/// }
/// let noise = estimator.finish();
/// assert_eq!(noise.sigma.round(), 6);
/// filter.set_noise(noise);
/// # Ok::<(), Box<dyn core::error::Error>>(())
/// ```
pub struct Estimator {
    lines: Lines,
    codec: Codec,
    simd: Simd,
    band: Band,
    /// Lines so far, modulo a band's.
    line: usize,
    /// Where this band's strip starts, in pixels.
    left: usize,
    census: Census,
}

/// A frame's blocks so far.
struct Census {
    /// Those that are neither flat nor clipped, at each scale.
    clear: [Histogram; 3],
    /// The finest scale of those that are clipped.
    clipped: Histogram,
    /// Those in which many neighbours are exactly equal: bars, graphics and burnt-out skies.
    flat: u32,
    /// The mean level of the darkest block that is not flat.
    darkest: u32,
}

impl Estimator {
    /// For the lines that `config` describes. Its preset plays no part.
    #[inline(always)]
    pub fn new(config: Denoise) -> Result<Self, ConfigError> {
        let lines = Lines {
            fraction_bits: 0,
            ..config.lines()
        };
        let codec = Codec::select::<u16, false>(&lines);
        config.check()?;
        Ok(Self {
            lines,
            codec,
            simd: lines.simd()?,
            band: Band::EMPTY,
            line: 0,
            left: 0,
            census: Census::EMPTY,
        })
    }

    /// Takes the frame's next line. A refused line changes nothing.
    pub fn push<T: Unit>(&mut self, line: &[T]) -> Result<(), LineError> {
        let line = bytemuck::must_cast_slice(line);
        self.check(line)?;
        self.take(line);
        Ok(())
    }

    /// Takes all the lines of `frame`. On an error, it takes none.
    pub fn push_frame(&mut self, frame: Frame<'_>) -> Result<(), FrameError> {
        let len = self.check_frame(frame)?;
        (0..frame.height).for_each(|row| self.take(frame.line(row, len)));
        Ok(())
    }

    /// Returns the length of its lines.
    fn check_frame(&self, frame: Frame<'_>) -> Result<usize, FrameError> {
        let len = self.lines.format.line_bytes(self.lines.width);
        frame.check_shape(len)?;
        for row in 0..frame.height {
            self.check(frame.line(row, len))
                .map_err(|error| FrameError::Line { row, error })?;
        }
        Ok(len)
    }

    /// Ends the frame, and returns its noise. That is zero for a frame that is nearly all flat, or is
    /// under 3 pixels either way. The estimator is then ready for the next frame.
    pub fn finish(&mut self) -> Noise {
        // The rows of an unfinished band count only in a frame that has no others.
        if self.census.count() == 0 {
            self.end_band();
        }
        let measured = self
            .census
            .sigma(u32::from(self.lines.maxval) << self.luma_bits());
        let sigma = ((measured >> 4) * self.luma_gain() + 128) >> 8;
        self.reset();
        Noise::new(U28F4::from_bits(sigma))
    }

    /// As [`finish`](Self::finish), less the part that `shot` explains.
    pub fn finish_with(&mut self, shot: ShotNoise) -> Noise {
        if self.census.count() == 0 {
            self.end_band();
        }
        let level = self.census.darkest >> self.luma_bits();
        let light = u64::from(level.saturating_sub(shot.black.into()));
        let total = u64::from(self.finish().sigma.to_bits()).pow(2);
        let rest = total.saturating_sub((u64::from(shot.gain.to_bits()) * light) >> 8);
        Noise::new(U28F4::from_bits(rest.isqrt() as u32))
    }

    /// Abandons the current frame.
    pub fn reset(&mut self) {
        (self.line, self.left) = (0, 0);
        self.band.clear();
        self.census.clear();
    }

    fn check(&self, line: &[u8]) -> Result<(), LineError> {
        let (expected, found) = (self.lines.format.line_bytes(self.lines.width), line.len());
        match self.codec.check {
            _ if found != expected => Err(LineError::Length { expected, found }),
            Some(check) => check(self.simd, line, self.lines.maxval),
            None => Ok(()),
        }
    }

    /// RGB is measured as `R + 2G + B`. This many bits of that lie below a pixel's.
    fn luma_bits(&self) -> u32 {
        if self.lines.format.is_rgb() && self.lines.maxval < 1 << 14 {
            2
        } else {
            0
        }
    }

    /// From the sigma of what is measured to that of one channel, in 256ths.
    fn luma_gain(&self) -> u32 {
        // 4 / sqrt(6)
        if self.lines.format.is_rgb() {
            418 >> self.luma_bits()
        } else {
            256
        }
    }

    /// Of a mosaic, only the even columns of the even lines are measured.
    fn take(&mut self, line: &[u8]) {
        let Lines {
            format,
            width,
            maxval,
            ..
        } = self.lines;
        let mosaic = format.line_period() - 1;
        self.line = (self.line + 1) % (2 * SIDE);
        if self.line & mosaic != mosaic {
            return;
        }
        let end = width.min(self.left + (STRIP << mosaic));
        let (mut start, dropped_bits) = (self.left, 2 - self.luma_bits());
        while start < end {
            let piece = Lines {
                width: PIECE.min(end - start),
                ..self.lines
            };
            let layout = Layout::new(&piece, Extent::NONE);
            let bytes = line.get(format.line_bytes(start)..format.line_bytes(start + piece.width));
            // As `u32`s, since some formats are unpacked two samples at a time.
            let mut row = [0u32; 2 * (PIECE + crate::row::ALIGN)];
            (self.codec.unpack)(
                self.simd,
                layout.planes(),
                bytes.assured(),
                bytemuck::must_cast_slice_mut(&mut row),
            );
            let row: &[u16] = bytemuck::must_cast_slice(&row);
            let samples =
                |plane: &Plane| row.get(plane.offset..plane.offset + plane.width).assured();
            let x = (start - self.left) >> mosaic;
            match layout.planes() {
                [red, green, blue, ..] if format.is_rgb() => {
                    let most = [red.max as u16, green.max as u16, blue.max as u16];
                    self.band.store_rgb(
                        self.simd,
                        x,
                        [samples(red), samples(green), samples(blue)],
                        most,
                        dropped_bits,
                    );
                }
                planes => self.band.store_gray(
                    self.simd,
                    x,
                    planes.first().map(samples).assured(),
                    maxval,
                ),
            }
            start += PIECE;
        }
        let samples = (end - self.left + mosaic) >> mosaic;
        if cfg!(vector) && u32::from(maxval) << self.luma_bits() < 1 << 12 {
            self.band
                .measure::<core::num::Wrapping<i16>>(self.simd, samples);
        } else {
            self.band.measure::<i32>(self.simd, samples);
        }
        if self.band.rows() == SIDE {
            self.end_band();
            self.move_strip();
        }
    }

    /// Each band looks somewhere else. Three eighths of the way on soon covers every column.
    #[inline(always)]
    fn move_strip(&mut self) {
        let mosaic = self.lines.format.line_period() - 1;
        let places = (self.lines.width.saturating_sub(STRIP << mosaic) >> 4) + 1;
        let next = (self.left >> 4) + ((3 * places) >> 3) + 1;
        self.left = (if next < places { next } else { next - places }) << 4;
    }

    fn end_band(&mut self) {
        self.band.blocks().for_each(|block| self.census.add(&block));
        self.band.clear();
    }
}

impl Census {
    const EMPTY: Self = Self {
        clear: [Histogram::EMPTY; 3],
        clipped: Histogram::EMPTY,
        flat: 0,
        darkest: u32::MAX,
    };

    fn clear(&mut self) {
        self.clear.iter_mut().for_each(Histogram::clear);
        self.clipped.clear();
        (self.flat, self.darkest) = (0, u32::MAX);
    }

    fn count(&self) -> u32 {
        self.clear[0].count() + self.clipped.count() + self.flat
    }

    fn add(&mut self, block: &Block) {
        if self.count() >= Histogram::CAPACITY {
            self.clear.iter_mut().for_each(Histogram::halve);
            self.clipped.halve();
            self.flat /= 2;
        }
        if block.is_flat {
            self.flat += 1;
            return;
        }
        self.darkest = self.darkest.min(block.level);
        if block.is_clipped {
            self.clipped.add(block.sigmas[0]);
        } else {
            self.clear
                .iter_mut()
                .zip(block.sigmas)
                .for_each(|(scale, sigma)| scale.add(sigma));
        }
    }

    /// In 256ths of a level, for samples up to `max`.
    fn sigma(&self, max: u32) -> u32 {
        let ([fine, medium, coarse], count) = (&self.clear, self.count());
        if 8 * self.flat >= 7 * count {
            return 0;
        }
        if 8 * fine.count() < count - self.flat {
            // Clipping has taken some of the noise, and most from the quietest blocks.
            return self.clipped.quantile(4);
        }
        // White noise is the same at every scale, and detail grows. So most of the growth is taken off.
        let white = |sixteenths| {
            let finest = fine.quantile(sixteenths);
            finest.saturating_sub(medium.quantile(sixteenths).saturating_sub(finest) * 3 / 4)
        };
        if fine.count() < 16 {
            // Too few blocks to count on finding one without detail.
            return white(0);
        }
        // By chance alone, the quietest sixteenth of the blocks read a sixth too low.
        (white(1) * 19 / 16).max(Self::correlated(max, fine.quantile(2), medium, coarse))
    }

    /// The sigma that removes a camera's correlated noise, as far as the blocks look like that.
    fn correlated(max: u32, finest: u32, medium: &Histogram, coarse: &Histogram) -> u32 {
        let coarsest = coarse.quantile(2);
        // In sixteenths of a level, on a scale of 8 bits.
        let size = |sigma: u32| divide(16 * sigma, max + 1);
        // Demosaicing and compression leave little of the finest noise, and more of the coarser. So
        // does a texture, but less so. The stronger the finest scale, the more growth is asked for.
        let asked = 24 + size(finest) * 3 / 4;
        let grows = ratio(medium.quantile(2), finest)
            .saturating_sub(asked)
            .min(8);
        // Noise is much the same everywhere, and a texture seldom is.
        let is_even = 128u32
            .saturating_sub(ratio(coarse.quantile(8), coarse.quantile(1)))
            .min(64);
        // Nor does a camera leave much more than 6 levels of it.
        let is_mild = 144u32.saturating_sub(size(coarsest)).min(64);
        let belief = (grows * is_even * is_mild) >> 11;
        ((coarsest * 7 / 2).min(16 * finest) >> 4) * belief
    }
}

/// In sixteenths.
fn ratio(above: u32, below: u32) -> u32 {
    divide(16 * above, below.max(1))
}

impl fmt::Debug for Estimator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Estimator")
            .field("blocks", &self.census.count())
            .finish_non_exhaustive()
    }
}
