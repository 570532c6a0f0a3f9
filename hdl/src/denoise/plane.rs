//! One of a pixel's samples.

use halfwin::Preset;
use halfwin::layer::Layer;
use halfwin::temporal::mean_bits;

use super::value::width;
use crate::settings::Core;

/// The first is luma.
#[derive(Clone, Copy)]
pub struct Plane<'a> {
    pub core: &'a Core,
    pub value: usize,
    /// Whether it is RGB that has been turned into luma and chroma.
    pub is_ycocg: bool,
}

impl Plane<'_> {
    /// As the layers see them.
    pub fn all(core: &Core) -> impl Iterator<Item = Plane<'_>> + Clone {
        let is_ycocg = core.channels == 3;
        (0..core.values()).map(move |value| Plane {
            core,
            value,
            is_ycocg,
        })
    }

    /// As they come in.
    pub fn stored(core: &Core) -> impl Iterator<Item = Plane<'_>> + Clone {
        Self::all(core).map(|plane| Plane {
            is_ycocg: false,
            ..plane
        })
    }

    pub fn is_chroma(self) -> bool {
        self.value > 0 && (self.is_ycocg || self.core.channels != 3)
    }

    /// The chroma of RGB has the largest sample added, so that it is never negative.
    pub fn max(self) -> i64 {
        (self.core.max_sample() as i64) << u8::from(self.is_ycocg && self.is_chroma())
    }

    pub fn bits(self) -> usize {
        width(0, self.max())
    }

    /// Those that a mean has beyond a sample's.
    pub fn extra_bits(self) -> usize {
        mean_bits(self.core.maxval()) as usize - self.bits()
    }

    /// What goes before the names of one lane's registers.
    pub fn prefix(self, lane: usize) -> String {
        format!("value{}_lane{lane}_", self.value)
    }

    pub fn layers(self, preset: Preset) -> &'static [Layer] {
        if self.is_chroma() {
            preset.chroma()
        } else {
            preset.luma()
        }
    }
}
