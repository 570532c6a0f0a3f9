//! One of a pixel's samples.

use halfwin::Preset;
use halfwin::layer::Layer;

use crate::settings::Core;

/// The first is luma.
#[derive(Clone, Copy)]
pub struct Plane<'a> {
    pub core: &'a Core,
    pub value: usize,
}

impl Plane<'_> {
    pub fn all(core: &Core) -> impl Iterator<Item = Plane<'_>> + Clone {
        (0..core.values()).map(move |value| Plane { core, value })
    }

    /// The chroma of RGB has the largest sample added, so that it is never negative.
    pub fn max(self) -> i64 {
        (self.core.max_sample() as i64) << u8::from(self.value > 0 && self.core.channels == 3)
    }

    pub fn layers(self, preset: Preset) -> &'static [Layer] {
        if self.value == 0 {
            preset.luma()
        } else {
            preset.chroma()
        }
    }
}
