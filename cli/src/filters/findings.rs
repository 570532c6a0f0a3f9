//! Tells the user what was measured, as the flags that give the same result.

use halfwin::U28F4;
use halfwin::video::{Denoising, Processor};

use crate::messages::{tell, warn};

#[derive(Default)]
pub struct Findings {
    /// What its lines start with.
    heading: String,
    /// The flags that were last printed for the shot noise, once there has been a frame.
    shot: Option<String>,
    /// The least and the greatest sigma that were measured and used.
    range: Option<(U28F4, U28F4)>,
    has_seen_pattern: bool,
}

impl Findings {
    /// For a channel, counted from 1, or with 0 for whole pictures.
    pub fn new(channel: usize) -> Self {
        let heading = match channel {
            0 => "estimated".into(),
            _ => format!("estimated for channel {channel}"),
        };
        Self {
            heading,
            ..Self::default()
        }
    }

    /// Speaks for the first frame, and again whenever the shot noise is fitted anew.
    pub fn note(&mut self, settings: Denoising, video: &Processor) {
        if let Some(pattern) = video.pattern().filter(|_| !self.has_seen_pattern) {
            self.has_seen_pattern = true;
            warn(pattern.warning("--bayer"));
        }
        let (noise, fitted) = (video.noise(), video.shot_noise());
        let shot = match settings.measure_shot {
            true if fitted.gain > 0 => format!(
                " --shot-noise {} --black-level {}",
                fitted.gain, fitted.black
            ),
            _ => String::new(),
        };
        let mut flags = shot.clone();
        if settings.sigma.is_none() {
            let (least, most) = self.range.unwrap_or((noise.sigma, noise.sigma));
            self.range = Some((least.min(noise.sigma), most.max(noise.sigma)));
            if noise.chroma != settings.chroma {
                flags = format!(" --chroma {}{flags}", noise.chroma.to_num::<f64>());
            }
            flags = format!(" --noise {}{flags}", exactly(noise.sigma));
        }
        if self.shot.as_ref() != Some(&shot) {
            if settings.measure_shot && shot.is_empty() {
                warn("the noise does not clearly grow with the level, so no shot noise is used");
            }
            if !flags.is_empty() {
                tell(&self.heading, flags.trim_start());
            }
        }
        self.shot = Some(shot);
    }

    /// Says how far the noise varied.
    pub fn finish(self) {
        if let Some((least, most)) = self.range.filter(|(least, most)| least != most) {
            let (least, most) = (exactly(least), exactly(most));
            tell(
                &self.heading,
                format_args!("over all frames, sigma ran from {least} to {most}"),
            );
        }
    }
}

/// `fixed` would print the shortest decimal that rounds back, such as 6.06 for 6.0625.
fn exactly(sigma: U28F4) -> f64 {
    sigma.to_num()
}
