//! The Raspberry Pi Pico at 125 MHz, with logs over RTT.

#![no_std]

use defmt_rtt as _;
use rp2040_hal::fugit::HertzU32;
use rp2040_hal::gpio::Pins;
use rp2040_hal::{Clock, Sio, Timer, Watchdog, clocks, pac};

const CRYSTAL_HZ: u32 = 12_000_000;

/// The second-stage boot loader, for the Pico's flash chip.
#[unsafe(link_section = ".boot2")]
#[unsafe(no_mangle)]
#[used]
static BOOT2: [u8; 256] = rp2040_boot2::BOOT_LOADER_W25Q080;

#[panic_handler]
fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
    defmt::error!("{}", defmt::Display2Format(info));
    cortex_m::asm::udf()
}

/// What the applications use.
pub struct Board {
    pub pins: Pins,
    pub timer: Timer,
    pub peripheral_clock: HertzU32,
    pub resets: pac::RESETS,
    pub spi0: pac::SPI0,
    pub spi1: pac::SPI1,
    pub uart0: pac::UART0,
}

impl Board {
    /// Starts the clocks. Panics if called twice.
    pub fn take() -> Self {
        let mut p = pac::Peripherals::take().expect("the peripherals");
        let mut watchdog = Watchdog::new(p.WATCHDOG);
        let clocks = clocks::init_clocks_and_plls(
            CRYSTAL_HZ,
            p.XOSC,
            p.CLOCKS,
            p.PLL_SYS,
            p.PLL_USB,
            &mut p.RESETS,
            &mut watchdog,
        );
        let clocks = clocks.expect("the clocks");
        Self {
            pins: Pins::new(
                p.IO_BANK0,
                p.PADS_BANK0,
                Sio::new(p.SIO).gpio_bank0,
                &mut p.RESETS,
            ),
            timer: Timer::new(p.TIMER, &mut p.RESETS, &clocks),
            peripheral_clock: clocks.peripheral_clock.freq(),
            resets: p.RESETS,
            spi0: p.SPI0,
            spi1: p.SPI1,
            uart0: p.UART0,
        }
    }
}
