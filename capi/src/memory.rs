//! Objects and lines in the caller's memory.

use core::ffi::c_void;
use core::slice;

use crate::status::Status;

/// The bytes that hold a `T` at any alignment, and `rows` bytes after it.
pub(crate) const fn size_for<T>(rows: usize) -> usize {
    rows.saturating_add(size_of::<T>() + align_of::<T>() - 1)
}

/// Where a `T` and then `rows` bytes go, in `size` bytes of `memory`.
pub(crate) fn place<T>(memory: *mut c_void, size: usize, rows: usize) -> Result<*mut T, Status> {
    if memory.is_null() {
        return Err(Status::NullPointer);
    }
    if size < size_for::<T>(rows) || size > isize::MAX as usize {
        return Err(Status::MemoryTooSmall);
    }
    Ok(memory
        .wrapping_byte_add(memory.addr().wrapping_neg() % align_of::<T>())
        .cast())
}

/// `start` must be aligned, and valid for `len` words for as long as the result is used.
pub(crate) unsafe fn zeroed<S: halfwin::Sample>(start: *mut S, len: usize) -> &'static mut [S] {
    // SAFETY: as the caller promises. Zero is a valid sample.
    unsafe {
        start.write_bytes(0, len);
        slice::from_raw_parts_mut(start, len)
    }
}

/// `start` must be null, or valid for `size` bytes.
pub(crate) unsafe fn input<'a>(start: *const c_void, size: usize) -> Result<&'a [u8], Status> {
    if start.is_null() {
        return Err(Status::NullPointer);
    }
    // SAFETY: as the caller promises.
    Ok(unsafe { slice::from_raw_parts(start.cast(), size) })
}

/// As [`input`], for writing.
pub(crate) unsafe fn output<'a>(start: *mut c_void, size: usize) -> Result<&'a mut [u8], Status> {
    if start.is_null() {
        return Err(Status::NullPointer);
    }
    // SAFETY: as the caller promises.
    Ok(unsafe { slice::from_raw_parts_mut(start.cast(), size) })
}

/// Both, unless they overlap.
pub(crate) unsafe fn apart<'a>(
    from: *const c_void,
    to: *mut c_void,
    size: usize,
) -> Result<(&'a [u8], &'a mut [u8]), Status> {
    if !to.is_null() && !from.is_null() && from.addr().abs_diff(to.addr()) < size {
        return Err(Status::Overlap);
    }
    // SAFETY: the caller promises `size` bytes of each.
    unsafe { Ok((input(from, size)?, output(to, size)?)) }
}
