//! Running out of memory is an error like any other, wherever it happens.
//!
//! Rust would abort, which explains nothing and leaves a temporary file. Most allocations are inside
//! decoders and collections, so the allocator is the one place that sees them all.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::messages::tell;
use crate::unfinished;

struct Checked;

#[global_allocator]
static ALLOCATOR: Checked = Checked;

// SAFETY: every call goes to the system's allocator, unchanged.
unsafe impl GlobalAlloc for Checked {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as the caller promises.
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as the caller promises.
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as the caller promises.
        checked(unsafe { System.realloc(old, layout, size) }, size)
    }

    unsafe fn dealloc(&self, old: *mut u8, layout: Layout) {
        // SAFETY: as the caller promises.
        unsafe { System.dealloc(old, layout) }
    }
}

fn checked(memory: *mut u8, size: usize) -> *mut u8 {
    // If even the report finds no memory, Rust's abort is all that is left.
    static IS_REPORTING: AtomicBool = AtomicBool::new(false);
    if memory.is_null() && !IS_REPORTING.swap(true, Ordering::SeqCst) {
        let megabytes = size.div_ceil(1_000_000);
        tell(
            "error",
            format_args!(
                "out of memory, when {megabytes} MB more were needed. PGM, PPM, Y4M and raw frames are filtered in a few MB, at any size"
            ),
        );
        unfinished::settle_now(|frames, place| {
            tell(
                "note",
                format_args!("the whole frames so far ({frames}) are in {place}"),
            )
        });
        std::process::exit(1);
    }
    memory
}
