//! The settings that the stages share, and what each frame makes of them.

use super::progress::Progress;
use super::steps::Steps;
use crate::config::Denoise;
use crate::format::Plane;
use crate::layer::Preset;
use crate::noise::{Curve, Noise, ShotNoise};
use crate::row::LaneWord;
use crate::row::denoise::{ANY, EASED, STEADY, Step};
use crate::stripes::Unclipped;

pub(crate) struct State {
    /// The layers. Either list is empty if no plane needs it.
    pub(super) luma: &'static [Step],
    pub(super) chroma: &'static [Step],
    /// Makes the curve. It is filled in on demand, so that firmware without shot noise links none of that.
    prepare: Option<fn(&mut Self)>,
    /// For the next frame.
    pub(crate) noise: Noise,
    shot: ShotNoise,
    /// For this frame: the sigmas of luma and chroma, in sixteenths of a sample.
    pub(super) sigmas: [u32; 2],
    pub(super) curve: Option<Curve>,
    preset: Preset,
    pub(super) maxval: u16,
    fraction_bits: u8,
    /// The first plane that is chroma as it is stored, or `u8::MAX`.
    pub(super) chroma_from: u8,
    pub(super) layers_lag: u8,
    is_limited: bool,
    pub(super) columns: Progress,
    /// The specks of this frame so far, and the lines in which they count.
    pub(crate) mended: u32,
    #[cfg(feature = "std")]
    pub(super) counted: core::ops::Range<usize>,
}

impl State {
    #[inline(always)]
    pub(super) fn new<W: LaneWord>(config: &Denoise, layers_lag: usize) -> Self {
        let (lines, preset) = (config.lines(), config.preset);
        Self {
            luma: match (config.has_luma(), config.temporal.is_on()) {
                (true, false) => Steps::<W, STEADY>::luma(preset),
                (true, true) => Steps::<W, EASED>::luma(preset),
                (false, _) => &[],
            },
            chroma: match (config.has_chroma(), config.temporal.is_on()) {
                (true, false) => Steps::<W, STEADY>::chroma(preset),
                (true, true) => Steps::<W, EASED>::chroma(preset),
                (false, _) => &[],
            },
            prepare: None,
            noise: Noise::NONE,
            shot: ShotNoise::NONE,
            sigmas: [0; 2],
            curve: None,
            preset,
            maxval: lines.maxval,
            fraction_bits: lines.fraction_bits,
            chroma_from: if config.has_chroma() && !config.format.is_rgb() {
                config.has_luma().into()
            } else {
                u8::MAX
            },
            layers_lag: layers_lag as u8,
            is_limited: config.has_limited_luma(),
            columns: Progress::NONE,
            mended: 0,
            #[cfg(feature = "std")]
            counted: 0..usize::MAX,
        }
    }

    /// Whether the specks of a line count.
    #[inline(always)]
    pub(super) fn counts(&self, _line: usize) -> bool {
        #[cfg(feature = "std")]
        return self.counted.contains(&_line);
        #[cfg(not(feature = "std"))]
        true
    }

    pub(super) fn unclipped(&self, plane: &Plane) -> Unclipped {
        Unclipped::of(plane, self.is_limited && plane.channel == 0)
    }

    pub(crate) fn set_shot_noise(&mut self, shot: ShotNoise) {
        self.shot = shot;
        self.prepare = Some(Self::follow_the_light);
    }

    fn follow_the_light(&mut self) {
        if self.shot.gain == 0 {
            return;
        }
        let [sigma, _] = self.noise.sixteenths(self.maxval);
        let curve = Curve::new(self.shot, sigma, self.maxval, self.fraction_bits);
        let chroma = (curve.middle() * u32::from(self.noise.chroma.to_bits())) >> 4;
        (self.curve, self.sigmas[1]) = (Some(curve), chroma.min(8 * self.max()));
        self.luma = match (self.luma, self.maxval < 1 << 12) {
            ([], _) => &[],
            (_, true) => Steps::<u16, ANY>::luma(self.preset),
            (_, false) => Steps::<u32, ANY>::luma(self.preset),
        };
    }

    /// The largest sample, chroma of RGB aside.
    #[inline(always)]
    pub(super) fn max(&self) -> u32 {
        u32::from(self.maxval) << (self.fraction_bits & 3)
    }

    #[inline(always)]
    pub(super) fn start_frame(&mut self) {
        let [luma, chroma] = self.noise.sixteenths(self.maxval);
        let bits = self.fraction_bits & 3;
        (self.sigmas, self.curve) = ([luma << bits, chroma << bits], None);
        if let Some(prepare) = self.prepare {
            prepare(self);
        }
    }
}
