//! The row code of each list of layers.

use core::marker::PhantomData;

use crate::layer::Preset;
use crate::row::LaneWord;
use crate::row::denoise::Step;

/// `NOISE` is what it must allow for.
pub(super) struct Steps<W, const NOISE: u8>(PhantomData<W>);

/// The steps of `$layers`, as a constant of exactly their number.
macro_rules! steps {
    ($layers:expr) => {
        &const {
            let mut steps = [Step::new::<W, NOISE>($layers[0]); $layers.len()];
            let mut index = 1;
            while index < steps.len() {
                steps[index] = Step::new::<W, NOISE>($layers[index]);
                index += 1;
            }
            steps
        }
    };
}

impl<W: LaneWord, const NOISE: u8> Steps<W, NOISE> {
    #[inline(always)]
    pub(super) fn luma(preset: Preset) -> &'static [Step] {
        match preset {
            Preset::Fast => steps!(Preset::Fast.luma()),
            Preset::Best => steps!(Preset::Best.luma()),
        }
    }

    #[inline(always)]
    pub(super) fn chroma(preset: Preset) -> &'static [Step] {
        match preset {
            Preset::Fast => steps!(Preset::Fast.chroma()),
            Preset::Best => steps!(Preset::Best.chroma()),
        }
    }
}
