//! A steady noise for video, from each frame's estimate.

use fixed::types::{U4F4, U28F4};

use crate::noise::Noise;

/// Follows the noise of a video without flicker, and holds no frame back. It is for an
/// [`Estimator`](crate::Estimator), and follows the sigma and the chroma strength each by itself.
///
/// Small changes are averaged over about eight frames, and those under 3% are ignored. A change of
/// more than a quarter, as at a cut, is followed at once when a second frame confirms it.
///
/// ```
/// use halfwin::{Noise, NoiseTracker, U28F4};
///
/// let mut tracker = NoiseTracker::new();
/// let measured = [10.0, 10.25, 30.0, 9.75, 20.0, 20.0].map(|sigma| Noise::new(U28F4::from_num(sigma)));
/// assert_eq!(measured.map(|noise| tracker.follow(noise).sigma), [10, 10, 10, 10, 10, 20]);
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct NoiseTracker {
    sigma: Follower,
    chroma: Follower,
}

impl NoiseTracker {
    /// A tracker that takes its first frame as it is.
    pub const fn new() -> Self {
        Self {
            sigma: Follower::NEW,
            chroma: Follower::NEW,
        }
    }

    /// Takes a frame's estimate, and returns the noise to filter with.
    pub fn follow(&mut self, measured: Noise) -> Noise {
        let sigma = self.sigma.follow(measured.sigma.to_bits().min(1 << 20));
        let chroma = self.chroma.follow(measured.chroma.to_bits().into());
        Noise::new(U28F4::from_bits(sigma)).chroma(U4F4::from_bits(chroma as u8))
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Follower {
    /// In 16ths of the value's unit, once there has been a frame.
    average: Option<u32>,
    /// What was last returned, in the same unit.
    held: u32,
    /// If the last frame was far from the average, whether it was above.
    outlier: Option<bool>,
}

impl Follower {
    const NEW: Self = Self {
        average: None,
        held: 0,
        outlier: None,
    };

    fn follow(&mut self, value: u32) -> u32 {
        let new = value << 4;
        let old = self.average.unwrap_or(new);
        let outlier = (4 * new.abs_diff(old) > old.min(new)).then_some(new > old);
        let (average, outlier) = match outlier {
            None => ((7 * old + new + 4) / 8, None),
            Some(_) if outlier == self.outlier => (new, None),
            Some(_) => (old, outlier),
        };
        (self.average, self.outlier) = (Some(average), outlier);
        if 32 * average.abs_diff(self.held) > self.held {
            self.held = average;
        }
        (self.held + 8) >> 4
    }
}
