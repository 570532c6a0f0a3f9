//! The serial service on UART0: GP0 transmits, and GP1 receives.

#![no_std]
#![no_main]

use halfwin_firmware::Service;
use halfwin_pico::Board;
use rp2040_hal::fugit::RateExtU32;
use rp2040_hal::gpio::{FunctionUart, PullUp};
use rp2040_hal::uart::{DataBits, StopBits, UartConfig, UartPeripheral};

#[rp2040_hal::entry]
fn main() -> ! {
    let mut board = Board::take();
    let pins = (
        board.pins.gpio0.into_function(),
        board.pins.gpio1.reconfigure::<FunctionUart, PullUp>(),
    );
    let config = UartConfig::new(
        halfwin::serial::BAUD.Hz(),
        DataBits::Eight,
        None,
        StopBits::One,
    );
    let uart = UartPeripheral::new(board.uart0, pins, &mut board.resets)
        .enable(config, board.peripheral_clock);

    let mut service = Service::<_, _, 2048>::new(uart.expect("the UART"), board.timer);
    let mut memory = [0; 200 << 8];
    loop {
        // The service logs its own faults.
        let _ = service.serve(&mut memory);
    }
}
