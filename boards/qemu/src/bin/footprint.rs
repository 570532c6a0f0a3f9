//! One contender and nothing else, for its size and its symbols. It is linked, never run.

#![no_std]
#![no_main]

use core::hint::black_box;

use halfwin_qemu::contenders::{self, LINE_BYTES, Lines};

halfwin_qemu::start!(main);

/// If any branch can panic, the link fails on this missing function.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    unsafe extern "C" {
        safe fn the_filter_has_a_branch_that_panics() -> !;
    }
    the_filter_has_a_branch_that_panics()
}

/// Lines that the compiler knows nothing about.
struct Unknown;

impl Lines for Unknown {
    fn read(&mut self) -> Option<&[u8; LINE_BYTES]> {
        black_box(None)
    }

    fn write(&mut self, line: &[u8]) {
        black_box(line);
    }
}

fn main() -> ! {
    loop {
        contenders::run(&mut Unknown);
    }
}
