//! The serial service on the first UART of mps2-an386.

#![no_std]
#![no_main]

use core::convert::Infallible;

use embedded_io::{ErrorType, Read, ReadReady, Write};
use halfwin_firmware::Service;

const CLOCK_HZ: u32 = 25_000_000;

halfwin_qemu::start!(main);
halfwin_qemu::log_to_host!();

fn main() -> ! {
    // SAFETY: this is the only use of the core's peripherals.
    let delay =
        cortex_m::delay::Delay::new(unsafe { cortex_m::Peripherals::steal() }.SYST, CLOCK_HZ);
    let mut service = Service::<_, _, 2048>::new(Uart::new(), delay);
    let mut memory = [0; 1 << 16];
    loop {
        // The service logs its own faults.
        let _ = service.serve(&mut memory);
    }
}

/// Arm's CMSDK APB UART.
struct Uart(*mut u32);

impl Uart {
    const DATA: usize = 0;
    const STATE: usize = 1;
    const CONTROL: usize = 2;
    const DIVIDER: usize = 4;
    const TX_FULL: u32 = 1;
    const RX_FULL: u32 = 2;

    fn new() -> Self {
        let mut uart = Self(0x4000_4000 as *mut u32);
        uart.set(Self::DIVIDER, CLOCK_HZ / halfwin::serial::BAUD);
        uart.set(Self::CONTROL, 0b11);
        uart
    }

    fn get(&mut self, register: usize) -> u32 {
        // SAFETY: the register is one of this UART's.
        unsafe { self.0.add(register).read_volatile() }
    }

    fn set(&mut self, register: usize, value: u32) {
        // SAFETY: the register is one of this UART's.
        unsafe { self.0.add(register).write_volatile(value) }
    }
}

impl ErrorType for Uart {
    type Error = Infallible;
}

impl ReadReady for Uart {
    fn read_ready(&mut self) -> Result<bool, Infallible> {
        Ok(self.get(Self::STATE) & Self::RX_FULL != 0)
    }
}

impl Read for Uart {
    fn read(&mut self, bytes: &mut [u8]) -> Result<usize, Infallible> {
        let Some(byte) = bytes.first_mut() else {
            return Ok(0);
        };
        while !self.read_ready()? {}
        *byte = self.get(Self::DATA) as u8;
        Ok(1)
    }
}

impl Write for Uart {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        for &byte in bytes {
            self.flush()?;
            self.set(Self::DATA, byte.into());
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        while self.get(Self::STATE) & Self::TX_FULL != 0 {}
        Ok(())
    }
}
