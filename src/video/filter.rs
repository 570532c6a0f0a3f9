//! What a [`Processor`](super::Processor) computes.

use super::{Denoising, Lines, VideoError};
use crate::config::Config;

/// What to compute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filter {
    /// One of the papers' filters. Each plane supplies the width, the format and the maxval.
    Kernel(Config),
    /// The denoiser.
    Denoise(Denoising),
}

impl Filter {
    /// Refuses settings that do not suit these lines.
    pub fn check(self, lines: Lines) -> Result<(), VideoError> {
        match self {
            Self::Kernel(config) => Ok(lines.kernel(config).check()?),
            Self::Denoise(settings) => {
                settings.config(lines).check()?;
                settings.check(lines.maxval)
            }
        }
    }
}
