//! The noise of one frame.

use core::fmt;

use fixed::types::{U4F4, U28F4};

use super::block::{Block, Size, at};
use super::census::{Census, Changes};
use super::lanes::LANES;
use super::octaves::{OCTAVE, exp};
use super::pattern::Pattern;
use super::places::{BLOCKS, BandNumber, SIDE};
use super::reader::{Reader, Scratch, Source, limits};
use super::rule;
use super::sums::{Group, Sums};
use crate::config::Denoise;
use crate::error::{ConfigError, FrameError, LineError};
use crate::frame::Frame;
use crate::math::divide;
use crate::noise::{Noise, ShotNoise};
use crate::row::keep_rolled;
use crate::sample::Unit;

/// Finds the [`Noise`] of a frame, a line at a time, in about 4 KB whatever the frame's size.
///
/// For white noise that is its standard deviation. For the correlated noise that a camera's processing
/// leaves, it is the larger sigma that the denoiser needs against that. Where noise cannot be told from
/// detail, it is less. With a little more memory, a [`VideoEstimator`](crate::VideoEstimator) also
/// compares frames.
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
    pub(super) reader: Reader,
    pub(super) groups: [Group; BLOCKS / LANES],
    pub(super) census: Census,
    /// Lines so far.
    pub(super) line: u32,
    /// Lines that the frame is known to have. A band that a later one would replace is passed over.
    pub(super) height: u32,
    /// The slot of the band in progress, if it is measured, and its rows so far.
    pub(super) slot: Option<usize>,
    pub(super) rows: usize,
}

impl Estimator {
    /// For the lines that `config` describes. Its preset plays no part. The specks and stripes that it
    /// removes are not taken for noise.
    ///
    /// Planar YUV takes two: one for luma, and one with [`Denoise::chroma_plane`] that gets the lines
    /// of U and then of V. [`Noise::with_chroma_sigma`] joins their results.
    #[inline(always)]
    pub fn new(config: Denoise) -> Result<Self, ConfigError> {
        Ok(Self {
            reader: Reader::new(config)?,
            groups: [Group::EMPTY; _],
            census: Census::EMPTY,
            line: 0,
            height: 0,
            slot: None,
            rows: 0,
        })
    }

    /// Says whether grey or luma runs from 16 to 235, or the same shifted up to its depth, as in most
    /// video. Noise that is clipped there would otherwise be measured too low.
    pub fn set_limited_range(&mut self, is_limited: bool) {
        let has_luma = matches!(self.reader.source, Source::Gray | Source::Yuv);
        self.reader.limits = limits(self.reader.lines.maxval, is_limited && has_luma);
    }

    /// Takes the frame's next line. A refused line changes nothing.
    pub fn push<T: Unit>(&mut self, line: &[T]) -> Result<(), LineError> {
        let line = bytemuck::must_cast_slice(line);
        self.reader.check(line)?;
        self.take(line, &mut { Scratch::EMPTY });
        Ok(())
    }

    /// Takes all the lines of `frame`. On an error, it takes none.
    pub fn push_frame(&mut self, frame: Frame<'_>) -> Result<(), FrameError> {
        let mut scratch = Scratch::EMPTY;
        for line in self.expect(frame)? {
            self.take(line, &mut scratch);
        }
        Ok(())
    }

    /// Checks all of `frame`, and returns its lines, which must then be taken.
    pub(super) fn expect<'a>(
        &mut self,
        frame: Frame<'a>,
    ) -> Result<impl Iterator<Item = &'a [u8]> + use<'a>, FrameError> {
        let lines = self.reader.lines_of(frame)?;
        let height = u32::try_from(frame.height).unwrap_or(u32::MAX);
        self.height = self.height.max(self.line.saturating_add(height));
        Ok(lines)
    }

    /// A colour filter's pattern in the lines so far, which the format does not allow for.
    pub fn pattern(&self) -> Option<Pattern> {
        self.census.pattern(self.reader.source)
    }

    /// Ends the frame, and returns its noise. That is zero for a frame that is flat, or is under 3
    /// pixels either way. The estimator is then ready for the next frame.
    ///
    /// [`Noise::chroma`] is measured where the lines hold both luma and colour, and is otherwise 1.
    pub fn finish(&mut self) -> Noise {
        self.end_frame();
        let noise = self.noise(None);
        self.reset();
        noise
    }

    /// As [`finish`](Self::finish), less the part that `shot` explains.
    pub fn finish_with(&mut self, shot: ShotNoise) -> Noise {
        self.end_frame();
        let noise = self.less(self.noise(None), shot);
        self.reset();
        noise
    }

    /// Abandons the current frame.
    pub fn reset(&mut self) {
        (self.line, self.height, self.slot) = (0, 0, None);
        self.census.clear();
    }

    /// Returns whether the line was measured.
    #[inline(never)]
    pub(super) fn take(&mut self, line: &[u8], scratch: &mut Scratch) -> bool {
        // A mosaic's band is twice as tall, and its slot says whether the even or the odd lines count.
        let (number, halvings) = (self.line, u32::from(self.reader.source == Source::Mosaic));
        self.line = number.saturating_add(1);
        if number.trailing_zeros() >= SIDE.ilog2() + halvings {
            let bands = |lines: u32| (lines >> halvings) / SIDE as u32;
            (self.slot, self.rows) = (BandNumber(bands(number) + 1).slot(bands(self.height)), 0);
        }
        let Some(slot) = self
            .slot
            .filter(|&slot| (slot as u32 ^ number) & halvings == 0 && self.rows < SIDE)
        else {
            return false;
        };
        let (reader, y) = (&self.reader, self.rows);
        let firsts = (0..reader.columns.count()).step_by(LANES);
        for (group, first) in self.groups.iter_mut().zip(firsts) {
            if y == 0 {
                group.sums = Sums::ZERO;
            }
            reader.read(line, slot, first, scratch);
            reader.adder.add(group, &mut scratch.row, y);
            keep_rolled();
        }
        self.rows = y + 1;
        if self.rows == SIDE {
            self.end_band(slot);
        }
        true
    }

    pub(super) fn size(&self) -> Size {
        Size {
            rows: self.rows,
            side: self.reader.side,
            shift: self.reader.shift,
        }
    }

    /// Counts an unfinished band, if it has half its rows or is the frame's only one. Returns its slot.
    pub(super) fn end_frame(&mut self) -> Option<usize> {
        let least = if self.line < 2 * self.rows as u32 + 2 {
            3
        } else {
            SIDE / 2
        };
        let slot = self.slot.filter(|_| (least..SIDE).contains(&self.rows))?;
        self.end_band(slot);
        Some(slot)
    }

    #[inline(never)]
    fn end_band(&mut self, slot: usize) {
        let size = self.size();
        for index in (0..self.reader.columns.count()).filter(|_| size.side >= 3) {
            let block = Block::new(&self.groups[index % BLOCKS / LANES].sums, index, size);
            self.census.set(slot, index, block, &self.reader);
        }
    }

    #[inline(always)]
    pub(super) fn noise(&self, changes: Option<Changes<'_>>) -> Noise {
        let reader = &self.reader;
        let Some(survey) = self.census.survey(reader, changes) else {
            return Noise::NONE;
        };
        let [luma, chroma] = reader.simd.vectorize(
            #[inline(always)]
            || rule::sigmas(&survey),
        );
        let sigma = |log: i32| {
            let sixteenths = exp(log + (4 - reader.shift as i32) * OCTAVE);
            // Under a quarter of a level, the denoiser changes nothing.
            let most = 8 * u32::from(reader.lines.maxval);
            U28F4::from_bits(if sixteenths < 4 {
                0
            } else {
                sixteenths.min(most)
            })
        };
        let noise = Noise::new(sigma(luma));
        if reader.source.has_colour() {
            noise.with_chroma_sigma(sigma(chroma))
        } else {
            noise
        }
    }

    /// The read noise: what `shot` leaves unexplained in the darkest quarter of the blocks.
    pub(super) fn less(&self, noise: Noise, shot: ShotNoise) -> Noise {
        if shot.gain == 0 {
            return noise;
        }
        let (blocks, shift) = (
            self.census.iter().map(|(_, block)| block),
            self.reader.shift,
        );
        let dark = quantile(blocks.clone().map(|block| block.level.into()), 4);
        // On white noise the grain is 4.8 sigmas, and the luma of RGB has 0.61 of a channel's noise.
        let grains = if self.reader.source == Source::Rgb {
            398
        } else {
            578
        };
        // What each shows, and what the light explains, in 256ths of a squared level.
        let variances = blocks
            .filter(|block| u32::from(block.level) <= dark)
            .map(|block| {
                let sigma = exp(block.get(at::GRAIN) - grains + (4 - shift as i32) * OCTAVE);
                let light = (block.level >> (shift & 15)).saturating_sub(shot.black);
                (
                    u64::from(sigma).pow(2),
                    (u64::from(shot.gain.to_bits()) * u64::from(light)) >> 8,
                )
            });
        // The median is too coarse to be the answer. It only says which blocks hold detail.
        let rest = variances
            .clone()
            .map(|(shown, explained)| shown.saturating_sub(explained).isqrt() as u32);
        let usual = u64::from(quantile(rest, 2)).pow(2);
        let (count, shown, explained) = variances
            .filter(|(shown, explained)| 2 * shown <= 3 * (explained + usual))
            .fold((0u32, 0, 0), |sums, (shown, explained)| {
                (sums.0 + 1, sums.1 + shown, sums.2 + explained)
            });
        let root = (shown.saturating_sub(explained) << 10).isqrt() as u32;
        let sigma = U28F4::from_bits(divide(root, (count.max(1) << 10).isqrt())).min(noise.sigma);
        Noise::new(sigma).chroma(U4F4::ONE)
    }
}

/// The least number that one in `parts` of the values do not exceed, for values under 2^24.
fn quantile(values: impl Iterator<Item = u32> + Clone, parts: u32) -> u32 {
    let wanted = divide(values.clone().count() as u32 + parts - 1, parts);
    (0..24).rev().fold(0, |found, bit| {
        let below = values.clone().filter(|&value| value < found | 1 << bit);
        found | u32::from((below.count() as u32) < wanted) << bit
    })
}

impl fmt::Debug for Estimator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Estimator")
            .field("blocks", &self.census.iter().count())
            .finish_non_exhaustive()
    }
}
