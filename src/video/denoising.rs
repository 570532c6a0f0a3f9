//! The denoiser's settings for a video, as a type and by name.

use fixed::types::{U4F4, U16F16, U28F4};

use super::{Lines, Role, VideoError};
use crate::config::Denoise;
use crate::format::Format;
use crate::layer::Preset;
use crate::noise::ShotNoise;
use crate::sensor::Stripes;
use crate::settings::{Kind, Setting, Settings};
use crate::temporal::Temporal;

const LEVEL: Kind = Kind::Number(0.0, 65535.0);

const SETTINGS: &[Setting] = &[
    Setting::new("preset", "PRESET", "best", "How much work to do")
        .kind(Kind::Choice(|| Preset::ALL.iter().map(|preset| (preset.name(), preset.summary())).collect())),
    Setting::new("temporal", "MODE", "off", "For video: whether to use the frames that came before, which is cleaner and holds no frame back")
        .kind(Kind::Choice(|| Temporal::ALL.iter().map(|choice| (choice.name(), choice.summary())).collect())),
    Setting::new("noise", "SIGMA", "auto", "The noise's standard deviation in each channel, in the input's own levels; 0 smooths nothing")
        .kind(LEVEL)
        .auto("measures it"),
    Setting::new("shot-noise", "GAIN", "0", "For raw sensor data, whose variance is this times the level above black, plus the noise squared")
        .kind(LEVEL)
        .auto("fits it to the input"),
    Setting::new("black-level", "N", "0", "The level of no light, for shot noise")
        .kind(Kind::Integer(0, 65535))
        .needs("shot-noise"),
    Setting::new("chroma", "STRENGTH", "auto", "How hard to smooth colour, as a multiple of the usual; 0 leaves it alone")
        .kind(Kind::Number(0.0, 15.0))
        .auto("is measured along with the noise, or is 1 where that is given"),
    Setting::new("specks", "", "false", "Mend hot, dead and flickering pixels, even with a noise of 0; a star of one pixel goes too"),
    Setting::new("stripes", "WHICH", "off", "Take off each column's or row's offset; their strength is measured")
        .kind(Kind::Choice(|| Stripes::ALL.iter().map(|choice| (choice.name(), choice.summary())).collect())),
];

/// The denoiser's settings for a video.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Denoising {
    /// How much work is done.
    pub preset: Preset,
    /// [`Noise::sigma`](crate::Noise::sigma), or `None` to measure it on each frame.
    pub sigma: Option<U28F4>,
    /// [`Noise::chroma`](crate::Noise::chroma).
    pub chroma: U4F4,
    /// The part of the noise that grows with the light.
    pub shot: ShotNoise,
    /// Whether the chroma strength is measured along with the sigma. [`chroma`](Self::chroma) then
    /// holds only when the sigma is given, or there is shot noise.
    pub measure_chroma: bool,
    /// Whether the gain of the shot noise is fitted to the frames. So is its black level, if that is 0.
    pub measure_shot: bool,
    /// Whether and how the frames before are used.
    pub temporal: Temporal,
    /// [`Denoise::specks`].
    pub specks: bool,
    /// [`Denoise::stripes`].
    pub stripes: Stripes,
}

impl Denoising {
    /// Measures the noise, with a chroma strength of 1 and no shot noise.
    pub const fn new(preset: Preset) -> Self {
        Self {
            preset,
            sigma: None,
            chroma: U4F4::ONE,
            shot: ShotNoise::NONE,
            measure_chroma: false,
            measure_shot: false,
            temporal: Temporal::Off,
            specks: false,
            stripes: Stripes::Off,
        }
    }

    /// The settings by name, as the command, Python and GStreamer have them.
    pub fn settings() -> Settings<Self> {
        Settings::new(SETTINGS, |given| {
            let (chroma, gain) = (given.number("chroma"), given.number("shot-noise"));
            let black = given.number("black-level").unwrap_or_default() as u16;
            Self {
                preset: given.choice("preset", Preset::ALL).unwrap_or(Preset::Best),
                sigma: given.number("noise").map(U28F4::from_num),
                chroma: chroma.map_or(U4F4::ONE, U4F4::from_num),
                shot: ShotNoise::new(U16F16::from_num(gain.unwrap_or_default()), black),
                measure_chroma: chroma.is_none(),
                measure_shot: gain.is_none(),
                temporal: given
                    .choice("temporal", Temporal::ALL)
                    .unwrap_or(Temporal::Off),
                specks: given.number("specks") == Some(1.0),
                stripes: given
                    .choice("stripes", Stripes::ALL)
                    .unwrap_or(Stripes::Off),
            }
        })
    }

    /// Those of the denoiser for one plane.
    pub const fn config(self, lines: Lines) -> Denoise {
        match lines.role {
            Role::Alpha => lines.denoise(self.preset),
            Role::Main | Role::Chroma => lines
                .denoise(self.preset)
                .temporal(self.temporal)
                .specks(self.specks)
                .stripes(self.stripes)
                .limited_range(lines.is_limited),
        }
    }

    /// Whether a frame's result depends on those before it, other than through their noise. Frames must then
    /// be filtered whole.
    pub const fn remembers(self) -> bool {
        self.config(Lines::new(Format::Gray8, 1, 255)).remembers()
    }

    /// Refuses numbers that make no sense for pixels up to `maxval`.
    pub(super) fn check(self, maxval: u16) -> Result<(), VideoError> {
        let (sigma, ShotNoise { gain, black }) = (self.sigma.unwrap_or_default(), self.shot);
        if sigma > maxval {
            Err(VideoError::Noise { sigma, maxval })
        } else if gain > maxval {
            Err(VideoError::ShotNoise { gain, maxval })
        } else if black >= maxval {
            Err(VideoError::BlackLevel { black, maxval })
        } else {
            Ok(())
        }
    }
}
