//! What the QEMU programs share: an entry point, logs, files on the host, and an exit code.

#![no_std]

pub mod contenders;

use semihosting::fs::File;

#[cfg(target_arch = "arm")]
pub use cortex_m_rt::entry;
#[cfg(target_arch = "riscv32")]
pub use riscv_rt::entry;

/// Makes `$main`, a `fn() -> !`, the program's entry point.
#[macro_export]
macro_rules! start {
    ($main:path) => {
        #[cfg_attr(not(target_arch = "aarch64"), $crate::entry)]
        #[cfg_attr(target_arch = "aarch64", unsafe(export_name = "_start"))]
        fn start() -> ! {
            $main()
        }
    };
}

/// Sends logs to the host, and has a panic end QEMU with a failure.
#[macro_export]
macro_rules! log_to_host {
    () => {
        use defmt_semihosting as _;

        #[panic_handler]
        fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
            defmt::error!("{}", defmt::Display2Format(info));
            semihosting::process::exit(1)
        }
    };
}

/// The files `input` and `output` in QEMU's working folder.
pub fn files() -> (File, File) {
    (
        File::open(c"input").expect("an input file"),
        File::create(c"output").expect("an output file"),
    )
}

struct NoInterrupts;
critical_section::set_impl!(NoInterrupts);

// SAFETY: these programs run on one core, and never enable an interrupt.
unsafe impl critical_section::Impl for NoInterrupts {
    unsafe fn acquire() {}
    unsafe fn release((): ()) {}
}
