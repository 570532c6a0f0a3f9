//! Errors as C sees them.

use core::ffi::c_char;

use halfwin::{ConfigError, FrameError, LineError};

/// What a call did. After anything but `HALFWIN_STATUS_OK`, nothing has changed.
#[repr(i32)]
#[derive(Clone, Copy)]
pub enum Status {
    Ok,
    NullPointer,
    UnknownChoice,
    BadWidth,
    BadStep,
    BadFractionBits,
    BadMaxval,
    BadLumaOnly,
    MemoryTooSmall,
    BadLineLength,
    AboveMaxval,
    MidFrame,
    BadFrameShape,
    Unsupported,
    BadStructSize,
    BadChromaPlane,
    Overlap,
    HistoryTooSmall,
}

/// A sentence for a `halfwin_status`. It is never null, and need not be freed.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_status_text(status: i32) -> *const c_char {
    const TEXTS: [&core::ffi::CStr; Status::HistoryTooSmall as usize + 1] = [
        c"no error",
        c"a pointer is null",
        c"the kernel, preset, format, stage, sweep or border is unknown",
        c"the width is zero, too large, or no whole number of the format's groups",
        c"the step is outside 1 to 16",
        c"there are more than 8 fraction bits",
        c"the format cannot have this maxval",
        c"luma_only needs a YUV or grey format",
        c"the memory is smaller than halfwin_memory_size, or its like, asks for",
        c"the line has the wrong length",
        c"a pixel is above maxval",
        c"another frame is unfinished: flush it or reset",
        c"the height is zero, or the stride is less than a line",
        c"this build of the library lacks the kernel, preset, format, stage or setting",
        c"the size field of the settings is wrong",
        c"chroma_plane needs a grey or UV format",
        c"the input and the output line overlap, or the memory and the history",
        c"the history is smaller than halfwin_video_history_size asks for",
    ];
    TEXTS
        .get(status as usize)
        .unwrap_or(&c"unknown status")
        .as_ptr()
}

impl From<ConfigError> for Status {
    fn from(error: ConfigError) -> Self {
        match error {
            ConfigError::Width { .. } | ConfigError::WidthMultiple { .. } => Self::BadWidth,
            ConfigError::Step { .. } => Self::BadStep,
            ConfigError::FractionBits { .. } => Self::BadFractionBits,
            ConfigError::Maxval { .. } => Self::BadMaxval,
            ConfigError::ChromaPlane => Self::BadChromaPlane,
            ConfigError::LumaOnly => Self::BadLumaOnly,
            ConfigError::BufferTooSmall { .. } => Self::MemoryTooSmall,
            _ => Self::Unsupported,
        }
    }
}

impl From<LineError> for Status {
    fn from(error: LineError) -> Self {
        match error {
            LineError::Length { .. } => Self::BadLineLength,
            LineError::AboveMaxval { .. } => Self::AboveMaxval,
            LineError::HistoryFull => Self::HistoryTooSmall,
            LineError::Flushing => Self::MidFrame,
            _ => Self::Unsupported,
        }
    }
}

impl From<FrameError> for Status {
    fn from(error: FrameError) -> Self {
        match error {
            FrameError::Line { error, .. } => error.into(),
            FrameError::Busy => Self::MidFrame,
            _ => Self::BadFrameShape,
        }
    }
}
