//! The estimator of the noise.

use core::ffi::c_void;
use core::mem::MaybeUninit;

use halfwin::{NoiseTracker, ShotNoise, U4F4, U16F16};

use crate::denoiser::{DenoiseConfig, checked};
use crate::status::Status;
use crate::{memory, narrowing, status};

/// The bytes of memory that `halfwin_estimator_init` needs at most, whatever the lines.
pub const HALFWIN_ESTIMATOR_MEMORY: usize = 4608;

const _: () = assert!(memory::size_for::<Estimator>(0) <= HALFWIN_ESTIMATOR_MEMORY);

/// Measures the noise of a frame as its lines go by. It lives inside the memory given to
/// `halfwin_estimator_init`.
pub struct Estimator {
    inner: halfwin::Estimator,
    tracker: NoiseTracker,
    shot: Option<ShotNoise>,
    /// Of the last frame.
    chroma: U4F4,
}

/// Makes an estimator in `size` bytes of `memory`, as `halfwin_init` makes a stream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_estimator_init(
    estimator: Option<&mut MaybeUninit<*mut Estimator>>,
    config: *const DenoiseConfig,
    memory: *mut c_void,
    size: usize,
) -> Status {
    status(|| {
        let estimator = estimator.ok_or(Status::NullPointer)?;
        // SAFETY: the caller lends the settings, and `size` bytes.
        unsafe {
            let config = narrowing::pinned_denoise(checked(config)?);
            let place = memory::place::<Estimator>(memory, size, 0)?;
            place.write(Estimator {
                inner: halfwin::Estimator::new(config)?,
                tracker: NoiseTracker::new(),
                shot: None,
                chroma: U4F4::ONE,
            });
            estimator.write(place);
        }
        Ok(())
    })
}

/// Leaves out of each estimate what `halfwin_denoiser_set_shot_noise` explains with these numbers.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_estimator_set_shot_noise(
    estimator: Option<&mut Estimator>,
    gain: u32,
    black: u16,
) {
    if let Some(estimator) = estimator {
        estimator.shot = Some(ShotNoise::new(U16F16::from_bits(gain), black));
    }
}

/// Takes the frame's next line, of `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_estimator_push(
    estimator: Option<&mut Estimator>,
    line: *const c_void,
    size: usize,
) -> Status {
    status(|| {
        let estimator = estimator.ok_or(Status::NullPointer)?;
        // SAFETY: the caller lends `size` bytes.
        Ok(estimator
            .inner
            .push(unsafe { memory::input(line, size)? })?)
    })
}

/// Ends the frame, and returns the sigma for `halfwin_denoiser_set_noise`. If `steady`, it follows the
/// frames so far without flicker, which suits video. Otherwise it is this frame's alone.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_estimator_finish(estimator: Option<&mut Estimator>, steady: bool) -> u32 {
    let Some(Estimator {
        inner,
        tracker,
        shot,
        chroma,
    }) = estimator
    else {
        return 0;
    };
    let noise = match *shot {
        Some(shot) => inner.finish_with(shot),
        None => inner.finish(),
    };
    let followed = tracker.follow(noise);
    let noise = if steady { followed } else { noise };
    *chroma = noise.chroma;
    noise.sigma.to_bits()
}

/// The strength for `halfwin_denoiser_set_chroma` that goes with the last sigma from
/// `halfwin_estimator_finish`. It is 16, which stands for 1, unless the lines hold both luma and colour.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_estimator_chroma(estimator: Option<&Estimator>) -> u8 {
    estimator
        .map_or(U4F4::ONE, |estimator| estimator.chroma)
        .to_bits()
}

/// Says whether grey or luma runs from 16 to 235, as in most video, so that noise is clipped there.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_estimator_set_limited_range(
    estimator: Option<&mut Estimator>,
    limited: bool,
) {
    if let Some(estimator) = estimator {
        estimator.inner.set_limited_range(limited);
    }
}

/// Abandons the current frame. The next line starts a new one.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_estimator_reset(estimator: Option<&mut Estimator>) {
    if let Some(estimator) = estimator {
        estimator.inner.reset();
    }
}
