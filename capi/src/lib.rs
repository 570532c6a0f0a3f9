//! halfwin for C. The documentation here becomes `include/halfwin.h`.

#![no_std]
// The header says what each function needs of its pointers.
#![allow(clippy::missing_safety_doc)]

#[cfg(all(target_arch = "arm", target_os = "none"))]
mod aeabi;
pub mod config;
pub mod denoiser;
pub mod estimator;
pub mod format;
mod memory;
mod narrowing;
pub mod stage;
pub mod status;
pub mod video;

use core::ffi::c_void;
use core::mem::MaybeUninit;
use core::{ptr, slice};

use config::Config;
use halfwin::FrameMut;
use status::Status;

/// A filter in progress. It lives inside the memory given to `halfwin_init`.
pub struct Stream(Lanes);

enum Lanes {
    Narrow(halfwin::Stream<&'static mut [u16]>),
    Wide(halfwin::Stream<&'static mut [u32]>),
}

/// Evaluates `$body` with `$inner` bound to the library's stream, of either width.
macro_rules! with {
    ($stream:expr, $inner:ident => $body:expr) => {
        match &mut $stream.0 {
            Lanes::Narrow($inner) => $body,
            Lanes::Wide($inner) => $body,
        }
    };
}

fn status(call: impl FnOnce() -> Result<(), Status>) -> Status {
    call().err().unwrap_or(Status::Ok)
}

fn row_bytes(config: &halfwin::Config) -> usize {
    config
        .buffer_len()
        .saturating_mul(if config.fits_16_bits() { 2 } else { 4 })
}

/// The bytes of memory that `halfwin_init` needs, or 0 if the settings are invalid.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_memory_size(config: Option<&Config>) -> usize {
    config
        .and_then(|config| config.checked().ok())
        .map_or(0, |config| memory::size_for::<Stream>(row_bytes(&config)))
}

/// The bytes in a line, or 0 if the settings are invalid.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_line_size(config: Option<&Config>) -> usize {
    config
        .and_then(|config| config.checked().ok())
        .map_or(0, |config| config.line_bytes())
}

/// Makes a stream in `size` bytes of `memory`, which may have any alignment and contents. The memory
/// must stay where it is, untouched, while the stream is in use. There is nothing to free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_init(
    stream: *mut *mut Stream,
    config: Option<&Config>,
    memory: *mut c_void,
    size: usize,
) -> Status {
    status(|| {
        let config = config
            .filter(|_| !stream.is_null() && !memory.is_null())
            .ok_or(Status::NullPointer)?
            .checked()?;
        let place = memory::place::<Stream>(memory, size, row_bytes(&config))?;
        // SAFETY: the caller lends `size` bytes. They hold an aligned `Stream` and then the rows,
        // whose alignment is no stricter, and which are zeroed before they become a slice.
        unsafe {
            place.write(Stream(match config.fits_16_bits() {
                true => Lanes::Narrow(make(config, place.add(1).cast())?),
                false => Lanes::Wide(make(config, place.add(1).cast())?),
            }));
            stream.write(place);
        }
        Ok(())
    })
}

/// `rows` must be aligned, and valid for the configuration's buffer for as long as the stream is used.
unsafe fn make<S: halfwin::Sample>(
    config: halfwin::Config,
    rows: *mut S,
) -> Result<halfwin::Stream<&'static mut [S]>, Status> {
    // SAFETY: as the caller promises.
    let rows = unsafe { memory::zeroed(rows, config.buffer_len()) };
    Ok(halfwin::Stream::new(narrowing::pinned(config)?, rows)?)
}

/// Takes the frame's next line, of `size` bytes. Sets `*finished` to a finished line of the same
/// size, or to null while there is none yet. That line is valid until the next call on the stream,
/// and must not be pushed back into it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_push(
    stream: Option<&mut Stream>,
    line: *const c_void,
    size: usize,
    finished: *mut *const u8,
) -> Status {
    status(|| {
        let stream = stream
            .filter(|_| !line.is_null() && !finished.is_null())
            .ok_or(Status::NullPointer)?;
        // SAFETY: the caller lends `size` bytes, and a place for the pointer.
        unsafe {
            let line = slice::from_raw_parts(line.cast(), size);
            finished.write(
                with!(stream, stream => stream.push(line))?.map_or(ptr::null(), <[u8]>::as_ptr),
            );
        }
        Ok(())
    })
}

/// Ends the frame. Returns its remaining lines, one a call, and then null.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_flush(stream: Option<&mut Stream>) -> *const u8 {
    stream
        .and_then(|stream| with!(stream, stream => stream.flush()))
        .map_or(ptr::null(), <[u8]>::as_ptr)
}

/// As `halfwin_push`, but a finished line is written straight into `output`, such as a DMA buffer.
/// `*written` says whether there was one. Both lines have `size` bytes, and must not overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_push_into(
    stream: Option<&mut Stream>,
    line: *const c_void,
    output: *mut c_void,
    size: usize,
    written: Option<&mut MaybeUninit<bool>>,
) -> Status {
    status(|| {
        let (stream, written) = stream.zip(written).ok_or(Status::NullPointer)?;
        // SAFETY: the caller lends `size` bytes of each.
        let (line, output) = unsafe { memory::apart(line, output, size)? };
        written.write(with!(stream, stream => stream.push_into(line, output))?);
        Ok(())
    })
}

/// As `halfwin_flush`, into `size` bytes of `output`. `*written` says whether there was a line left.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_flush_into(
    stream: Option<&mut Stream>,
    output: *mut c_void,
    size: usize,
    written: Option<&mut MaybeUninit<bool>>,
) -> Status {
    status(|| {
        let (stream, written) = stream.zip(written).ok_or(Status::NullPointer)?;
        // SAFETY: the caller lends `size` bytes.
        let output = unsafe { memory::output(output, size)? };
        written.write(with!(stream, stream => stream.flush_into(output))?);
        Ok(())
    })
}

/// Abandons the current frame. The next line starts a new one.
#[unsafe(no_mangle)]
pub extern "C" fn halfwin_reset(stream: Option<&mut Stream>) {
    if let Some(stream) = stream {
        with!(stream, stream => stream.reset());
    }
}

/// Filters, in place, `height` lines that start `stride` bytes apart within `size` bytes of `pixels`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn halfwin_filter_frame(
    stream: Option<&mut Stream>,
    pixels: *mut c_void,
    size: usize,
    height: usize,
    stride: usize,
) -> Status {
    status(|| {
        let stream = stream
            .filter(|_| !pixels.is_null())
            .ok_or(Status::NullPointer)?;
        // SAFETY: the caller lends `size` bytes.
        let frame = FrameMut::new(
            unsafe { slice::from_raw_parts_mut(pixels.cast::<u8>(), size) },
            height,
            stride,
        );
        Ok(with!(stream, stream => stream.filter_in_place(frame))?)
    })
}

/// Nothing above can panic. A library without `std` must have a handler all the same.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
