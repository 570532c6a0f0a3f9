//! The row code of each list of layers.

use core::marker::PhantomData;

use crate::layer::Preset;
use crate::row::LaneWord;
use crate::row::denoise::Step;

/// `SHOT` says whether it can follow the light.
pub(super) struct Steps<W, const SHOT: bool>(PhantomData<W>);

/// The steps of `$layers`, as a constant of exactly their number.
macro_rules! steps {
    ($layers:expr) => {
        &const {
            let mut steps = [Step::new::<W, SHOT>($layers[0]); $layers.len()];
            let mut index = 1;
            while index < steps.len() {
                steps[index] = Step::new::<W, SHOT>($layers[index]);
                index += 1;
            }
            steps
        }
    };
}

impl<W: LaneWord, const SHOT: bool> Steps<W, SHOT> {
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
