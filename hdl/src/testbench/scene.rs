//! Random settings, and pictures that suit them.

use fastrand::Rng;

use super::reference::{Lines, Settings};
use crate::settings::Core;

/// What stays the same from frame to frame of a video.
#[derive(Clone, Copy)]
pub(super) struct Scene {
    pub(super) settings: Settings,
    is_extreme: bool,
    base: i64,
}

impl Scene {
    pub(super) fn new(core: &Core, rng: &mut Rng) -> Self {
        let level = u32::from(core.maxval() >> 8) + 1;
        // Only mild noise leaves room for specks.
        let most = if core.specks && rng.u8(..3) > 0 {
            150
        } else {
            900
        };
        let noise = match rng.u8(..8) {
            0 => rng.u16(..),
            1 => 0,
            _ => (level * rng.u32(8..most)).min(0xFFFF) as u16,
        };
        let has_shot = core.shot_noise_ports && rng.u8(..5) > 0;
        let settings = Settings {
            noise,
            chroma: if core.chroma_port {
                rng.u8(..) >> rng.u8(..4)
            } else {
                16
            },
            shot_gain: if has_shot {
                rng.u32(..) >> rng.u8(4..20)
            } else {
                0
            },
            black_level: rng.u16(..core.maxval() / 4),
        };
        Self {
            settings,
            is_extreme: rng.u8(..5) == 0,
            base: rng.i64(0..=core.maxval().into()),
        }
    }

    /// Noise of about sigma on a slope with a step, or else nothing but extremes. If the core looks for them, there
    /// are specks too, and parts of lines that flash.
    pub(super) fn picture(
        self,
        core: &Core,
        (width, height): (usize, usize),
        rng: &mut Rng,
    ) -> Lines {
        let max = i64::from(core.maxval());
        let reach = i64::from(self.settings.noise / 10).min(max) + 2;
        let line = |y: usize| {
            let flashes = core.remembers() && rng.u8(..4) == 0;
            let (lit, flash) = if flashes {
                (rng.usize(..=width), rng.i64(-3..=3) * reach)
            } else {
                (0, 0)
            };
            let mut value = |x: usize| {
                let level = if (x + y / 2) % 11 > 6 {
                    max / 2
                } else {
                    self.base
                };
                let level = level + x as i64 * max / 200 + if x < lit { flash } else { 0 };
                (match rng.u8(..10) {
                    _ if self.is_extreme => rng.i64(0..=1) * max,
                    0 if core.specks => rng.i64(0..=max),
                    _ => (level + rng.i64(-reach..=reach)).clamp(0, max),
                }) as u16
            };
            (0..width)
                .map(|x| (0..core.values()).map(|_| value(x)).collect())
                .collect()
        };
        (0..height).map(line).collect()
    }
}
