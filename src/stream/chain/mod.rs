//! The denoiser as a routine: the code of each of its stages, run one behind the other.

mod colour;
mod layers;
mod links;
mod state;
mod steps;
mod turn;

pub(crate) use links::Chain;

use super::extent::Extent;
use super::layout::Layout;
use super::pipeline::Pipeline;
use super::routine::Plan;
use crate::chain::Stage;
use crate::codec::Codec;
use crate::config::Denoise;
use crate::error::ConfigError;
use crate::row::LaneWord;
use state::State;
use turn::StageFn;

impl Stage {
    #[inline(always)]
    const fn extent(self, config: &Denoise) -> Extent {
        match self {
            Self::ToYCoCg | Self::ToRgb => Extent::NONE,
            Self::Layers(preset) => layers::extent(config, preset),
        }
    }

    #[inline(always)]
    fn code<W: LaneWord>(self) -> StageFn {
        match self {
            Self::ToYCoCg => colour::run::<W, false>,
            Self::Layers(_) => layers::run,
            Self::ToRgb => colour::run::<W, true>,
        }
    }
}

/// Runs `$body` for each stage of `$config`. It is spelt out rather than looped, so that constant
/// settings fold at any optimisation level, and firmware links only the stages that it names.
macro_rules! each_stage {
    ($config:ident, $stage:ident => $body:expr) => {
        each_stage!($config, $stage => $body, first second third)
    };
    ($config:ident, $stage:ident => $body:expr, $($place:ident)*) => {
        let [$($place),*] = $config.places();
        $(if let Some($stage) = $place {
            $body;
        })*
    };
}

impl Denoise {
    #[inline(always)]
    const fn extent(&self) -> Extent {
        let mut extent = Extent::NONE;
        each_stage!(self, stage => extent = extent.then(stage.extent(self)));
        extent
    }

    /// How many lines a denoiser takes in before it returns the first. An output line also depends
    /// on no input further away than this.
    pub const fn latency(&self) -> usize {
        self.extent().lag * self.format.line_period()
    }

    /// The number of `u16`s of memory that a denoiser needs.
    ///
    /// That is about `2 * lag + 1.5` rows, where the lag is 3 for `Fast` and 15 for `Best`. Pixels of
    /// more than 12 bits take twice as much. Rows are padded to whole vectors, so the figure depends on
    /// the target.
    #[inline(always)]
    pub const fn buffer_len(&self) -> usize {
        let samples = Layout::new(&self.lines(), self.extent()).buffer_len();
        samples.saturating_mul(if self.is_narrow() { 1 } else { 2 })
    }

    /// `address` is where the memory starts, and `len` its length in `u16`s. It is inlined for the
    /// same reasons as a [`Config`](crate::Config)'s plan.
    #[cfg_attr(feature = "std", inline(never))]
    #[cfg_attr(not(feature = "std"), inline(always))]
    pub(crate) fn pipeline(
        &self,
        address: usize,
        len: usize,
    ) -> Result<Pipeline<Chain>, ConfigError> {
        // Before any call can see the settings, so that those that are constant stay known.
        let narrow = self.is_narrow();
        let (plan, codec) = if narrow {
            self.plan::<u16>()
        } else {
            self.plan::<u32>()
        };
        self.check()?;
        if len < self.buffer_len() {
            return Err(ConfigError::BufferTooSmall {
                needed: self.buffer_len(),
                found: len,
            });
        }
        if narrow {
            Pipeline::new::<u16>(&self.lines(), plan, codec, address, len)
        } else {
            Pipeline::new::<u32>(&self.lines(), plan, codec, address, len / 2)
        }
    }

    #[inline(always)]
    fn plan<W: LaneWord>(&self) -> (Plan<Chain>, Codec) {
        let (extent, mut routine) = (self.extent(), Chain::new(State::new::<W>(self), []));
        each_stage!(self, stage => routine.add(stage.code::<W>(), stage.extent(self)));
        (
            Plan { extent, routine },
            Codec::select::<W, false>(&self.lines()),
        )
    }
}
