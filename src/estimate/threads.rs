//! A frame's noise, measured on several threads.

use std::sync::{Mutex, PoisonError};

use super::blocks::{Band, SIDE, STRIP};
use super::{Census, Estimator, Histogram};
use crate::error::FrameError;
use crate::frame::{Crew, Frame};

/// A thread gets at least this many bands.
const LEAST_BANDS: usize = 4;

impl Estimator {
    /// As [`push_frame`](Self::push_frame) on a new estimator, with the same result.
    pub(crate) fn share_frame(
        &mut self,
        crew: &mut Crew,
        frame: Frame<'_>,
    ) -> Result<(), FrameError> {
        let rows = SIDE * self.lines.format.line_period();
        // A mosaic's band is whole without its last line.
        let bands = frame.height.div_ceil(rows / SIDE) / SIDE;
        let count = crew.threads().min(bands / LEAST_BANDS);
        // The order of the blocks matters only once there are too many to count.
        if count <= 1 || bands > Histogram::CAPACITY as usize / (STRIP / SIDE) {
            return self.push_frame(frame);
        }
        let (len, total) = (self.check_frame(frame)?, Mutex::new(Census::EMPTY));
        crew.share(count, 0..count, |part| {
            let [first, end] = [part, part + 1].map(|part| part * bands / count);
            let mut own = Self {
                band: Band::EMPTY,
                census: Census::EMPTY,
                ..*self
            };
            (0..first).for_each(|_| own.move_strip());
            (first * rows..frame.height.min(end * rows))
                .for_each(|row| own.take(frame.line(row, len)));
            total
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .merge(&own.census);
        });
        self.census = total.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(())
    }
}

impl Census {
    fn merge(&mut self, other: &Self) {
        self.clear
            .iter_mut()
            .zip(&other.clear)
            .for_each(|(scale, more)| scale.merge(more));
        self.clipped.merge(&other.clipped);
        self.flat += other.flat;
        self.darkest = self.darkest.min(other.darkest);
    }
}
