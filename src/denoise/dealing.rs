//! What a denoiser remembers, on several threads.
//!
//! Each band has its own history, which also covers its margins. Those come out wrong, so before each frame
//! they are copied from the neighbours. Columns are measured once, before the bands start.

use core::ops::Range;
use std::vec::Vec;

use crate::config::Denoise;
use crate::error::{ConfigError, FrameError};
use crate::frame::{Frame, Member, Recipe, Span, Team};
use crate::invariant::Assured;
use crate::stream::{Chain, History, Pipeline, Routine, on_heap};

/// One band's history.
#[derive(Default)]
pub(crate) struct Share {
    bytes: Vec<u8>,
    /// The frame's height, and the lines of it that this has.
    lines: (usize, Range<usize>),
}

impl AsMut<[u8]> for Share {
    fn as_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }
}

fn history(member: &mut Member<Denoise>) -> &mut History<Share> {
    &mut member.0.engine.routine.history
}

impl Team<Denoise> {
    pub(crate) fn forget(&mut self) {
        for member in &mut self.members {
            member.0.engine.routine.forget();
        }
    }

    /// In the last frame.
    pub(crate) fn specks_mended(&self) -> u32 {
        let bands = self
            .members
            .iter()
            .map(|member| member.0.engine.routine.state.mended);
        bands.fold(0, u32::saturating_add)
    }
}

impl Recipe for Denoise {
    type Routine = Chain<History<Share>>;

    fn on_heap(self) -> Result<Member<Self>, ConfigError> {
        self.check()?;
        let rows = on_heap(self.buffer_len().div_ceil(2))?;
        let history = History::new(Share::default(), self.history_len(1));
        Ok((
            self.pipeline(rows.as_ptr().addr(), 2 * rows.len(), history)?,
            rows,
        ))
    }

    fn margin(self) -> (usize, usize) {
        Denoise::margin(&self)
    }

    fn deal(
        self,
        bands: &mut [Member<Self>],
        spans: impl Iterator<Item = Span> + Clone,
        frame: Frame<'_>,
    ) -> Result<(), FrameError> {
        self.deal_histories(bands, spans)?;
        for (pipeline, _) in &mut *bands {
            // A short frame leaves some bands idle.
            pipeline.engine.routine.state.mended = 0;
            pipeline.engine.routine.state.measure_ahead();
        }
        if let ([(first, memory), others @ ..], true) = (bands, self.stripes.has_columns()) {
            frame.show(&mut first.engine, bytemuck::must_cast_slice_mut(memory));
            let known = self.columns(first, memory);
            for (other, memory) in others {
                self.columns(other, memory).copy_from_slice(known);
            }
        }
        Ok(())
    }
}

impl Denoise {
    fn columns<'m>(self, pipeline: &Pipeline<impl Routine>, memory: &'m mut [u32]) -> &'m mut [u8] {
        let rows = pipeline.engine.split(bytemuck::must_cast_slice_mut(memory));
        rows.and_then(|(rows, _)| rows.get_mut(self.column_bytes()))
            .assured()
    }

    fn deal_histories(
        self,
        bands: &mut [Member<Self>],
        spans: impl Iterator<Item = Span> + Clone,
    ) -> Result<(), FrameError> {
        let len = self.history_len(1);
        if len == 0 {
            return Ok(());
        }
        let height = spans.clone().last().map_or(0, |[_, own, _]| own.end);
        // A band that did not finish its own lines was forgotten, or broken off.
        let is_whole = bands
            .iter_mut()
            .zip(spans.clone())
            .all(|(band, [above, own, below])| {
                let history = history(band);
                history.bytes.lines == (height, above.start..below.end)
                    && history.ledger.written >= own.end - above.start
            });
        for (band, [above, _, below]) in bands.iter_mut().zip(spans.clone()) {
            let (share, lines) = (&mut history(band).bytes, above.start..below.end);
            let bytes = lines.len().saturating_mul(len);
            if share.bytes.len() != bytes {
                *share = Share::default();
                share.bytes = bytemuck::try_zeroed_vec(bytes)
                    .map_err(|()| FrameError::OutOfMemory { bytes })?;
            }
            share.lines = (height, lines.clone());
            history(band).ledger.written = if is_whole { lines.len() } else { 0 };
            if !band.0.engine.routine.holds(lines.len()) {
                return Err(FrameError::OutOfMemory { bytes });
            }
        }
        let borders = spans.clone().zip(spans.skip(1)).enumerate();
        for (index, ([_, _, below], [above, _, _])) in borders.filter(|_| is_whole) {
            if let Ok(pair) = bands.get_disjoint_mut([index, index + 1]) {
                let [upper, lower] = pair.map(|band| &mut history(band).bytes);
                lower
                    .part(&above, len)
                    .copy_from_slice(upper.part(&above, len));
                upper
                    .part(&below, len)
                    .copy_from_slice(lower.part(&below, len));
            }
        }
        Ok(())
    }
}

impl Share {
    /// Some of its lines of the frame, each of `len` bytes.
    fn part(&mut self, lines: &Range<usize>, len: usize) -> &mut [u8] {
        &mut self.bytes[(lines.start - self.lines.1.start) * len..][..lines.len() * len]
    }
}
