//! What a denoiser computes.

use super::Lines;
use crate::chain::Stage;
use crate::error::ConfigError;
use crate::format::{Channel, Format};
use crate::layer::Preset;
use crate::sensor::Stripes;
use crate::simd::Simd;
use crate::temporal::Temporal;

/// The most stages that a denoiser has.
pub(crate) const PLACES: usize = 7;

/// The settings of a [`Denoiser`](crate::Denoiser), and the shape of its lines. The noise is set on
/// the denoiser itself, since it may change from frame to frame.
///
/// The methods are `const`, so that firmware can size its buffer at compile time. Without `std`, a
/// denoiser made from a `const` links only the preset and the format that it names.
///
/// ```
/// use halfwin::{Denoise, Format, Preset};
///
/// const DENOISE: Denoise = Denoise::new(Preset::Fast, 320).format(Format::Yuyv);
/// const _: () = assert!(DENOISE.check().is_ok());
/// assert_eq!((DENOISE.line_bytes(), DENOISE.latency()), (640, 3));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[must_use]
pub struct Denoise {
    /// How much work is done.
    pub preset: Preset,
    /// Pixels in a line.
    pub width: usize,
    /// How a line's bytes hold its pixels.
    pub format: Format,
    /// The largest pixel value, if it is not the format's.
    pub maxval: Option<u16>,
    /// Whether the lines of a grey format are a chroma plane of planar YUV.
    pub chroma_plane: bool,
    /// Whether and how the frames before are used.
    pub temporal: Temporal,
    /// Whether hot, dead and flickering pixels are mended.
    pub specks: bool,
    /// Which stripes are taken off.
    pub stripes: Stripes,
    /// Whether grey or luma is clipped at 16 and 235, or the same shifted up to its depth.
    pub limited_range: bool,
    /// The instructions to use, if not the best available.
    pub simd: Option<Simd>,
}

impl Denoise {
    /// For lines of `width` 8-bit grey pixels.
    pub const fn new(preset: Preset, width: usize) -> Self {
        Self {
            preset,
            width,
            format: Format::Gray8,
            maxval: None,
            chroma_plane: false,
            temporal: Temporal::Off,
            specks: false,
            stripes: Stripes::Off,
            limited_range: false,
            simd: None,
        }
    }

    /// Sets the pixels in a line, 1 to [`Config::MAX_WIDTH`](crate::Config::MAX_WIDTH).
    pub const fn width(self, width: usize) -> Self {
        Self { width, ..self }
    }

    /// Sets the pixel format, of input and output alike. RGB is filtered as luma and chroma, so green
    /// must be the second channel. RGB and BGR give the same result.
    pub const fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Sets the largest pixel value, such as 4095 for 12-bit pixels in a 16-bit format. Up to 4095,
    /// the denoiser needs half the memory and half the time.
    pub const fn maxval(mut self, maxval: u16) -> Self {
        self.maxval = Some(maxval);
        self
    }

    /// Says that the lines of a grey format are the U or the V plane of planar YUV.
    pub const fn chroma_plane(self, chroma_plane: bool) -> Self {
        Self {
            chroma_plane,
            ..self
        }
    }

    /// Has the denoiser use the frames that came before. It then needs a
    /// [history](crate::Denoiser::with_history).
    pub const fn temporal(self, temporal: Temporal) -> Self {
        Self { temporal, ..self }
    }

    /// Has hot, dead and flickering pixels mended, alone or in pairs. A star of one pixel is such a speck too.
    ///
    /// ```
    /// use halfwin::{Denoise, Denoiser, FrameMut, Preset};
    ///
    /// const DENOISE: Denoise = Denoise::new(Preset::Fast, 3).specks(true);
    /// let mut rows = [0; DENOISE.buffer_len()];
    /// let mut filter = Denoiser::new(DENOISE, &mut rows)?;
    /// let mut frame = [10u8, 11, 12, /**/ 10, 250, 12, /**/ 10, 11, 12];
    /// filter.filter_in_place(FrameMut::new(&mut frame, 3, 3))?;
    /// assert_eq!((frame[4], filter.specks_mended()), (11, 1));
    /// # Ok::<(), Box<dyn core::error::Error>>(())
    /// ```
    pub const fn specks(self, specks: bool) -> Self {
        Self { specks, ..self }
    }

    /// Has stripes taken off. Columns are measured on each frame for the next, so a first frame that is
    /// pushed a line at a time keeps them. One that is filtered whole is measured first.
    pub const fn stripes(self, stripes: Stripes) -> Self {
        Self { stripes, ..self }
    }

    /// Says whether grey or luma runs from 16 to 235, as in most video. Pixels at those limits are then
    /// clipped, and so have no stripes.
    pub const fn limited_range(self, limited_range: bool) -> Self {
        Self {
            limited_range,
            ..self
        }
    }

    /// Pins the instruction set, for tests and benchmarks. The result is the same with each.
    pub const fn simd(mut self, simd: Simd) -> Self {
        self.simd = Some(simd);
        self
    }

    /// The largest pixel value in force.
    #[inline(always)]
    pub const fn max_pixel(&self) -> u16 {
        match self.maxval {
            Some(maxval) => maxval,
            None => self.format.maxval(),
        }
    }

    /// Bytes in a line, without padding.
    pub const fn line_bytes(&self) -> usize {
        self.format.line_bytes(self.width)
    }

    /// Checks the settings, as making a denoiser does.
    #[inline(always)]
    pub const fn check(&self) -> Result<(), ConfigError> {
        if self.chroma_plane
            && !matches!(
                self.format.channels(),
                [Channel::Full] | [Channel::Chroma(_), ..]
            )
        {
            return Err(ConfigError::ChromaPlane);
        }
        self.lines().check()
    }

    /// The stages that a pixel goes through, in order.
    pub fn stages(&self) -> impl Iterator<Item = Stage> + Clone + use<> {
        self.places().into_iter().flatten()
    }

    /// Each place in the chain, with its stage if these settings ask for it.
    #[inline(always)]
    pub(crate) const fn places(&self) -> [Option<Stage>; PLACES] {
        #[inline(always)]
        const fn when(is_wanted: bool, stage: Stage) -> Option<Stage> {
            if is_wanted { Some(stage) } else { None }
        }
        [
            when(self.stripes.has_columns(), Stage::ColumnStripes),
            when(self.stripes.has_rows(), Stage::RowStripes),
            when(self.specks, Stage::Specks),
            when(self.format.is_rgb(), Stage::ToYCoCg),
            when(self.temporal.is_on(), Stage::AcrossFrames(self.temporal)),
            Some(Stage::Layers(self.preset)),
            when(self.format.is_rgb(), Stage::ToRgb),
        ]
    }

    /// Whether a frame's result depends on the frames before it.
    pub const fn remembers(&self) -> bool {
        self.temporal.is_on() || self.stripes.has_columns()
    }

    /// Whether samples are held in 16 bits.
    #[inline(always)]
    pub(crate) const fn is_narrow(&self) -> bool {
        // The first test is known at compile time more often.
        self.format.maxval() < 1 << 12 || self.max_pixel() < 1 << 12
    }

    /// Whether there is a plane for the luma layers.
    #[inline(always)]
    pub(crate) const fn has_luma(&self) -> bool {
        !self.chroma_plane && !matches!(self.format.channels(), [Channel::Chroma(_), ..])
    }

    /// Whether the first plane is grey or luma of a limited range.
    #[inline(always)]
    pub(crate) const fn has_limited_luma(&self) -> bool {
        self.limited_range
            && self.has_luma()
            && !self.format.is_rgb()
            && self.format.line_period() == 1
    }

    /// Whether there is one for the chroma layers.
    #[inline(always)]
    pub(crate) const fn has_chroma(&self) -> bool {
        self.chroma_plane
            || self.format.is_rgb()
            || matches!(self.format.channels(), [.., Channel::Chroma(_)])
    }

    #[inline(always)]
    pub(crate) const fn lines(&self) -> Lines {
        Lines {
            width: self.width,
            format: self.format,
            maxval: self.max_pixel(),
            fraction_bits: self.preset.fraction_bits(self.max_pixel()),
            luma_only: false,
            simd: self.simd,
        }
    }
}
