//! A steady noise for a video, which moves only when the picture does.
//!
//! An encoder renews noise in some frames and freezes it in others, so the estimates of a still scene
//! can wander by a factor of two. The picture's own statistics barely move meanwhile.

use fixed::types::{U4F4, U28F4};

use super::census::Look;
use super::octaves::OCTAVE;
use crate::math::divide;
use crate::noise::Noise;

/// Frames in which the noise settles, and over which it is averaged afterwards.
const SETTLING: u32 = 8;
const WINDOW: u32 = 16;

#[derive(Clone, Copy)]
pub(super) struct Steady {
    /// Frames since the last large change, up to `WINDOW`.
    count: u32,
    /// Running means, in 16ths of their units: of the sigma and the chroma strength, and of the look.
    noise: [i32; 2],
    look: Look,
    /// What is returned, and the mean look that it was set for.
    held: [i32; 2],
    held_look: Look,
    /// Whether the last frame was unlike those before it.
    is_in_doubt: bool,
}

fn distance(a: Look, b: Look) -> i32 {
    (0..3).fold(0, |most, index| most.max((a[index] - b[index]).abs()))
}

impl Steady {
    pub(super) const NEW: Self = Self {
        count: 0,
        noise: [0; 2],
        look: [0; 3],
        held: [0; 2],
        held_look: [0; 3],
        is_in_doubt: false,
    };

    pub(super) fn follow(&mut self, measured: Noise, look: Look) -> Noise {
        let new = [
            measured.sigma.to_bits() as i32,
            measured.chroma.to_bits().into(),
        ]
        .map(|value| 16 * value);
        let look = look.map(|log| 16 * log);
        let (least, most) = (new[0].min(self.noise[0]), new[0].max(self.noise[0]));
        let limit = if 2 * most > 3 * least {
            OCTAVE / 4
        } else {
            OCTAVE
        };
        let is_unlike = self.count > 0 && distance(look, self.look) > 16 * limit;
        // One such frame may be a flash, or a keyframe. A second is a cut, or a change of gain.
        if is_unlike && self.is_in_doubt {
            *self = Self::NEW;
        } else {
            self.is_in_doubt = is_unlike;
        }
        if !self.is_in_doubt {
            self.add(new, look);
        }
        let [sigma, chroma] = self.held.map(|value| (value + 8) >> 4);
        Noise::new(U28F4::from_bits(sigma as u32)).chroma(U4F4::from_bits(chroma as u8))
    }

    fn add(&mut self, noise: [i32; 2], look: Look) {
        self.count = WINDOW.min(self.count + 1);
        let means = self.noise.iter_mut().chain(&mut self.look);
        for (mean, new) in means.zip(noise.into_iter().chain(look)) {
            *mean += divide(new.abs_diff(*mean), self.count) as i32 * (new - *mean).signum();
        }
        let is_settling = self.count <= SETTLING;
        let may_move = is_settling || distance(self.look, self.held_look) > 16 * OCTAVE / 8;
        let differs =
            |index: usize| 16 * (self.noise[index] - self.held[index]).abs() > self.held[index];
        if may_move && (differs(0) || differs(1)) {
            // Once settled it goes halfway, so that a picture which has only just moved enough changes it little.
            let held = self.held.iter_mut().chain(&mut self.held_look);
            for (held, mean) in held.zip(self.noise.into_iter().chain(self.look)) {
                *held = if is_settling {
                    mean
                } else {
                    (*held + mean) / 2
                };
            }
        } else if is_settling {
            self.held_look = self.look;
        }
    }
}
