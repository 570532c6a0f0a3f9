//! The denoiser as a routine: the code of each of its stages, run one behind the other.

mod across;
mod colour;
mod column_stripes;
mod following;
mod history;
mod layers;
mod links;
mod progress;
mod row_stripes;
mod specks;
mod state;
mod steps;
mod turn;

pub use history::{History, Past};
pub(crate) use links::Chain;

use super::extent::Extent;
use super::layout::Layout;
use super::pipeline::Pipeline;
use super::routine::Plan;
use crate::chain::Stage;
use crate::codec::Codec;
use crate::config::{Denoise, PLACES};
use crate::error::ConfigError;
use crate::format::Format;
use crate::layer::Preset;
use crate::row::LaneWord;
use crate::sensor::Stripes;
use crate::temporal::Temporal;
use links::Code;
use state::State;
use turn::StageFn;

impl Stage {
    #[inline(always)]
    const fn extent(self, config: &Denoise) -> Extent {
        match self {
            Self::ToYCoCg | Self::ToRgb => Extent::NONE,
            Self::Layers(preset) => layers::extent(config, preset),
            Self::AcrossFrames(Temporal::Moving) => following::EXTENT,
            Self::AcrossFrames(_) => across::EXTENT,
            Self::ColumnStripes => column_stripes::extent(if config.is_narrow() { 2 } else { 4 }),
            Self::RowStripes => {
                row_stripes::extent(Layout::new(&config.lines(), Extent::NONE).widths()[0])
            }
            Self::Specks => specks::EXTENT,
        }
    }

    #[inline(always)]
    const fn code<W: LaneWord>(self) -> StageFn {
        match self {
            Self::ToYCoCg => colour::run::<W, false>,
            Self::AcrossFrames(Temporal::Moving) => following::run::<W>,
            Self::AcrossFrames(_) => across::run::<W>,
            Self::Layers(_) => layers::run,
            Self::ToRgb => colour::run::<W, true>,
            Self::ColumnStripes => column_stripes::run::<W>,
            Self::RowStripes => row_stripes::run::<W>,
            Self::Specks => specks::run::<W>,
        }
    }
}

/// Runs `$body` for each stage of `$config`. It is spelt out rather than looped, so that constant
/// settings fold at any optimisation level, and firmware links only the stages that it names.
macro_rules! each_stage {
    ($config:ident, $stage:ident => $body:expr) => {
        each_stage!($config, $stage => $body, first second third fourth fifth sixth seventh)
    };
    ($config:ident, $stage:ident => $body:expr, $($place:ident)*) => {
        let [$($place),*] = $config.places();
        $(if let Some($stage) = $place {
            $body;
        })*
    };
}

/// For any settings with these stages. The code of the layers is the same for each preset.
const fn stages<W: LaneWord>(
    [columns, rows, specks, is_rgb, blends, follows]: [bool; 6],
) -> [Option<StageFn>; PLACES] {
    let config = Denoise::new(Preset::Fast, 1)
        .stripes(Stripes::ALL[columns as usize + 2 * rows as usize])
        .specks(specks)
        .format(if is_rgb { Format::Rgb8 } else { Format::Gray8 })
        .temporal(Temporal::ALL[blends as usize + (blends && follows) as usize]);
    let (mut stages, mut count) = ([None; PLACES], 0);
    each_stage!(config, stage => {
        stages[count] = Some(stage.code::<W>());
        count += 1;
    });
    assert!(count > 0);
    stages
}

impl Denoise {
    #[inline(always)]
    const fn extent(&self) -> Extent {
        let mut extent = Extent::NONE;
        each_stage!(self, stage => extent = extent.then(stage.extent(self)));
        if self.temporal.is_on() {
            extent.shadowed()
        } else {
            extent
        }
    }

    /// The bytes of [history](crate::Denoiser::with_history) that frames of up to `height` lines need.
    ///
    /// That is 2 for each sample, or 3 for pixels of more than 8 bits. Following motion takes a quarter of
    /// a byte more, and [`Temporal::Off`] none at all.
    #[inline(always)]
    pub const fn history_len(&self, height: usize) -> usize {
        use following::spare;
        let [a, b, c, d] = Layout::new(&self.lines(), Extent::NONE).widths();
        let means = across::depth(self.max_pixel()) * (a + b + c + d);
        height.saturating_mul(match self.temporal {
            Temporal::Off => 0,
            Temporal::Still => means,
            Temporal::Moving => means + spare(a) + spare(b) + spare(c) + spare(d),
        })
    }

    /// For a band of a frame to come out as in the whole: the lines that it needs on either side, in the
    /// frame and in the history, and the multiple that it must start on.
    #[cfg(feature = "std")]
    pub(crate) fn margin(&self) -> (usize, usize) {
        use crate::temporal::BLOCK;
        let lag = self.specks(false).stripes(Stripes::Off).extent().lag;
        let (mut rows, mut phase) = match self.temporal {
            // Its lag is a block less a row longer than its reach, and a block's search looks one block further.
            Temporal::Moving => ((lag - (BLOCK - 1)).next_multiple_of(BLOCK) + BLOCK, BLOCK),
            _ => (lag, 1),
        };
        rows += usize::from(self.specks);
        if self.stripes.has_rows() {
            (rows, phase) = (rows + row_stripes::KEPT, phase.max(row_stripes::LAG));
        }
        let period = self.format.line_period();
        (rows.next_multiple_of(phase) * period, phase * period)
    }

    /// Which bytes of a stream's rows hold what is known of its columns.
    #[cfg(feature = "std")]
    pub(crate) fn column_bytes(&self) -> core::ops::Range<usize> {
        let layout = Layout::new(&self.lines(), self.extent());
        column_stripes::bytes(&layout, if self.is_narrow() { 2 } else { 4 })
    }

    /// How many lines a denoiser takes in before it returns the first. Stripes aside, an output
    /// line also depends on no input further away than this.
    pub const fn latency(&self) -> usize {
        self.extent().lag * self.format.line_period()
    }

    /// The number of `u16`s of memory that a denoiser needs.
    ///
    /// That is about `2 * lag + 1.5` rows, where the lag is 3 for `Fast` and 15 for `Best`.
    /// [`Temporal::Still`] adds `lag + 19` rows, and [`Temporal::Moving`] `lag + 114`. Specks add 3 rows,
    /// column stripes 6 and row stripes 10 or so. Pixels of
    /// more than 12 bits take twice as much. Rows are padded to whole vectors, so the figure depends on
    /// the target.
    #[inline(always)]
    pub const fn buffer_len(&self) -> usize {
        let samples = Layout::new(&self.lines(), self.extent()).buffer_len();
        samples.saturating_mul(if self.is_narrow() { 1 } else { 2 })
    }

    /// `address` is where the memory starts, and `len` its length in `u16`s.
    #[inline(always)]
    pub(crate) fn pipeline<H: Past>(
        &self,
        address: usize,
        len: usize,
        mut history: H,
    ) -> Result<Pipeline<Chain<H>>, ConfigError> {
        // Where there can be none, no code for one is linked, whatever else is known of the settings.
        let has_history = history.lend().is_some();
        let config = if has_history {
            *self
        } else {
            self.temporal(Temporal::Off)
        };
        // Before any call can see the settings, so that those that are constant stay known.
        let narrow = self.is_narrow();
        let (Plan { extent, routine }, codec) = config.either_plan(narrow);
        let routine = routine.with_history(history);
        let plan = Plan { extent, routine };
        self.check()?;
        if self.temporal.is_on() && !has_history {
            return Err(ConfigError::History);
        }
        if len < config.buffer_len() {
            return Err(ConfigError::BufferTooSmall {
                needed: config.buffer_len(),
                found: len,
            });
        }
        if narrow {
            Pipeline::new::<u16>(&self.lines(), plan, codec, address, len)
        } else {
            Pipeline::new::<u32>(&self.lines(), plan, codec, address, len / 2)
        }
    }

    /// It is inlined as a [`Config`](crate::Config)'s is. It must not be generic, or every crate that
    /// makes a denoiser would compile the row loops again.
    #[cfg_attr(feature = "std", inline(never))]
    #[cfg_attr(not(feature = "std"), inline(always))]
    fn either_plan(&self, is_narrow: bool) -> (Plan<Chain>, Codec) {
        if is_narrow {
            self.plan::<u16>()
        } else {
            self.plan::<u32>()
        }
    }

    #[inline(always)]
    fn plan<W: LaneWord>(&self) -> (Plan<Chain>, Codec) {
        /// Turns each test into a constant, so that constant settings leave one list to link.
        macro_rules! code {
            ([$columns:tt $($known:tt)*]) => {
                &const {
                    Code {
                        stages: &const { stages::<W>([$columns, $($known),*]) },
                        preview: if $columns { Some(column_stripes::preview::<W>) } else { None },
                    }
                }
            };
            ([$($known:tt)*] $test:expr $(, $rest:expr)*) => {
                if $test { code!([$($known)* true] $($rest),*) } else { code!([$($known)* false] $($rest),*) }
            };
        }
        let code = code!([]
            self.stripes.has_columns(), self.stripes.has_rows(), self.specks, self.format.is_rgb(),
            self.temporal.is_on(), matches!(self.temporal, Temporal::Moving)
        );
        let (extent, state) = (
            self.extent(),
            State::new::<W>(self, layers::extent(self, self.preset).lag),
        );
        let routine = Chain {
            state,
            code,
            history: (),
        };
        (
            Plan { extent, routine },
            Codec::select::<W, false>(&self.lines()),
        )
    }
}
