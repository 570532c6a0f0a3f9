//! Moves frames from input to output, in memory that depends on neither height nor length.

use std::collections::VecDeque;

use anyhow::{Context, Result, anyhow};
use halfwin::FrameMut;
use halfwin::video::Role;

use super::source::{EndsEarly, Frame, Source};
use super::{Plane, raw};
use crate::filters::Worker;
use crate::input::Input;
use crate::output::Output;

/// A frame up to this size is read whole, so that threads can share it and a truncated one is
/// never written. 4K in RGB or in 10-bit 4:2:0 just fits. Larger frames go a line at a time.
const WHOLE_FRAME_BYTES: usize = 24 << 20;

struct Pump<'a> {
    input: &'a mut Input,
    output: &'a mut Output,
    worker: Worker,
    buffer: Vec<u8>,
    /// Whole frames written.
    frames: usize,
}

/// Writes `preamble`, then every frame. After a fault, the whole frames before it are delivered.
pub fn pump(
    source: &Source,
    preamble: &[u8],
    mut input: Input,
    mut output: Output,
    worker: Worker,
) -> Result<()> {
    output.put(preamble)?;
    let mut pump = Pump {
        input: &mut input,
        output: &mut output,
        worker,
        buffer: Vec::new(),
        frames: 0,
    };
    let result = pump.run(source);
    let Pump { frames, worker, .. } = pump;
    worker.finish();
    let advise = |error: anyhow::Error| match (source, error.downcast_ref()) {
        (
            Source::Raw(planes),
            Some(&EndsEarly {
                expected,
                found: found @ 1..,
            }),
        ) => {
            anyhow!(
                "{error}; {}",
                raw::suggest_padding(planes, frames as u64 * expected as u64 + found as u64)
            )
        }
        _ => error,
    };
    output.end(
        result
            .map_err(advise)
            .with_context(|| format!("frame {} of {}", frames + 1, input.name)),
    )
}

impl Pump<'_> {
    fn run(&mut self, source: &Source) -> Result<()> {
        while let Some(frame) = source.next_frame(&mut self.input.reader)? {
            if frame.len() <= WHOLE_FRAME_BYTES || self.worker.is_apart() || self.worker.remembers()
            {
                self.whole(&frame)?;
            } else {
                self.by_lines(&frame)?;
            }
            self.frames += 1;
        }
        match source {
            Source::Raw(planes) if self.frames == 0 => Err(anyhow!(EndsEarly {
                expected: planes.iter().map(Plane::len).sum(),
                found: 0
            })),
            _ => Ok(()),
        }
    }

    /// Starts the bar on `len` bytes that lie `offset` into a frame, of which `written` have gone out.
    /// A pipe's bar shows one frame.
    fn begin(&self, frame: &Frame, offset: usize, len: usize, written: usize) {
        let (before, total) = self.input.len.map_or((0, frame.len() as u64), |total| {
            (self.output.written() - written as u64, total)
        });
        let share = |bytes: usize| (before + bytes as u64) as f64 / total as f64;
        self.worker
            .progress
            .begin(share(offset), share(offset + len), || {
                format!("frame {}", self.frames + 1)
            });
    }

    /// Shows the worker `bytes`, which are all of the frame or the top of its main plane.
    fn start(&mut self, frame: &Frame, mut bytes: &[u8]) -> Result<()> {
        let mut planes = frame.planes.iter().map(|plane| {
            let own;
            (own, bytes) = bytes.split_at(plane.len().min(bytes.len()));
            (
                plane.lines,
                halfwin::Frame::new(own, own.len() / plane.stride, plane.stride),
                own.len(),
            )
        });
        let (lines, pixels, _) = planes.next().context("the frame has no plane")?;
        let chroma = planes.filter(|&(lines, _, len)| lines.role == Role::Chroma && len > 0);
        let (shapes, chroma): (Vec<_>, Vec<_>) =
            chroma.map(|(lines, pixels, _)| (lines, pixels)).unzip();
        let chroma = shapes.first().map(|&lines| (lines, &chroma[..]));
        self.worker
            .start_frame((lines, pixels), chroma, frame.fields > 1)
    }

    fn whole(&mut self, frame: &Frame) -> Result<()> {
        let (mut bytes, mut offset) = (std::mem::take(&mut self.buffer), 0);
        frame.read(&mut self.input.reader, &mut bytes)?;
        frame.planes.iter().try_fold(0, |offset, plane| {
            plane.align(&mut bytes[offset..][..plane.len()], false)?;
            anyhow::Ok(offset + plane.len())
        })?;
        let mut channels = self.worker.is_apart().then_some(0);
        if channels.is_none() {
            self.start(frame, &bytes)?;
        }
        for plane in &frame.planes {
            let lines = &mut bytes[offset..][..plane.len()];
            self.begin(frame, offset, plane.len(), 0);
            match &mut channels {
                Some(count) => {
                    *count = self.worker.apart(
                        *count,
                        plane.lines,
                        (lines, plane.stride),
                        frame.fields > 1,
                    )?
                }
                None => self.worker.plane(
                    plane.lines,
                    FrameMut::new(lines, plane.height, plane.stride),
                )?,
            }
            plane.align(lines, true)?;
            offset += plane.len();
        }
        self.output.write_frame(&[&frame.header, &bytes])?;
        self.buffer = bytes;
        Ok(())
    }

    /// Replaces `bytes` with the next `count` lines of `plane`, which start `offset` into the frame.
    fn read_lines(
        &mut self,
        frame: &Frame,
        plane: &Plane,
        offset: usize,
        count: usize,
        bytes: &mut Vec<u8>,
    ) -> Result<()> {
        frame
            .encoding
            .read(&mut self.input.reader, count * plane.stride, bytes)?;
        if bytes.len() < count * plane.stride {
            frame.check_len(offset + bytes.len())?;
        }
        plane.align(bytes, false)
    }

    fn by_lines(&mut self, frame: &Frame) -> Result<()> {
        // The noise has to be known before the first line, so it is measured on as many as fit in memory.
        let (main, mut top) = (frame.planes[0], std::mem::take(&mut self.buffer));
        let seen = if self.worker.measures() {
            WHOLE_FRAME_BYTES / main.stride
        } else {
            1
        };
        self.read_lines(frame, &main, 0, seen.clamp(1, main.height), &mut top)?;
        self.start(frame, &top)?;
        let (mut held, mut offset) = (top.chunks(main.stride), 0);

        self.output.put(&frame.header)?;
        for plane in &frame.planes {
            self.begin(frame, offset, plane.len(), offset);
            let mut streams = (0..frame.fields)
                .map(|_| self.worker.stream(plane.lines))
                .collect::<Result<Vec<_>>>()?;
            // Each line waits here, with its padding, for its filtered pixels.
            let mut waiting = VecDeque::new();
            let (len, mut done) = (plane.lines.bytes(), 0);
            while done < plane.height {
                let row = done + waiting.len();
                let finished = if row < plane.height {
                    let mut line = held.next().unwrap_or_default().to_vec();
                    if line.is_empty() {
                        self.read_lines(frame, plane, offset, 1, &mut line)?;
                    }
                    offset += plane.stride;
                    let finished = streams[row % frame.fields]
                        .push(&line[..len])
                        .with_context(|| format!("line {row}"))?;
                    waiting.push_back(line);
                    finished
                } else {
                    Some(
                        streams[done % frame.fields]
                            .flush()
                            .context("a line was lost")?,
                    )
                };
                // The fields have one latency, so their lines finish in the order in which they came.
                if let Some((pixels, mut line)) =
                    finished.and_then(|pixels| Some((pixels, waiting.pop_front()?)))
                {
                    line[..len].copy_from_slice(pixels);
                    plane.align(&mut line, true)?;
                    self.output.put(&line)?;
                    done += 1;
                    self.worker.progress.set(done, plane.height);
                }
            }
            for stream in streams {
                self.worker.mended += u64::from(stream.specks_mended());
            }
        }
        self.output.write_frame(&[])
    }
}
