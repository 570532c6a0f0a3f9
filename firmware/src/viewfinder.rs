//! Camera to display, with no frame buffer.

use core::fmt;

use embedded_graphics_core::pixelcolor::{Rgb565, raw::RawU16};
use embedded_hal::delay::DelayNs;
use embedded_hal::digital::OutputPin;
use embedded_hal::spi::SpiDevice;
use halfwin::{Config, Endian, Format, Kernel, LineError, Memory, Stream};
use mipidsi::Display;
use mipidsi::interface::{Interface, InterfacePixelFormat};
use mipidsi::models::Model;

use crate::arducam::{Arducam, CameraError};

const WIDTH: usize = 320;

/// Why a frame did not reach the panel whole. The next one starts afresh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum DroppedFrame {
    /// The camera failed.
    Camera(CameraError),
    /// The panel's bus failed.
    Panel {
        /// The line being sent.
        row: u16,
    },
    /// The stream is not one for [`Viewfinder::config`].
    Filter(LineError),
}

impl fmt::Display for DroppedFrame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Camera(error) => error.fmt(f),
            Self::Panel { row } => write!(f, "the panel's bus failed at line {row}"),
            Self::Filter(error) => error.fmt(f),
        }
    }
}

impl core::error::Error for DroppedFrame {}

/// Shows an [`Arducam`]'s pictures, filtered, on a panel of at least 320x240.
#[derive(Debug)]
pub struct Viewfinder<M> {
    filter: Stream<M>,
    line: [u8; 2 * WIDTH],
}

impl Viewfinder<()> {
    /// The settings for the camera's lines, to adjust and make a stream from.
    pub const fn config(kernel: Kernel) -> Config {
        Config::new(kernel, WIDTH).format(Format::Rgb565(Endian::Big))
    }
}

impl<M: Memory> Viewfinder<M> {
    /// Takes a stream made from [`Viewfinder::config`].
    pub fn new(filter: Stream<M>) -> Self {
        Self {
            filter,
            line: [0; 2 * WIDTH],
        }
    }

    /// Captures, filters and shows one frame. A fault drops the rest of it, and is logged.
    pub fn show<Bus: Interface, Panel: Model<ColorFormat = Rgb565>>(
        &mut self,
        camera: &mut Arducam<impl SpiDevice, impl DelayNs>,
        panel: &mut Display<Bus, Panel, impl OutputPin>,
    ) -> Result<(), DroppedFrame>
    where
        Rgb565: InterfacePixelFormat<Bus::Word>,
    {
        // Each line sets its own window, so a transfer that broke off cannot shift later ones.
        let mut row = 0;
        let draw = |line: &[u8]| {
            let pixels = line
                .as_chunks()
                .0
                .iter()
                .map(|&pair| RawU16::new(u16::from_be_bytes(pair)).into());
            let sent = panel.set_pixels(0, row, WIDTH as u16 - 1, row, pixels);
            sent.map_err(|_| DroppedFrame::Panel { row })
                .map(|()| row += 1)
        };
        self.pump(camera, draw).inspect_err(|why| {
            log!(warn, "dropped a frame: {}", why);
            self.filter.reset();
        })
    }

    fn pump<Spi: SpiDevice, Delay: DelayNs>(
        &mut self,
        camera: &mut Arducam<Spi, Delay>,
        mut draw: impl FnMut(&[u8]) -> Result<(), DroppedFrame>,
    ) -> Result<(), DroppedFrame> {
        camera.capture().map_err(DroppedFrame::Camera)?;
        for _ in 0..Arducam::<Spi, Delay>::HEIGHT {
            camera
                .read_line(&mut self.line)
                .map_err(DroppedFrame::Camera)?;
            if let Some(line) = self.filter.push(&self.line).map_err(DroppedFrame::Filter)? {
                draw(line)?;
            }
        }
        while let Some(line) = self.filter.flush() {
            draw(line)?;
        }
        Ok(())
    }
}
