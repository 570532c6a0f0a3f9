//! An ST7789 on its four-line serial interface: the MIPI DCS commands that its start-up and drawing use.

use std::convert::Infallible;

use embedded_hal::digital::{ErrorType, OutputPin};

use super::{Bus, Chip};

/// MADCTL's bit that exchanges rows and columns, which makes the 240x320 memory 320 wide.
const LANDSCAPE: u8 = 0x20;

#[derive(Default)]
pub struct Panel {
    /// As addressed, 320 by 240, two bytes a pixel.
    pub picture: Vec<u8>,
    is_data: bool,
    command: u8,
    parameters: Vec<u8>,
    awake: bool,
    on: bool,
    madctl: u8,
    colmod: u8,
    columns: (usize, usize),
    rows: (usize, usize),
}

impl Chip for Panel {
    fn select(&mut self) {}

    fn exchange(&mut self, byte: u8) -> u8 {
        if !self.is_data {
            (self.command, self.parameters) = (byte, Vec::new());
            match byte {
                0x01 => *self = Self::default(),
                0x11 => self.awake = true,
                0x29 => self.on = true,
                0x13 | 0x20 | 0x21 | 0x2A | 0x2B | 0x2C | 0x36 | 0x3A => {}
                _ => panic!("an unknown command, {byte:#x}"),
            }
            return 0;
        }
        self.parameters.push(byte);
        let range = |bytes: [u8; 4]| {
            (
                usize::from(bytes[0]) << 8 | usize::from(bytes[1]),
                usize::from(bytes[2]) << 8 | usize::from(bytes[3]),
            )
        };
        match (self.command, &self.parameters[..]) {
            (0x36, _) => self.madctl = byte,
            (0x3A, _) => self.colmod = byte,
            (0x2A, &[a, b, c, d]) => self.columns = range([a, b, c, d]),
            (0x2B, &[a, b, c, d]) => self.rows = range([a, b, c, d]),
            (0x2C, &[.., high, low]) if self.parameters.len().is_multiple_of(2) => {
                assert!(
                    self.awake && self.on && self.colmod & 7 == 5 && self.madctl & LANDSCAPE != 0
                );
                let (index, width) = (
                    self.parameters.len() / 2 - 1,
                    self.columns.1 + 1 - self.columns.0,
                );
                let (x, y) = (self.columns.0 + index % width, self.rows.0 + index / width);
                assert!(
                    x < 320 && y < 240 && y <= self.rows.1,
                    "({x}, {y}) is outside the window"
                );
                self.picture.resize(2 * 320 * 240, 0);
                self.picture[2 * (320 * y + x)..][..2].copy_from_slice(&[high, low]);
            }
            _ => {}
        }
        0
    }
}

/// The pin that tells commands from data.
pub struct DataPin(pub Bus<Panel>);

impl ErrorType for DataPin {
    type Error = Infallible;
}

impl OutputPin for DataPin {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.0.0.borrow_mut().chip.is_data = false;
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.0.0.borrow_mut().chip.is_data = true;
        Ok(())
    }
}
