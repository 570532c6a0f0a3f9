//! Camera to display, with no frame buffer.

use core::fmt;

use embedded_graphics_core::pixelcolor::{Rgb565, raw::RawU16};
use embedded_hal::delay::DelayNs;
use embedded_hal::digital::OutputPin;
use embedded_hal::spi::SpiDevice;
use halfwin::{
    Config, Denoise, Denoiser, Endian, Estimator, Format, Kernel, LineError, Memory, Noise,
    NoiseTracker, Past, Preset, Stream, Streaming,
};
use mipidsi::Display;
use mipidsi::interface::{Interface, InterfacePixelFormat};
use mipidsi::models::Model;

use crate::arducam::{Arducam, CameraError};

const WIDTH: usize = 320;
const FORMAT: Format = Format::Rgb565(Endian::Big);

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
    /// The filter was not made from the viewfinder's `config`.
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
        Config::new(kernel, WIDTH).format(FORMAT)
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
        pump(&mut self.filter, &mut self.line, camera, panel)
    }
}

/// As [`Viewfinder`], with the denoiser. It measures each frame's noise as the lines go by, and takes
/// that out of the next. The first frame is shown with its noise.
///
/// The denoiser may have any of its stages. This one mends specks, and on a board that can lend it 450 KiB,
/// uses the frames that came before:
///
/// ```
/// use halfwin::{Denoise, Denoiser, Estimator, Preset, Temporal};
/// use halfwin_firmware::DenoisingViewfinder;
///
/// const CONFIG: Denoise = DenoisingViewfinder::config(Preset::Fast).specks(true).temporal(Temporal::Still);
/// let (mut rows, psram) = ([0; CONFIG.buffer_len()], vec![0; CONFIG.history_len(240)]);
/// assert_eq!(psram.len(), 450 << 10);
/// let viewfinder = DenoisingViewfinder::new(Denoiser::with_history(CONFIG, &mut rows, psram)?, Estimator::new(CONFIG)?);
/// # Ok::<(), halfwin::ConfigError>(())
/// ```
#[derive(Debug)]
pub struct DenoisingViewfinder<M, H: Past = ()> {
    filter: Measured<M, H>,
    tracker: NoiseTracker,
    noise: Noise,
    line: [u8; 2 * WIDTH],
}

impl DenoisingViewfinder<()> {
    /// The settings for the camera's lines, to make a denoiser from.
    pub const fn config(preset: Preset) -> Denoise {
        Denoise::new(preset, WIDTH).format(FORMAT)
    }
}

impl<M: Memory, H: Past> DenoisingViewfinder<M, H> {
    /// Takes a denoiser and an estimator made from [`DenoisingViewfinder::config`].
    pub fn new(denoiser: Denoiser<M, H>, estimator: Estimator) -> Self {
        Self {
            filter: Measured {
                denoiser,
                estimator,
            },
            tracker: NoiseTracker::new(),
            noise: Noise::NONE,
            line: [0; 2 * WIDTH],
        }
    }

    /// The noise that the next frame is filtered for, on a scale of 8 bits.
    pub fn noise(&self) -> Noise {
        self.noise
    }

    /// Captures, denoises and shows one frame. A fault drops the rest of it, and is logged.
    pub fn show<Bus: Interface, Panel: Model<ColorFormat = Rgb565>>(
        &mut self,
        camera: &mut Arducam<impl SpiDevice, impl DelayNs>,
        panel: &mut Display<Bus, Panel, impl OutputPin>,
    ) -> Result<(), DroppedFrame>
    where
        Rgb565: InterfacePixelFormat<Bus::Word>,
    {
        self.filter.denoiser.set_noise(self.noise);
        pump(&mut self.filter, &mut self.line, camera, panel)?;
        let noise = self.tracker.follow(self.filter.estimator.finish());
        if noise != core::mem::replace(&mut self.noise, noise) {
            log!(info, "sigma is now {} sixteenths", noise.sigma.to_bits());
        }
        Ok(())
    }
}

/// A denoiser whose input an estimator sees too.
#[derive(Debug)]
struct Measured<M, H: Past> {
    denoiser: Denoiser<M, H>,
    estimator: Estimator,
}

impl<M: Memory, H: Past> Streaming for Measured<M, H> {
    fn push(&mut self, line: &[u8]) -> Result<Option<&[u8]>, LineError> {
        self.estimator.push(line)?;
        self.denoiser.push(line)
    }

    fn flush(&mut self) -> Option<&[u8]> {
        self.denoiser.flush()
    }

    fn reset(&mut self) {
        self.denoiser.reset();
        self.estimator.reset();
    }
}

/// Takes one frame from the camera to the panel, and logs a fault, which resets the filter.
fn pump<Spi: SpiDevice, Delay: DelayNs, Bus: Interface, Panel: Model<ColorFormat = Rgb565>>(
    filter: &mut impl Streaming,
    line: &mut [u8],
    camera: &mut Arducam<Spi, Delay>,
    panel: &mut Display<Bus, Panel, impl OutputPin>,
) -> Result<(), DroppedFrame>
where
    Rgb565: InterfacePixelFormat<Bus::Word>,
{
    // Each line sets its own window, so a transfer that broke off cannot shift later ones.
    let mut row = 0;
    let mut draw = |line: &[u8]| {
        let pixels = line
            .as_chunks()
            .0
            .iter()
            .map(|&pair| RawU16::new(u16::from_be_bytes(pair)).into());
        let sent = panel.set_pixels(0, row, WIDTH as u16 - 1, row, pixels);
        sent.map_err(|_| DroppedFrame::Panel { row })
            .map(|()| row += 1)
    };
    let mut frame = || {
        camera.capture().map_err(DroppedFrame::Camera)?;
        for _ in 0..Arducam::<Spi, Delay>::HEIGHT {
            camera.read_line(line).map_err(DroppedFrame::Camera)?;
            if let Some(line) = filter.push(line).map_err(DroppedFrame::Filter)? {
                draw(line)?;
            }
        }
        while let Some(line) = filter.flush() {
            draw(line)?;
        }
        Ok(())
    };
    frame().inspect_err(|why: &DroppedFrame| {
        filter.reset();
        log!(warn, "dropped a frame: {}", why);
    })
}
