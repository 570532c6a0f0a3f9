//! The row code of each list of layers.

use core::marker::PhantomData;

use crate::layer::Preset;
use crate::row::LaneWord;
use crate::row::denoise::Step;

/// `VARIES` says whether it can follow noise that varies, with the light or with the trust.
pub(super) struct Steps<W, const VARIES: bool>(PhantomData<W>);

/// The steps of `$layers`, as a constant of exactly their number.
macro_rules! steps {
    ($layers:expr) => {
        &const {
            let mut steps = [Step::new::<W, VARIES>($layers[0]); $layers.len()];
            let mut index = 1;
            while index < steps.len() {
                steps[index] = Step::new::<W, VARIES>($layers[index]);
                index += 1;
            }
            steps
        }
    };
}

impl<W: LaneWord, const VARIES: bool> Steps<W, VARIES> {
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
