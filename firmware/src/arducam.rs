//! The Arducam Mega, 2, 3 or 5 MP, as a source of 320x240 RGB565 lines.
//!
//! Registers and sequences are those of Arducam's own SDK, ArduCAM/Arducam_Mega.

use core::fmt;

use embedded_hal::delay::DelayNs;
use embedded_hal::spi::{Error as _, ErrorKind, Operation, SpiDevice};

const WRITE: u8 = 0x80;

const FIFO_CONTROL: u8 = 0x04;
const CLEAR_DONE: u8 = 0x01;
const START_CAPTURE: u8 = 0x02;

const RESET: u8 = 0x07;
const RESET_SENSOR: u8 = 0x40;

const SENSOR_ADDRESS: u8 = 0x0A;
const FORMAT: u8 = 0x20;
const RGB565: u8 = 0x02;
const RESOLUTION: u8 = 0x21;
const BURST_READ: u8 = 0x3C;
const SENSOR_ID: u8 = 0x40;

const STATE: u8 = 0x44;
/// A mask of the state, and its wanted value.
const IDLE: (u8, u8) = (0x03, 0x02);
const CAPTURED: (u8, u8) = (0x04, 0x04);

/// Three bytes, the lowest first.
const FIFO_SIZE: u8 = 0x45;

const PATIENCE_MS: u32 = 3000;

/// The state may still read idle just after a reset. This is how long Zephyr's driver waits.
const RESET_MS: u32 = 1000;

/// Why the camera gave no frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CameraError {
    /// The SPI bus failed.
    Bus(ErrorKind),
    /// The camera stayed busy, or is not there.
    Timeout,
    /// This is no Mega's sensor ID.
    UnknownSensor(u8),
    /// The camera holds less than a frame.
    ShortFrame {
        /// Bytes in its memory.
        found: usize,
    },
}

impl fmt::Display for CameraError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bus(kind) => write!(f, "the camera's bus failed: {kind}"),
            Self::Timeout => f.write_str("the camera stays busy, or is not connected"),
            Self::UnknownSensor(id) => write!(f, "{id:#04x} is not an Arducam Mega's sensor ID"),
            Self::ShortFrame { found } => write!(f, "the camera captured only {found} bytes"),
        }
    }
}

impl core::error::Error for CameraError {}

/// The camera, on SPI in mode 0 at up to 8 MHz. It keeps a frame in its own memory, so lines can
/// be read at any pace.
#[derive(Debug)]
pub struct Arducam<Spi, Delay> {
    spi: Spi,
    delay: Delay,
    /// Cleared by any fault, since the camera may have lost power or half a command.
    configured: bool,
    /// The first burst of a frame starts with a byte to discard.
    first_burst: bool,
    excess: usize,
}

impl<Spi: SpiDevice, Delay: DelayNs> Arducam<Spi, Delay> {
    /// Pixels in a line.
    pub const WIDTH: usize = 320;
    /// Lines in a frame.
    pub const HEIGHT: usize = 240;

    /// The camera is set up by the first [`capture`](Self::capture), and again after any fault.
    /// That takes a second.
    pub fn new(spi: Spi, delay: Delay) -> Self {
        Self {
            spi,
            delay,
            configured: false,
            first_burst: false,
            excess: 0,
        }
    }

    /// Takes a picture, and drops whatever was left of the last.
    pub fn capture(&mut self) -> Result<(), CameraError> {
        if !core::mem::take(&mut self.configured) {
            self.configure()?;
        }
        self.write(FIFO_CONTROL, CLEAR_DONE)?;
        self.write(FIFO_CONTROL, START_CAPTURE)?;
        self.wait(CAPTURED)?;
        let size = [
            self.read(FIFO_SIZE)?,
            self.read(FIFO_SIZE + 1)?,
            self.read(FIFO_SIZE + 2)?,
            0,
        ];
        let found = u32::from_le_bytes(size) as usize;
        let Some(excess) = found.checked_sub(2 * Self::WIDTH * Self::HEIGHT) else {
            return Err(CameraError::ShortFrame { found });
        };
        if excess > 0 && excess != self.excess {
            log!(
                warn,
                "the camera holds {} bytes more than a frame; if the picture is garbled, it is not at 320x240",
                excess
            );
        }
        self.excess = excess;
        (self.configured, self.first_burst) = (true, true);
        Ok(())
    }

    /// How many bytes more than a frame the last capture held. They are never read. A few may be
    /// padding, but many mean that the sensor has another resolution. A change is logged.
    pub fn excess_bytes(&self) -> usize {
        self.excess
    }

    /// Reads the picture's next bytes: two a pixel, the high one first.
    pub fn read_line(&mut self, line: &mut [u8]) -> Result<(), CameraError> {
        let first = core::mem::take(&mut self.first_burst);
        let command: &[u8] = if first {
            &[BURST_READ, 0]
        } else {
            &[BURST_READ]
        };
        self.transact(&mut [Operation::Write(command), Operation::Read(line)])
    }

    fn configure(&mut self) -> Result<(), CameraError> {
        self.write(RESET, RESET_SENSOR)?;
        self.delay.delay_ms(RESET_MS);
        self.wait(IDLE)?;
        // Later sensors number their resolutions differently.
        let qvga = match self.read(SENSOR_ID)? {
            0x81..=0x84 => 0x01,
            0x85..=0x87 => 0x03,
            other => return Err(CameraError::UnknownSensor(other)),
        };
        self.wait(IDLE)?;
        self.set(SENSOR_ADDRESS, 0x78)?;
        self.set(FORMAT, RGB565)?;
        self.set(RESOLUTION, qvga)
    }

    /// Writes a register that the camera passes on to its sensor, and waits for that.
    fn set(&mut self, register: u8, value: u8) -> Result<(), CameraError> {
        self.write(register, value)?;
        self.wait(IDLE)
    }

    fn wait(&mut self, (mask, wanted): (u8, u8)) -> Result<(), CameraError> {
        for _ in 0..PATIENCE_MS {
            if self.read(STATE)? & mask == wanted {
                return Ok(());
            }
            self.delay.delay_ms(1);
        }
        Err(CameraError::Timeout)
    }

    fn write(&mut self, register: u8, value: u8) -> Result<(), CameraError> {
        self.transact(&mut [Operation::Write(&[register | WRITE, value])])
    }

    /// The value follows the address after one byte's pause.
    fn read(&mut self, register: u8) -> Result<u8, CameraError> {
        let mut bytes = [register, 0, 0];
        self.transact(&mut [Operation::TransferInPlace(&mut bytes)])?;
        Ok(bytes[2])
    }

    fn transact(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), CameraError> {
        self.spi.transaction(operations).map_err(|error| {
            self.configured = false;
            CameraError::Bus(error.kind())
        })
    }
}
