//! Moves frames from input to output, in memory that depends on neither height nor length.

use std::collections::VecDeque;

use anyhow::{Context, Result, anyhow, ensure};
use halfwin::FrameMut;

use super::{Frame, Plane, Source};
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
    /// Whole frames written, and their bytes with all headers.
    frames: usize,
    written: u64,
}

/// Writes `preamble`, then every frame. After a fault, the whole frames before it are delivered.
pub fn pump(
    source: &Source,
    preamble: &[u8],
    mut input: Input,
    mut output: Output,
    worker: Worker,
) -> Result<()> {
    output.write(preamble)?;
    let mut pump = Pump {
        input: &mut input,
        output: &mut output,
        worker,
        buffer: Vec::new(),
        frames: 0,
        written: preamble.len() as u64,
    };
    let result = pump.run(source);
    let Pump {
        frames,
        written,
        worker,
        ..
    } = pump;
    worker.finish();
    let Err(error) = result else {
        return output.finish();
    };
    let error = error.context(format!("frame {} of {}", frames + 1, input.name));
    if frames > 0
        && !crate::messages::is_closed_pipe(&error)
        && let Some(place) = output.salvage(written)
    {
        return Err(anyhow!(
            "{error:#}; the whole frames before it ({frames}) are in {place}"
        ));
    }
    Err(error)
}

impl Pump<'_> {
    fn run(&mut self, source: &Source) -> Result<()> {
        while let Some(frame) = source.next_frame(&mut self.input.reader)? {
            let len = frame_len(&frame.planes);
            if len <= WHOLE_FRAME_BYTES {
                self.whole(&frame, len)?;
            } else {
                self.by_lines(&frame, len)?;
            }
            self.output.flush()?;
            self.frames += 1;
            self.written += (frame.header.len() + len) as u64;
        }
        match source {
            Source::Raw(planes) if self.frames == 0 => check_len(frame_len(planes), 0),
            _ => Ok(()),
        }
    }

    /// Starts the bar on a plane `offset` bytes into a frame of `len`. A pipe's bar shows one frame.
    fn begin(&self, plane: &Plane, offset: usize, len: usize) {
        let (before, total) = self
            .input
            .len
            .map_or((0, len as u64), |total| (self.written, total));
        let share = |bytes: usize| (before + bytes as u64) as f64 / total as f64;
        self.worker
            .progress
            .begin(share(offset), share(offset + plane.len()), || {
                format!("frame {}", self.frames + 1)
            });
    }

    fn whole(&mut self, frame: &Frame, len: usize) -> Result<()> {
        frame
            .encoding
            .read(&mut self.input.reader, len, &mut self.buffer)?;
        check_len(len, self.buffer.len())?;
        let (main, mut offset) = (frame.planes[0], 0);
        self.worker.start_frame(
            main.lines,
            halfwin::Frame::new(&self.buffer, main.height, main.stride),
        )?;
        for plane in &frame.planes {
            self.begin(plane, offset, len);
            let pixels = FrameMut::new(&mut self.buffer[offset..], plane.height, plane.stride);
            self.worker.plane(plane.lines, pixels)?;
            offset += plane.len();
        }
        self.output.write(&frame.header)?;
        self.output.write(&self.buffer)
    }

    fn by_lines(&mut self, frame: &Frame, len: usize) -> Result<()> {
        // The noise has to be known before the first line, so it is measured on as many as fit in memory.
        let main = frame.planes[0];
        let seen = if self.worker.measures() {
            (WHOLE_FRAME_BYTES / main.stride).clamp(1, main.height)
        } else {
            1
        };
        let mut top = std::mem::take(&mut self.buffer);
        frame
            .encoding
            .read(&mut self.input.reader, seen * main.stride, &mut top)?;
        if top.len() < seen * main.stride {
            return check_len(len, top.len());
        }
        self.worker
            .start_frame(main.lines, halfwin::Frame::new(&top, seen, main.stride))?;
        let mut held = top.chunks(main.stride);

        self.output.write(&frame.header)?;
        let mut offset = 0;
        for plane in &frame.planes {
            self.begin(plane, offset, len);
            let mut stream = self.worker.stream(plane.lines)?;
            // Each line's padding waits for the line to come out.
            let mut paddings = VecDeque::new();
            let mut emit = |line: &[u8], padding: Option<Vec<u8>>| {
                self.output.write(line)?;
                self.output.write(&padding.unwrap_or_default())
            };
            for row in 0..plane.height {
                let bytes = match held.next() {
                    Some(bytes) => bytes,
                    None => {
                        frame.encoding.read(
                            &mut self.input.reader,
                            plane.stride,
                            &mut self.buffer,
                        )?;
                        &self.buffer
                    }
                };
                offset += bytes.len();
                if bytes.len() < plane.stride {
                    return check_len(len, offset);
                }
                let (line, padding) = bytes.split_at(plane.lines.bytes());
                paddings.push_back(padding.to_vec());
                if let Some(line) = stream.push(line).with_context(|| format!("line {row}"))? {
                    emit(line, paddings.pop_front())?;
                }
                self.worker.progress.set(row + 1, plane.height);
            }
            while let Some(line) = stream.flush() {
                emit(line, paddings.pop_front())?;
            }
        }
        Ok(())
    }
}

fn frame_len(planes: &[Plane]) -> usize {
    planes.iter().map(Plane::len).fold(0, usize::saturating_add)
}

fn check_len(expected: usize, found: usize) -> Result<()> {
    ensure!(
        expected == found,
        "the input ends early: expected {expected} bytes, found {found}"
    );
    Ok(())
}
