//! An Arducam Mega on SPI0, to a 240x320 ST7789 panel on SPI1. docs/firmware.md has the wiring.

#![no_std]
#![no_main]

use embedded_hal::digital::PinState::{High, Low};
use embedded_hal::spi::MODE_0;
use embedded_hal_bus::spi::ExclusiveDevice;
use halfwin::{Denoise, Denoiser, Estimator, Preset};
use halfwin_firmware::{Arducam, DenoisingViewfinder};
use halfwin_pico::Board;
use mipidsi::interface::SpiInterface;
use mipidsi::models::ST7789;
use mipidsi::options::{ColorInversion, Orientation, Rotation};
use rp2040_hal::Spi;
use rp2040_hal::fugit::RateExtU32;

/// A history would take 450 KiB, and the Pico has 264.
const CONFIG: Denoise = DenoisingViewfinder::config(Preset::Fast).specks(true);

#[rp2040_hal::entry]
fn main() -> ! {
    let Board {
        pins,
        mut timer,
        peripheral_clock: clock,
        mut resets,
        spi0,
        spi1,
        ..
    } = Board::take();

    let wires = (
        pins.gpio19.into_function(),
        pins.gpio16.into_function(),
        pins.gpio18.into_function(),
    );
    let bus = Spi::<_, _, _, 8>::new(spi0, wires).init(&mut resets, clock, 8.MHz(), MODE_0);
    let Ok(device) =
        ExclusiveDevice::new(bus, pins.gpio17.into_push_pull_output_in_state(High), timer);
    let mut camera = Arducam::new(device, timer);

    let wires = (pins.gpio11.into_function(), pins.gpio10.into_function());
    let bus = Spi::<_, _, _, 8>::new(spi1, wires).init(&mut resets, clock, 31_250.kHz(), MODE_0);
    let Ok(device) =
        ExclusiveDevice::new(bus, pins.gpio9.into_push_pull_output_in_state(High), timer);
    let mut buffer = [0; 128];
    let interface = SpiInterface::new(
        device,
        pins.gpio8.into_push_pull_output_in_state(Low),
        &mut buffer,
    );
    let mut panel = mipidsi::Builder::new(ST7789, interface)
        .reset_pin(pins.gpio12.into_push_pull_output())
        .orientation(Orientation::new().rotate(Rotation::Deg90))
        .invert_colors(ColorInversion::Inverted)
        .init(&mut timer)
        .expect("the panel");
    let _backlight = pins.gpio13.into_push_pull_output_in_state(High);

    let mut rows = [0; CONFIG.buffer_len()];
    let mut viewfinder = DenoisingViewfinder::new(
        Denoiser::new(CONFIG, &mut rows).expect("a denoiser"),
        Estimator::new(CONFIG).expect("an estimator"),
    );
    loop {
        // The viewfinder logs its own faults.
        let _ = viewfinder.show(&mut camera, &mut panel);
    }
}
