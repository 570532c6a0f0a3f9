//! Counts the instructions, memory and stack that one contender takes over the lines in `input`.
//!
//! QEMU must run with `-icount shift=0`, which makes every timer count instructions.

#![no_std]
#![no_main]

use core::arch::asm;

use halfwin_qemu::contenders::{self, LINE_BYTES, Lines};
use semihosting::fs::File;
use semihosting::io::{Read, Write};

const PAINT: u32 = 0xC0DE_57AC;
/// A Cortex-M0 here has 16 KiB in all.
const PAINTED_WORDS: usize = if cfg!(target_has_atomic = "8") || cfg!(target_arch = "riscv32") {
    8192
} else {
    3700
};

halfwin_qemu::start!(main);
halfwin_qemu::log_to_host!();

/// Stops the clock while it talks to the host.
struct Meter {
    files: (File, File),
    line: [u8; LINE_BYTES],
    since: u32,
    ticks: u32,
    memory: usize,
}

impl Meter {
    fn paused<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.ticks += elapsed(self.since);
        let result = work(self);
        self.since = now();
        result
    }
}

impl Lines for Meter {
    fn memory(&mut self, bytes: usize) {
        (self.memory, self.ticks, self.since) = (bytes, 0, now());
    }

    #[inline(never)]
    fn read(&mut self) -> Option<&[u8; LINE_BYTES]> {
        self.paused(|meter| meter.files.0.read_exact(&mut meter.line))
            .ok()
            .map(|()| &self.line)
    }

    #[inline(never)]
    fn write(&mut self, line: &[u8]) {
        self.paused(|meter| meter.files.1.write_all(line))
            .expect("room on the host");
    }
}

fn main() -> ! {
    let (instructions, ticks) = calibrate();
    let mut meter = Meter {
        files: halfwin_qemu::files(),
        line: [0; LINE_BYTES],
        since: 0,
        ticks: 0,
        memory: 0,
    };
    let top: *mut u32;
    // SAFETY: this reads the stack pointer, and paints free memory below it. No interrupt is enabled.
    let stack = unsafe {
        #[cfg(target_arch = "arm")]
        asm!("mov {}, sp", out(reg) top);
        #[cfg(target_arch = "riscv32")]
        asm!("mv {}, sp", out(reg) top);
        (1..=PAINTED_WORDS).for_each(|depth| top.sub(depth).write_volatile(PAINT));
        contenders::run(&mut meter);
        4 * (1..=PAINTED_WORDS)
            .rfind(|&depth| top.sub(depth).read_volatile() != PAINT)
            .unwrap_or(0)
    };
    let total = u64::from(meter.ticks) * u64::from(instructions) / u64::from(ticks);
    // The filter's memory is on the stack too.
    let stack = stack.saturating_sub(meter.memory);
    defmt::println!(
        "instructions {} memory {} stack {}",
        total,
        meter.memory,
        stack
    );
    semihosting::process::exit(0)
}

/// Starts the timer, and times a loop of known length.
#[cfg(target_arch = "arm")]
fn calibrate() -> (u32, u32) {
    // SAFETY: nothing else uses SysTick.
    let mut timer = unsafe { cortex_m::Peripherals::steal() }.SYST;
    timer.set_clock_source(cortex_m::peripheral::syst::SystClkSource::Core);
    timer.set_reload(0xFF_FFFF);
    timer.clear_current();
    timer.enable_counter();
    let start = now();
    // SAFETY: the loop touches only its counter.
    unsafe { asm!("2: subs {0}, #1", "bne 2b", inout(reg) 1_000_000 => _) };
    (2_000_000, elapsed(start))
}

#[cfg(target_arch = "arm")]
fn now() -> u32 {
    !cortex_m::peripheral::SYST::get_current()
}

#[cfg(target_arch = "riscv32")]
fn calibrate() -> (u32, u32) {
    (1, 1)
}

#[cfg(target_arch = "riscv32")]
fn now() -> u32 {
    let count;
    // SAFETY: this only reads a counter.
    unsafe { asm!("csrr {}, minstret", out(reg) count) };
    count
}

/// SysTick has 24 bits.
fn elapsed(since: u32) -> u32 {
    now().wrapping_sub(since) & 0xFF_FFFF
}
