//! The denoiser with its stages for video. It is a type apart, so that a program without it links none of them.

use core::ffi::c_void;
use core::mem::MaybeUninit;

use halfwin::{
    Denoise, FrameMut, History, Noise, ShotNoise, Stripes, Temporal, U4F4, U16F16, U28F4,
};

use crate::denoiser::{DenoiseConfig, checked};
use crate::stage::Stage;
use crate::status::Status;
use crate::{memory, narrowing, status};

/// `config` is as for [`checked`].
#[inline(always)]
unsafe fn staged(config: *const DenoiseConfig, stages: u32) -> Result<Denoise, Status> {
    // SAFETY: as the caller promises.
    let config = narrowing::pinned_denoise(unsafe { checked(config)? });
    if stages >= 2 * Stage::LimitedRange as u32 {
        return Err(Status::UnknownChoice);
    }
    let built = narrowing::STAGES | Stage::LimitedRange as u32;
    if stages & !built != 0 {
        return Err(Status::Unsupported);
    }
    let has = |stage: Stage| stages & built & stage as u32 != 0;
    let stripes = match (has(Stage::ColumnStripes), has(Stage::RowStripes)) {
        (false, false) => Stripes::Off,
        (true, false) => Stripes::Columns,
        (false, true) => Stripes::Rows,
        (true, true) => Stripes::Both,
    };
    let temporal = if has(Stage::Still) {
        Temporal::Still
    } else {
        Temporal::Off
    };
    Ok(config
        .specks(has(Stage::Specks))
        .stripes(stripes)
        .temporal(temporal)
        .limited_range(has(Stage::LimitedRange)))
}

/// A denoiser that also has some `halfwin_stage`s. It lives inside the memory given to `halfwin_video_init`.
pub struct Video(halfwin::Denoiser<&'static mut [u16], History<&'static mut [u8]>>);

/// The bytes of memory that `halfwin_video_init` needs, or 0 if the settings are invalid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_video_memory_size(
    config: *const DenoiseConfig,
    stages: u32,
) -> usize {
    // SAFETY: the caller lends the settings.
    unsafe { staged(config, stages) }.map_or(0, |config| {
        memory::size_for::<Video>(config.buffer_len().saturating_mul(2))
    })
}

/// The bytes of history that `HALFWIN_STAGE_STILL` needs for frames of up to `height` lines, or 0 if the
/// settings are invalid. That is 2 for each sample, or 3 for pixels of more than 8 bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_video_history_size(
    config: *const DenoiseConfig,
    height: usize,
) -> usize {
    // SAFETY: the caller lends the settings.
    unsafe { staged(config, Stage::Still as u32) }.map_or(0, |config| config.history_len(height))
}

/// Makes a denoiser with these `stages` in `size` bytes of `memory`, as `halfwin_denoiser_init` does.
///
/// `history` is for `HALFWIN_STAGE_STILL`, and may otherwise be null. It may be slow memory, such as PSRAM,
/// with any contents. It must stay untouched while the denoiser is in use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_video_init(
    video: Option<&mut MaybeUninit<*mut Video>>,
    config: *const DenoiseConfig,
    stages: u32,
    memory: *mut c_void,
    size: usize,
    history: *mut c_void,
    history_size: usize,
) -> Status {
    status(|| {
        let video = video.ok_or(Status::NullPointer)?;
        // SAFETY: the caller lends the settings, the memory and the history, which are checked not to overlap.
        // The memory holds an aligned `Video` and then the rows, whose alignment is no stricter.
        unsafe {
            let config = staged(config, stages)?;
            let place =
                memory::place::<Video>(memory, size, config.buffer_len().saturating_mul(2))?;
            let (start, other) = (memory.addr(), history.addr());
            let history = match config.history_len(1) {
                0 => &mut [],
                line if history_size < line => return Err(Status::HistoryTooSmall),
                _ if other.wrapping_sub(start) < size
                    || start.wrapping_sub(other) < history_size =>
                {
                    return Err(Status::Overlap);
                }
                _ => memory::output(history, history_size)?,
            };
            let rows = memory::zeroed(place.add(1).cast(), config.buffer_len());
            place.write(Video(halfwin::Denoiser::with_history(
                config, rows, history,
            )?));
            video.write(place);
        }
        Ok(())
    })
}

/// As `halfwin_denoiser_set_noise` and `halfwin_denoiser_set_chroma` together. The usual `chroma` is 16.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_video_set_noise(video: Option<&mut Video>, sigma: u32, chroma: u8) {
    if let Some(Video(inner)) = video {
        inner.set_noise(Noise::new(U28F4::from_bits(sigma)).chroma(U4F4::from_bits(chroma)));
    }
}

/// As `halfwin_denoiser_set_shot_noise`.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_video_set_shot_noise(video: Option<&mut Video>, gain: u32, black: u16) {
    if let Some(Video(inner)) = video {
        inner.set_shot_noise(ShotNoise::new(U16F16::from_bits(gain), black));
    }
}

/// As `halfwin_denoiser_push`. A line that the history has no room for is refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_video_push(
    video: Option<&mut Video>,
    line: *const c_void,
    output: *mut c_void,
    size: usize,
    written: Option<&mut MaybeUninit<bool>>,
) -> Status {
    status(|| {
        let (Video(inner), written) = video.zip(written).ok_or(Status::NullPointer)?;
        // SAFETY: the caller lends `size` bytes of each.
        let (line, output) = unsafe { memory::apart(line, output, size)? };
        written.write(inner.push_into(line, output)?);
        Ok(())
    })
}

/// As `halfwin_denoiser_flush`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_video_flush(
    video: Option<&mut Video>,
    output: *mut c_void,
    size: usize,
    written: Option<&mut MaybeUninit<bool>>,
) -> Status {
    status(|| {
        let (Video(inner), written) = video.zip(written).ok_or(Status::NullPointer)?;
        // SAFETY: the caller lends `size` bytes.
        written.write(inner.flush_into(unsafe { memory::output(output, size)? })?);
        Ok(())
    })
}

/// Abandons the current frame. The next line starts a new one, which owes nothing to those before it.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_video_reset(video: Option<&mut Video>) {
    if let Some(Video(inner)) = video {
        inner.reset();
    }
}

/// As `halfwin_denoiser_filter_frame`. The stripes of columns go from a first frame too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_video_filter_frame(
    video: Option<&mut Video>,
    pixels: *mut c_void,
    size: usize,
    height: usize,
    stride: usize,
) -> Status {
    status(|| {
        let Video(inner) = video.ok_or(Status::NullPointer)?;
        // SAFETY: the caller lends `size` bytes.
        let frame = FrameMut::new(unsafe { memory::output(pixels, size)? }, height, stride);
        Ok(inner.filter_in_place(frame)?)
    })
}

/// How many samples have been mended as specks in the current frame, or else in the last.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_video_specks_mended(video: Option<&Video>) -> u32 {
    video.map_or(0, |video| video.0.specks_mended())
}
