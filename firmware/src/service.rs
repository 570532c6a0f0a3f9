//! Filters images that arrive over a serial port, by the protocol of [`halfwin::serial`].

use core::fmt;

use embedded_hal::delay::DelayNs;
use embedded_io::{ErrorKind, Read, ReadReady, Write};
use halfwin::serial::{LINE, Reply, Request, Settings, Status, TAKEN, TIMEOUT_MS};
use halfwin::{Denoiser, Stream, Streaming};
use heapless::{Deque, Vec};

/// At 1 Mbaud, five bytes arrive in this time, which any UART with a FIFO holds.
const POLL_US: u32 = 50;

/// Why an image was not filtered. The service is ready for the next request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ServiceError {
    /// No request came within the protocol's time-out. This is no fault, and is not logged.
    Idle,
    /// The host was told why.
    Refused(Status),
    /// The host fell silent in the middle of a request or an image.
    CutShort,
    /// The port failed, as on an overrun or a framing error.
    Port(ErrorKind),
}

impl fmt::Display for ServiceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Idle => f.write_str("no request came"),
            Self::Refused(status) => write!(f, "the request was refused: {status:?}"),
            Self::CutShort => f.write_str("the host fell silent in mid-transfer"),
            Self::Port(kind) => write!(f, "the serial port failed: {kind}"),
        }
    }
}

impl core::error::Error for ServiceError {}

/// Serves lines of up to `WIDTH` pixels, with whatever settings fit the memory that it is lent.
#[derive(Debug)]
pub struct Service<Port, Delay, const WIDTH: usize> {
    port: Port,
    delay: Delay,
    line: Vec<u8, WIDTH>,
}

impl<Port: Read + ReadReady + Write, Delay: DelayNs, const WIDTH: usize>
    Service<Port, Delay, WIDTH>
{
    /// The port must be set to [`halfwin::serial::BAUD`].
    pub fn new(port: Port, delay: Delay) -> Self {
        Self {
            port,
            delay,
            line: Vec::new(),
        }
    }

    /// Serves one request, with `memory` for its rows. Call it in a loop.
    pub fn serve(&mut self, memory: &mut [u32]) -> Result<Request, ServiceError> {
        let result = self.try_serve(memory);
        match result {
            Ok(request) => log!(info, "filtered {}x{} pixels", request.width, request.height),
            Err(ServiceError::Idle) => {}
            Err(why) => log!(warn, "no image: {}", why),
        }
        result
    }

    fn try_serve(&mut self, memory: &mut [u32]) -> Result<Request, ServiceError> {
        let Some(request) = Request::from_bytes(&self.hunt()?) else {
            return Err(self.refuse(Status::Damaged, Settings([0; 5])));
        };
        let (width, settings) = (usize::from(request.width), request.settings);
        if width == 0 || request.height == 0 || self.line.resize_default(width).is_err() {
            return Err(self.refuse(Status::BadSize, settings));
        }
        if let Some((config, noise)) = settings.denoise(width) {
            let Ok(mut denoiser) = Denoiser::new(config, bytemuck::must_cast_slice_mut(memory))
            else {
                return Err(self.refuse(Status::NoRoomToDenoise, settings));
            };
            denoiser.set_noise(noise);
            return self.filter(request, denoiser).map(|()| request);
        }
        let served = settings
            .config(width)
            .and_then(|config| match config.fits_16_bits() {
                true => Stream::new(config, bytemuck::must_cast_slice_mut::<_, u16>(memory))
                    .ok()
                    .map(|stream| self.filter(request, stream)),
                false => Stream::new(config, memory)
                    .ok()
                    .map(|stream| self.filter(request, stream)),
            });
        served
            .unwrap_or_else(|| Err(self.refuse(Status::BadSettings, settings)))
            .map(|()| request)
    }

    /// Skips everything up to a request's magic, and returns that request's bytes.
    fn hunt(&mut self) -> Result<[u8; Request::LEN], ServiceError> {
        let mut recent = Deque::<u8, { Request::MAGIC.len() }>::new();
        while !recent.iter().eq(&Request::MAGIC) {
            let mut byte = [0];
            receive(
                &mut self.port,
                &mut self.delay,
                &mut byte,
                ServiceError::Idle,
            )?;
            if recent.is_full() {
                recent.pop_front();
            }
            // There is room, as just made.
            let _ = recent.push_back(byte[0]);
        }
        let mut bytes = [0; Request::LEN];
        let (magic, fields) = bytes.split_at_mut(Request::MAGIC.len());
        magic.copy_from_slice(&Request::MAGIC);
        receive(
            &mut self.port,
            &mut self.delay,
            fields,
            ServiceError::CutShort,
        )?;
        Ok(bytes)
    }

    fn reply(&mut self, status: Status, settings: Settings) -> Result<(), ServiceError> {
        let max_width = WIDTH.try_into().unwrap_or(u16::MAX);
        send(
            &mut self.port,
            &[&Reply {
                status,
                settings,
                max_width,
            }
            .to_bytes()],
        )
    }

    fn refuse(&mut self, status: Status, settings: Settings) -> ServiceError {
        self.reply(status, settings)
            .err()
            .unwrap_or(ServiceError::Refused(status))
    }

    fn filter(&mut self, request: Request, mut stream: impl Streaming) -> Result<(), ServiceError> {
        self.reply(Status::Ready, request.settings)?;
        for _ in 0..request.height {
            receive(
                &mut self.port,
                &mut self.delay,
                &mut self.line,
                ServiceError::CutShort,
            )?;
            // The stream was made for this width, and any byte is a valid pixel.
            match stream.push(&self.line).unwrap_or_default() {
                Some(line) => send(&mut self.port, &[&[LINE], line])?,
                None => send(&mut self.port, &[&[TAKEN]])?,
            }
        }
        while let Some(line) = stream.flush() {
            send(&mut self.port, &[&[LINE], line])?;
        }
        Ok(())
    }
}

fn failed(error: impl embedded_io::Error) -> ServiceError {
    ServiceError::Port(error.kind())
}

/// Fills `bytes`, or fails with `silence` after the protocol's time-out.
fn receive(
    port: &mut (impl Read + ReadReady),
    delay: &mut impl DelayNs,
    mut bytes: &mut [u8],
    silence: ServiceError,
) -> Result<(), ServiceError> {
    let mut waited_us = 0;
    while !bytes.is_empty() {
        let count = if port.read_ready().map_err(failed)? {
            port.read(bytes).map_err(failed)?
        } else {
            0
        };
        if count > 0 {
            (bytes, waited_us) = (bytes.get_mut(count..).unwrap_or_default(), 0);
        } else if waited_us >= 1000 * TIMEOUT_MS {
            return Err(silence);
        } else {
            delay.delay_us(POLL_US);
            waited_us += POLL_US;
        }
    }
    Ok(())
}

fn send(port: &mut impl Write, parts: &[&[u8]]) -> Result<(), ServiceError> {
    parts
        .iter()
        .try_for_each(|part| port.write_all(part))
        .and_then(|()| port.flush())
        .map_err(failed)
}
