//! Builds with one kernel, preset or format, named by `HALFWIN_KERNEL`, `HALFWIN_PRESET` and
//! `HALFWIN_FORMAT`.

use halfwin::{Denoise, Kernel, Preset};

use crate::format::FORMATS;
use crate::status::Status;

/// The index of the entry of `$list` that an environment variable names, if it names any.
macro_rules! named {
    ($variable:literal, $list:expr) => {
        match option_env!($variable) {
            Some(wanted) if !wanted.is_empty() => {
                let mut index = 0;
                while !$list[index].name().eq_ignore_ascii_case(wanted) {
                    index += 1;
                    assert!(
                        index < $list.len(),
                        concat!($variable, " has an unknown name")
                    );
                }
                Some(index as u8)
            }
            _ => None,
        }
    };
}

pub(crate) const KERNEL: Option<u8> = named!("HALFWIN_KERNEL", Kernel::ALL);
pub(crate) const PRESET: Option<u8> = named!("HALFWIN_PRESET", Preset::ALL);
pub(crate) const FORMAT: Option<u8> = named!("HALFWIN_FORMAT", FORMATS);

/// `asked`, unless the build has `only` another.
pub(crate) fn admit(asked: u8, only: Option<u8>) -> Result<u8, Status> {
    if only.is_none_or(|only| only == asked) {
        Ok(asked)
    } else {
        Err(Status::Unsupported)
    }
}

/// Admitted settings, with the build's kernel and format as constants, so that no other is linked.
#[inline(always)]
pub(crate) fn pinned(mut config: halfwin::Config) -> Result<halfwin::Config, Status> {
    if let Some(index) = KERNEL {
        config.kernel = Kernel::ALL[usize::from(index)];
    }
    if let Some(index) = FORMAT {
        config.format = FORMATS[usize::from(index)];
    }
    match config.kernel {
        // C cannot ask for these. Saying so keeps their code out of a full build.
        Kernel::Learned(_) | Kernel::Flow(_) => Err(Status::Unsupported),
        _ => Ok(config),
    }
}

/// As [`pinned`], for the denoiser.
#[inline(always)]
pub(crate) fn pinned_denoise(mut config: Denoise) -> Denoise {
    if let Some(index) = PRESET {
        config.preset = Preset::ALL[usize::from(index)];
    }
    if let Some(index) = FORMAT {
        config.format = FORMATS[usize::from(index)];
    }
    config
}
