//! The Arducam Mega's SPI interface, as Arducam's SDK drives it.

use embedded_hal::delay::DelayNs;

use super::{Bus, Chip};

#[derive(Default)]
pub struct Camera {
    pub sensor_id: u8,
    /// What the next capture puts in the camera's memory.
    pub scene: Vec<u8>,
    pub unplugged: bool,
    format: u8,
    resolution: u8,
    /// Reads of the state register until the sensor is idle, and until a capture ends.
    busy: u8,
    exposing: Option<u8>,
    /// Until a reset takes hold, the state still reads idle.
    resetting_ns: u32,
    memory: Vec<u8>,
    /// The next byte of a burst, once its dummy byte has gone.
    cursor: Option<usize>,
    /// The transaction so far.
    received: Vec<u8>,
}

impl Camera {
    pub fn lose_power(&mut self) {
        *self = Self {
            sensor_id: self.sensor_id,
            unplugged: true,
            ..Self::default()
        };
    }

    fn write(&mut self, register: u8, value: u8) {
        assert!(
            self.busy == 0 || register == 0x07,
            "{register:#x} was written while the sensor was busy"
        );
        match (register, value) {
            (0x07, 0x40) => {
                (self.format, self.resolution, self.busy, self.resetting_ns) =
                    (0, 0, 5, 100_000_000)
            }
            (0x0A, 0x78) => self.busy = 1,
            (0x20, _) => (self.format, self.busy) = (value, 2),
            (0x21, _) => (self.resolution, self.busy) = (value, 2),
            (0x04, 0x01) => self.exposing = None,
            (0x04, 0x02) => {
                assert_eq!(
                    self.exposing, None,
                    "a capture began with the last one's flag still set"
                );
                let qvga = if self.sensor_id < 0x85 { 1 } else { 3 };
                assert_eq!(
                    (self.format, self.resolution),
                    (2, qvga),
                    "not RGB565 at 320x240"
                );
                (self.exposing, self.memory, self.cursor) = (Some(4), self.scene.clone(), None);
            }
            _ => panic!("{value:#x} was written to {register:#x}"),
        }
    }

    fn read(&mut self, register: u8) -> u8 {
        match register {
            0x40 => self.sensor_id,
            0x44 if self.resetting_ns > 0 => 0x02,
            0x44 => {
                self.busy = self.busy.saturating_sub(1);
                self.exposing = self.exposing.map(|left| left.saturating_sub(1));
                (if self.busy == 0 { 0x02 } else { 0x01 }) | u8::from(self.exposing == Some(0)) << 2
            }
            0x45..=0x47 => self.memory.len().to_le_bytes()[usize::from(register - 0x45)],
            _ => panic!("{register:#x} was read"),
        }
    }
}

/// Time passes for the camera only while the driver waits.
impl DelayNs for Bus<Camera> {
    fn delay_ns(&mut self, ns: u32) {
        let camera = &mut self.0.borrow_mut().chip;
        camera.resetting_ns = camera.resetting_ns.saturating_sub(ns);
    }
}

impl Chip for Camera {
    fn select(&mut self) {
        self.received.clear();
    }

    fn exchange(&mut self, byte: u8) -> u8 {
        self.received.push(byte);
        match self.received[..] {
            _ if self.unplugged => 0,
            [0x3C, _, ..] => {
                assert_eq!(
                    self.exposing,
                    Some(0),
                    "the memory was read before the capture ended"
                );
                let at = self.cursor.replace(self.cursor.map_or(0, |at| at + 1));
                at.map_or(0xEE, |at| self.memory[at])
            }
            [address @ 0x80..=0xFF, value] => {
                self.write(address & 0x7F, value);
                0xEE
            }
            [address, _, _] => self.read(address),
            _ => 0xEE,
        }
    }
}
