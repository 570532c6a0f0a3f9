//! The host's side of [`halfwin::serial`].

use std::io::{self, ErrorKind};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use halfwin::serial::{BAUD, LINE, Reply, Request, Settings, Status, TAKEN, TIMEOUT_MS};
use serialport::{ClearBuffer, SerialPort};

use crate::progress::Progress;

const TRIES: usize = 3;

pub struct Board {
    port: Box<dyn SerialPort>,
    timeout: Duration,
}

impl Board {
    pub fn open(name: &str, timeout: Duration) -> Result<Self> {
        let port = serialport::new(name, BAUD)
            .timeout(timeout)
            .open()
            .with_context(|| format!("cannot open {name}"))?;
        Ok(Self { port, timeout })
    }

    /// Replaces `pixels` with the board's result, and returns the settings that it used.
    pub fn filter(
        &mut self,
        asked: Settings,
        width: usize,
        pixels: &mut [u8],
        progress: &Progress,
    ) -> Result<Settings> {
        let height = pixels.len() / width;
        let side = |pixels: usize| {
            u16::try_from(pixels).context("the protocol allows 65535 pixels a side")
        };
        let reply = self.ask(Request {
            width: side(width)?,
            height: side(height)?,
            settings: asked,
        })?;
        let denoises = asked.denoise(width).is_some();
        match reply.status {
            Status::Ready => {}
            Status::BadSize => bail!(
                "it takes lines of up to {} pixels, and these have {width}",
                reply.max_width
            ),
            Status::BadSettings if denoises => {
                bail!("its firmware does not have this denoiser; update it")
            }
            Status::BadSettings => bail!(
                "it lacks the memory for these settings; use fewer iterations or fraction bits"
            ),
            Status::NoRoomToDenoise => bail!(
                "it lacks the memory to denoise this; use --denoise fast, or a narrower image"
            ),
            _ => bail!("requests reach it damaged; check the wiring"),
        }
        let used = reply.settings;
        let latency = match (used.config(width), used.denoise(width)) {
            (Some(_), _) if denoises => {
                bail!("it was built with a filter of its own, and cannot denoise")
            }
            (Some(config), _) => config.latency(),
            (_, Some((config, _))) => config.latency(),
            _ => bail!("it uses settings that this version does not know"),
        };

        let (mut sent, mut received) = (0, 0);
        while received < height {
            let mut exchange = || -> Result<()> {
                let is_due = sent >= latency.min(height);
                if sent < height {
                    self.port
                        .write_all(&pixels[sent * width..][..width])
                        .map_err(|error| self.explain(error))?;
                    sent += 1;
                }
                let (mut mark, expected) = ([0], if is_due { LINE } else { TAKEN });
                self.read(&mut mark)?;
                ensure!(
                    mark == [expected],
                    "it sent {:#04x} in place of {expected:#04x}, so bytes were lost or damaged",
                    mark[0]
                );
                if is_due {
                    self.read(&mut pixels[received * width..][..width])?;
                    received += 1;
                }
                Ok(())
            };
            exchange().with_context(|| format!("after {sent} of {height} lines"))?;
            progress.set(received, height);
        }
        Ok(used)
    }

    /// A board that is in the middle of an earlier transfer takes a request for pixels. It gives
    /// that transfer up during the silence before the next try.
    fn ask(&mut self, request: Request) -> Result<Reply> {
        let (mut heard, mut last) = (0, None);
        for _ in 0..TRIES {
            self.port.clear(ClearBuffer::Input)?;
            self.port
                .write_all(&request.to_bytes())
                .map_err(|error| self.explain(error))?;
            last = self.listen(&mut heard)?;
            if let Some(reply) = last.filter(|reply| reply.status != Status::Damaged) {
                return Ok(reply);
            }
            thread::sleep(Duration::from_millis(u64::from(TIMEOUT_MS) + 100));
        }
        let seconds = self.timeout.as_secs();
        last.with_context(|| match heard {
            0 => format!("timed out: no reply to {TRIES} requests, {seconds} s each; check the port, the wiring and the firmware"),
            _ => format!("timed out: it sent {heard} bytes, and no reply among them; it must run halfwin's service at {BAUD} baud"),
        })
    }

    /// Skips whatever comes before a reply.
    fn listen(&mut self, heard: &mut usize) -> Result<Option<Reply>> {
        let (mut recent, start) = ([0; Reply::LEN], Instant::now());
        while start.elapsed() < self.timeout {
            recent.rotate_left(1);
            match self.port.read_exact(&mut recent[Reply::LEN - 1..]) {
                Err(error) if error.kind() == ErrorKind::TimedOut => break,
                other => other.map_err(|error| self.explain(error))?,
            }
            *heard += 1;
            if let Some(reply) = Reply::from_bytes(&recent) {
                return Ok(Some(reply));
            }
        }
        Ok(None)
    }

    fn read(&mut self, bytes: &mut [u8]) -> Result<()> {
        self.port
            .read_exact(bytes)
            .map_err(|error| self.explain(error))
    }

    /// Also keeps a vanished board from looking like a closed pipe, which would end quietly.
    fn explain(&self, error: io::Error) -> anyhow::Error {
        match error.kind() {
            ErrorKind::TimedOut => {
                anyhow!("timed out: it fell silent for {} s", self.timeout.as_secs())
            }
            _ => anyhow!("the port failed: {error}"),
        }
    }
}
