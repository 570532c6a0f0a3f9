//! The denoiser.

use core::ffi::c_void;
use core::mem::MaybeUninit;

use halfwin::{Denoise, FrameMut, Noise, ShotNoise, U4F4, U16F16, U28F4};

use crate::config::pick;
use crate::format::FORMATS;
use crate::narrowing::{self, admit};
use crate::status::Status;
use crate::{memory, status};

/// How much work the denoiser does.
#[repr(u8)]
pub enum Preset {
    /// Three lines of delay. For microcontrollers.
    Fast,
    /// About 1 dB cleaner, for several times the work and the memory.
    Best,
}

const _: () = assert!(
    Preset::Best as usize + 1 == halfwin::Preset::ALL.len(),
    "C's presets must be the library's, in the same order"
);

/// The lines that a denoiser or an estimator takes. Start from `HALFWIN_DENOISE_CONFIG`. Later releases
/// may add fields at the end, in which zero will mean what happens today.
#[repr(C)]
pub struct DenoiseConfig {
    /// `sizeof(halfwin_denoise_config)`.
    pub size: u32,
    /// Pixels in a line.
    pub width: u32,
    /// A `halfwin_preset`.
    pub preset: u8,
    /// A `halfwin_format`.
    pub format: u8,
    /// The largest pixel value, or 0 for the format's own. Up to 4095 takes half the memory and time.
    pub maxval: u16,
    /// If not 0, the lines of a grey format are the U or the V plane of planar YUV.
    pub chroma_plane: u32,
}

/// `config` must be null, or valid for as many bytes as its `size` says.
pub(crate) unsafe fn checked(config: *const DenoiseConfig) -> Result<Denoise, Status> {
    // SAFETY: as the caller promises. Nothing past `size` is read before it is known to be there.
    let config = unsafe {
        let size = *config.cast::<u32>().as_ref().ok_or(Status::NullPointer)? as usize;
        if !(size_of::<DenoiseConfig>()..=256).contains(&size) {
            return Err(Status::BadStructSize);
        }
        let mut unknown = memory::input(config.cast(), size)?
            .iter()
            .skip(size_of::<DenoiseConfig>());
        if unknown.any(|&byte| byte != 0) {
            return Err(Status::Unsupported);
        }
        &*config
    };
    let preset = pick(
        halfwin::Preset::ALL,
        admit(config.preset, narrowing::PRESET)?,
    )?;
    let mut denoise = Denoise::new(preset, config.width as usize)
        .format(pick(&FORMATS, admit(config.format, narrowing::FORMAT)?)?)
        .chroma_plane(config.chroma_plane != 0);
    denoise.maxval = (config.maxval != 0).then_some(config.maxval);
    denoise.check()?;
    Ok(denoise)
}

/// A denoiser at work. It lives inside the memory given to `halfwin_denoiser_init`.
pub struct Denoiser {
    inner: halfwin::Denoiser<&'static mut [u16]>,
    noise: Noise,
}

/// The bytes of memory that `halfwin_denoiser_init` needs, or 0 if the settings are invalid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_denoiser_memory_size(config: *const DenoiseConfig) -> usize {
    // SAFETY: the caller lends the settings.
    unsafe { checked(config) }.map_or(0, |config| {
        memory::size_for::<Denoiser>(config.buffer_len().saturating_mul(2))
    })
}

/// The bytes in a line, or 0 if the settings are invalid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_denoiser_line_size(config: *const DenoiseConfig) -> usize {
    // SAFETY: the caller lends the settings.
    unsafe { checked(config) }.map_or(0, |config| config.line_bytes())
}

/// Makes a denoiser in `size` bytes of `memory`, as `halfwin_init` makes a stream. It copies its input
/// until it is told the noise.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_denoiser_init(
    denoiser: Option<&mut MaybeUninit<*mut Denoiser>>,
    config: *const DenoiseConfig,
    memory: *mut c_void,
    size: usize,
) -> Status {
    status(|| {
        let denoiser = denoiser.ok_or(Status::NullPointer)?;
        // SAFETY: the caller lends the settings, and `size` bytes. Those hold an aligned `Denoiser`
        // and then the rows, whose alignment is no stricter.
        unsafe {
            let config = checked(config)?;
            let place =
                memory::place::<Denoiser>(memory, size, config.buffer_len().saturating_mul(2))?;
            let rows = memory::zeroed(place.add(1).cast(), config.buffer_len());
            place.write(Denoiser {
                inner: halfwin::Denoiser::new(narrowing::pinned_denoise(config), rows)?,
                noise: Noise::NONE,
            });
            denoiser.write(place);
        }
        Ok(())
    })
}

/// Sets the noise of every frame that has not started yet. `sigma` is in sixteenths of a pixel level,
/// where RGB565 counts as 8 bits. Zero copies the input.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_denoiser_set_noise(denoiser: Option<&mut Denoiser>, sigma: u32) {
    if let Some(Denoiser { inner, noise }) = denoiser {
        noise.sigma = U28F4::from_bits(sigma);
        inner.set_noise(*noise);
    }
}

/// Sets how hard colour is smoothed, in sixteenths of the usual. Zero leaves it alone.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_denoiser_set_chroma(denoiser: Option<&mut Denoiser>, strength: u8) {
    if let Some(Denoiser { inner, noise }) = denoiser {
        noise.chroma = U4F4::from_bits(strength);
        inner.set_noise(*noise);
    }
}

/// For raw sensors: the variance becomes `gain / 65536 * (level - black)`, plus that of the noise.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_denoiser_set_shot_noise(
    denoiser: Option<&mut Denoiser>,
    gain: u32,
    black: u16,
) {
    if let Some(Denoiser { inner, .. }) = denoiser {
        inner.set_shot_noise(ShotNoise::new(U16F16::from_bits(gain), black));
    }
}

/// Takes the frame's next line. A finished line is written straight into `output`, such as a DMA buffer,
/// and `*written` says whether there was one. Both lines have `size` bytes, and must not overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_denoiser_push(
    denoiser: Option<&mut Denoiser>,
    line: *const c_void,
    output: *mut c_void,
    size: usize,
    written: Option<&mut MaybeUninit<bool>>,
) -> Status {
    status(|| {
        let (denoiser, written) = denoiser.zip(written).ok_or(Status::NullPointer)?;
        // SAFETY: the caller lends `size` bytes of each.
        let (line, output) = unsafe { memory::apart(line, output, size)? };
        written.write(denoiser.inner.push_into(line, output)?);
        Ok(())
    })
}

/// Ends the frame. Writes its remaining lines into `output`, one a call, until `*written` is false.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_denoiser_flush(
    denoiser: Option<&mut Denoiser>,
    output: *mut c_void,
    size: usize,
    written: Option<&mut MaybeUninit<bool>>,
) -> Status {
    status(|| {
        let (denoiser, written) = denoiser.zip(written).ok_or(Status::NullPointer)?;
        // SAFETY: the caller lends `size` bytes.
        written.write(
            denoiser
                .inner
                .flush_into(unsafe { memory::output(output, size)? })?,
        );
        Ok(())
    })
}

/// Abandons the current frame. The next line starts a new one.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_denoiser_reset(denoiser: Option<&mut Denoiser>) {
    if let Some(denoiser) = denoiser {
        denoiser.inner.reset();
    }
}

/// Denoises, in place, `height` lines that start `stride` bytes apart within `size` bytes of `pixels`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_denoiser_filter_frame(
    denoiser: Option<&mut Denoiser>,
    pixels: *mut c_void,
    size: usize,
    height: usize,
    stride: usize,
) -> Status {
    status(|| {
        let denoiser = denoiser.ok_or(Status::NullPointer)?;
        // SAFETY: the caller lends `size` bytes.
        let frame = FrameMut::new(unsafe { memory::output(pixels, size)? }, height, stride);
        Ok(denoiser.inner.filter_in_place(frame)?)
    })
}
