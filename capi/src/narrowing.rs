//! Builds with one kernel, preset or format, named by `HALFWIN_KERNEL`, `HALFWIN_PRESET` and
//! `HALFWIN_FORMAT`, or with only the stages that `HALFWIN_STAGES` lists.

use halfwin::{Denoise, Kernel, Preset, Stripes, Temporal};

use crate::format::FORMATS;
use crate::stage::Stage;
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

/// The stages that are built, as C numbers them.
pub(crate) const STAGES: u32 = match option_env!("HALFWIN_STAGES") {
    Some(list) if !list.is_empty() => {
        let (mut rest, mut stages) = (list.as_bytes(), 0);
        while !rest.is_empty() {
            let mut len = 0;
            while len < rest.len() && rest[len] != b',' {
                len += 1;
            }
            stages |= match rest.split_at(len).0 {
                b"specks" => Stage::Specks,
                b"columns" => Stage::ColumnStripes,
                b"rows" => Stage::RowStripes,
                b"still" => Stage::Still,
                _ => panic!(
                    "HALFWIN_STAGES takes specks, columns, rows and still, with commas between"
                ),
            } as u32;
            rest = rest.split_at(len + (len < rest.len()) as usize).1;
        }
        stages
    }
    _ => u32::MAX,
};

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

/// As [`pinned`], for the denoiser, with none of the stages that may go ahead of its layers.
#[inline(always)]
pub(crate) fn pinned_denoise(mut config: Denoise) -> Denoise {
    if let Some(index) = PRESET {
        config.preset = Preset::ALL[usize::from(index)];
    }
    if let Some(index) = FORMAT {
        config.format = FORMATS[usize::from(index)];
    }
    config
        .specks(false)
        .stripes(Stripes::Off)
        .temporal(Temporal::Off)
}
