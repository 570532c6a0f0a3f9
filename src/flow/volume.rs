//! The flow in three dimensions, a slice at a time.

use core::fmt;

use fixed::types::I16F16;

use crate::config::Config;
use crate::error::{ConfigError, LineError};
use crate::invariant::Assured;
use crate::kernel::Flow;
use crate::row::rate::{self, Derivatives};
use crate::row::{self, Pace};
use crate::sample::{WHITE, sample};

/// One time step of a [`Flow`] through a grey volume, from a buffer of three slices.
///
/// Values are grey levels from 0 to 255, and others are clamped. Voxels are taken to be cubes, and
/// the border is replicated. For more steps, chain several or repeat this one.
///
/// ```
/// use halfwin::{Flow, I16F16, VolumeFlow};
///
/// let mut buffer = [I16F16::ZERO; 3 * 4];
/// let mut flow = VolumeFlow::new(Flow::DENOISE, 2, 2, &mut buffer)?;
/// let mut slice = [I16F16::from_num(10); 4];
/// assert!(!flow.push(&mut slice)?);
/// slice = [I16F16::from_num(14); 4];
/// assert!(flow.push(&mut slice)?); // It now holds the first slice, moved.
/// assert!(slice[0] > 10);
/// assert!(flow.flush(&mut slice)?);
/// assert!(slice[0] < 14);
/// # Ok::<(), Box<dyn core::error::Error>>(())
/// ```
pub struct VolumeFlow<'a> {
    pace: Pace,
    width: usize,
    /// The oldest first.
    slices: [&'a mut [I16F16]; 3],
    /// How many of those are of this volume.
    held: usize,
}

impl<'a> VolumeFlow<'a> {
    /// `buffer` needs `3 * width * height` values. The time step must be at most 1/6.
    pub fn new(
        flow: Flow,
        width: usize,
        height: usize,
        buffer: &'a mut [I16F16],
    ) -> Result<Self, ConfigError> {
        if !(1..=Config::MAX_WIDTH).contains(&width) {
            return Err(ConfigError::Width { width });
        }
        // 1/6, rounded up.
        if flow.time_step.to_bits() > 10923 {
            return Err(ConfigError::TimeStep);
        }
        let len = width.saturating_mul(height);
        let short = ConfigError::BufferTooSmall {
            needed: len.saturating_mul(3),
            found: buffer.len(),
        };
        let (first, rest) = buffer.split_at_mut_checked(len).ok_or(short)?;
        let (second, rest) = rest.split_at_mut_checked(len).ok_or(short)?;
        let slices = [first, second, rest.get_mut(..len).ok_or(short)?];
        Ok(Self {
            pace: Pace::new([flow.k, flow.time_step], WHITE, 16),
            width,
            slices,
            held: 0,
        })
    }

    /// Takes the next slice. From the second on, replaces it with the one before, moved, and returns true.
    pub fn push(&mut self, slice: &mut [I16F16]) -> Result<bool, LineError> {
        self.check(slice)?;
        self.slices.rotate_left(1);
        self.slices[2]
            .iter_mut()
            .zip(&*slice)
            .for_each(|(to, from)| *to = *from);
        self.held = 3.min(self.held + 1);
        if self.held > 1 {
            let [oldest, centre, newest] = &self.slices;
            self.step(
                [if self.held == 3 { oldest } else { centre }, centre, newest],
                slice,
            );
        }
        Ok(self.held > 1)
    }

    /// Ends the volume, and fills `slice` with its last one, moved. Returns false if it had none.
    pub fn flush(&mut self, slice: &mut [I16F16]) -> Result<bool, LineError> {
        self.check(slice)?;
        let (held, [_, before, last]) = (core::mem::take(&mut self.held), &self.slices);
        if held > 0 {
            self.step([if held > 1 { before } else { last }, last, last], slice);
        }
        Ok(held > 0)
    }

    fn check(&self, slice: &[I16F16]) -> Result<(), LineError> {
        let (expected, found) = (size_of_val(self.slices[0]), size_of_val(slice));
        if found == expected {
            Ok(())
        } else {
            Err(LineError::Length { expected, found })
        }
    }

    fn step(&self, slices: [&[I16F16]; 3], output: &mut [I16F16]) {
        let (width, len) = (self.width, output.len());
        for (line, start) in output.chunks_mut(width).zip((0..len).step_by(width)) {
            let ys = [
                start.saturating_sub(width),
                start,
                (start + width).min(len - width),
            ];
            for (x, moved) in line.iter_mut().enumerate() {
                let xs = [x.saturating_sub(1), x, (x + 1).min(width - 1)];
                let at = |slice: &[I16F16], index| {
                    slice
                        .get(index)
                        .map(|&level| sample(level) as f32)
                        .assured()
                };
                let planes = [
                    ys.map(|y| xs.map(|x| at(slices[1], y + x))),
                    slices.map(|slice| xs.map(|x| at(slice, start + x))),
                    slices.map(|slice| ys.map(|y| at(slice, y + x))),
                ];
                let change =
                    rate::volume(planes.map(Derivatives::of), self.pace.k) * self.pace.time;
                *moved = I16F16::from_bits(row::advance(planes[0][1][1], change, WHITE) as i32);
            }
        }
    }
}

impl fmt::Debug for VolumeFlow<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("VolumeFlow")
            .field("width", &self.width)
            .field("held", &self.held)
            .finish_non_exhaustive()
    }
}
