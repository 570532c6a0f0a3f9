//! The noise of a video, from each frame and from how it differs from the last.

use core::fmt;

use super::block::share;
use super::census::{Change, Changes};
use super::frame::Estimator;
use super::lanes::{LANES, Lanes};
use super::pattern::Pattern;
use super::places::{BLOCKS, SIDE, SLOTS};
use super::reader::Scratch;
use super::steady::Steady;
use super::sums::descend;
use crate::config::Denoise;
use crate::error::{ConfigError, FrameError, LineError};
use crate::frame::Frame;
use crate::noise::{Noise, ShotNoise};
use crate::row::keep_rolled;
use crate::sample::Unit;

/// Blocks are remembered at half their size.
const HALF: usize = SIDE / 2;

/// Finds a steady [`Noise`] for a video, a line at a time, in about 22 KB whatever the frames' size.
///
/// It is an [`Estimator`] that remembers the blocks it measured. Detail that stands still cancels in
/// the difference of two frames, and so is not taken for noise. Blocks that move, blocks that an
/// encoder skipped and frames after a cut are judged on their own, and a repeated frame changes
/// nothing. The first frame gets what an `Estimator` gives it.
///
/// ```
/// use halfwin::{Denoise, Preset, VideoEstimator};
///
/// let mut estimator = VideoEstimator::new(Denoise::new(Preset::Fast, 160))?;
/// let mut rng = fastrand::Rng::with_seed(1);
/// for _frame in 0..3 {
///     for _line in 0..120 {
///         // Spread evenly over 21 levels, which is a sigma of 6.
///         estimator.push(&[(); 160].map(|()| rng.u8(100..=120)))?;
///     }
///     assert_eq!(estimator.finish().sigma.round(), 6);
/// }
/// # Ok::<(), Box<dyn core::error::Error>>(())
/// ```
pub struct VideoEstimator {
    pub(super) frame: Estimator,
    bands: [Band; SLOTS],
    differences: [Difference; BLOCKS / LANES],
    changes: [Option<Change>; SLOTS * BLOCKS],
    /// Of the last frame, which this one is expected to share.
    height: u32,
    steady: Steady,
    /// What was last returned, and for which shot noise.
    last: Option<(Noise, ShotNoise)>,
}

/// What one slot held.
#[derive(Clone, Copy)]
struct Band {
    samples: [[[Lanes<u16>; HALF]; HALF]; BLOCKS / LANES],
    /// The line that each of those rows ended at. A row of another band is nothing to compare with.
    lines: [u32; HALF],
    has_past: bool,
}

/// Half the difference of some blocks from the frame before, while their rows arrive.
#[derive(Clone, Copy)]
struct Difference {
    /// The last row of each scale, about mid-scale.
    kept: [Lanes<u16>; HALF * 3 / 2],
    twists: [Lanes<u32>; 2],
    magnitude: Lanes<u32>,
    renewed: Lanes<u32>,
}

impl Difference {
    const NONE: Self = Self {
        kept: [[0; _]; _],
        twists: [[0; _]; _],
        magnitude: [0; _],
        renewed: [0; _],
    };

    /// Takes row `y`, and leaves it in `past`.
    #[inline(always)]
    fn add(&mut self, now: &[Lanes<u16>], past: &mut [Lanes<u16>; HALF], y: usize) {
        let mut row = [[0; LANES]; HALF];
        for ((half, now), past) in row.iter_mut().zip(now).zip(past) {
            for lane in 0..LANES {
                let difference = i32::from(now[lane]) - i32::from(past[lane]);
                self.magnitude[lane] += difference.unsigned_abs();
                self.renewed[lane] += u32::from(difference != 0);
                half[lane] = ((difference >> 1) + (1 << 15)) as u16;
            }
            *past = *now;
            keep_rolled();
        }
        descend(
            &mut row[..now.len().min(HALF)],
            &mut self.kept,
            y,
            &mut [],
            &mut self.twists,
        );
    }
}

impl VideoEstimator {
    /// For the lines that `config` describes, as [`Estimator::new`].
    #[inline(always)]
    pub fn new(config: Denoise) -> Result<Self, ConfigError> {
        Ok(Self {
            frame: Estimator::new(config)?,
            bands: [Band {
                samples: [[[[0; _]; _]; _]; _],
                lines: [0; _],
                has_past: false,
            }; _],
            differences: [Difference::NONE; _],
            changes: [None; _],
            height: 0,
            steady: Steady::NEW,
            last: None,
        })
    }

    /// As [`Estimator::set_limited_range`].
    pub fn set_limited_range(&mut self, is_limited: bool) {
        self.frame.set_limited_range(is_limited);
    }

    /// Takes the frame's next line. A refused line changes nothing.
    pub fn push<T: Unit>(&mut self, line: &[T]) -> Result<(), LineError> {
        let line = bytemuck::must_cast_slice(line);
        self.frame.reader.check(line)?;
        self.frame.height = self.frame.height.max(self.height);
        self.take(line, &mut { Scratch::EMPTY });
        Ok(())
    }

    /// Takes all the lines of `frame`. On an error, it takes none.
    pub fn push_frame(&mut self, frame: Frame<'_>) -> Result<(), FrameError> {
        let mut scratch = Scratch::EMPTY;
        for line in self.frame.expect(frame)? {
            self.take(line, &mut scratch);
        }
        Ok(())
    }

    /// Says how many lines the frame has, where it comes in several parts.
    #[cfg(feature = "std")]
    pub(crate) fn expect_lines(&mut self, count: usize) {
        self.frame.height = u32::try_from(count).unwrap_or(u32::MAX);
    }

    /// As [`Estimator::pattern`].
    pub fn pattern(&self) -> Option<Pattern> {
        self.frame.pattern()
    }

    /// Ends the frame, and returns the noise to filter with. It follows the frames so far without
    /// flicker, so it needs no [`NoiseTracker`](crate::NoiseTracker).
    pub fn finish(&mut self) -> Noise {
        self.steadied(ShotNoise::NONE, |_, noise| noise)
    }

    /// As [`finish`](Self::finish), less the part that `shot` explains.
    pub fn finish_with(&mut self, shot: ShotNoise) -> Noise {
        self.steadied(shot, |frame, noise| frame.less(noise, shot))
    }

    /// Abandons the current frame.
    pub fn reset(&mut self) {
        self.frame.reset();
    }

    /// Abandons the current frame and forgets those before it, as after a seek.
    pub fn forget(&mut self) {
        self.reset();
        self.bands.iter_mut().for_each(|band| band.lines = [0; _]);
        (self.height, self.steady, self.last) = (0, Steady::NEW, None);
    }

    #[inline(always)]
    fn steadied(&mut self, shot: ShotNoise, less: impl Fn(&Estimator, Noise) -> Noise) -> Noise {
        self.end_frame();
        let changes = self.changes();
        let is_repeat =
            changes.skipped > 0 && changes.skipped as usize == self.frame.census.iter().count();
        let noise = match self.last {
            Some((noise, known)) if is_repeat && known == shot => noise,
            last => {
                let measured = less(&self.frame, self.frame.noise(Some(changes)));
                if last.is_some_and(|(_, known)| known != shot) {
                    self.steady = Steady::NEW;
                }
                self.steady.follow(measured, self.frame.census.look())
            }
        };
        (self.height, self.last) = (self.frame.line, Some((noise, shot)));
        self.reset();
        noise
    }

    pub(super) fn changes(&self) -> Changes<'_> {
        let blocks = self.frame.census.iter();
        let skipped = blocks.filter(|&(index, _)| {
            self.bands[index / BLOCKS].has_past && self.changes[index].is_none()
        });
        Changes {
            blocks: &self.changes,
            skipped: skipped.count() as u32,
        }
    }

    pub(super) fn end_frame(&mut self) {
        if let Some(slot) = self.frame.end_frame() {
            self.end_band(slot);
        }
    }

    fn take(&mut self, line: &[u8], scratch: &mut Scratch) {
        let is_measured = self.frame.take(line, scratch);
        let (frame, rows) = (&self.frame, self.frame.rows);
        let Some(slot) = frame.slot.filter(|_| is_measured && rows % 2 == 0) else {
            return;
        };
        let (band, y) = (
            &mut self.bands[slot % SLOTS],
            rows.wrapping_sub(1) / 2 % HALF,
        );
        if y == 0 {
            self.differences.fill(Difference::NONE);
        }
        let is_same_row = core::mem::replace(&mut band.lines[y], frame.line) == frame.line;
        band.has_past = is_same_row && (y == 0 || band.has_past);
        for ((difference, group), past) in self
            .differences
            .iter_mut()
            .zip(&frame.groups)
            .zip(&mut band.samples)
        {
            frame.reader.simd.vectorize(
                #[inline(always)]
                || difference.add(group.halved(frame.reader.side), &mut past[y], y),
            );
            keep_rolled();
        }
        if rows == SIDE {
            self.end_band(slot);
        }
    }

    fn end_band(&mut self, slot: usize) {
        let (band, size) = (&mut self.bands[slot % SLOTS], self.frame.size());
        // The coarsest scale needs a window.
        band.has_past &= size.windows(2) > 0;
        let samples = (size.rows / 2 * (size.side / 2)) as u32;
        for (index, change) in self.changes.as_chunks_mut::<BLOCKS>().0[slot % SLOTS]
            .iter_mut()
            .enumerate()
        {
            let sums = &self.differences[index / LANES];
            let lane = index % sums.renewed.len();
            *change = (band.has_past && sums.renewed[lane] > 0).then(|| Change {
                means: [
                    size.mean(sums.twists[0][lane], size.windows(1)),
                    size.mean(sums.twists[1][lane], size.windows(2)),
                    size.mean(sums.magnitude[lane] / 2, samples),
                ],
                renewed: share(sums.renewed[lane], samples),
            });
            keep_rolled();
        }
    }
}

impl fmt::Debug for VideoEstimator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("VideoEstimator")
            .field("last", &self.last)
            .finish_non_exhaustive()
    }
}
