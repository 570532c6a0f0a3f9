//! The samples round a run of pixels that lie two columns apart, sorted into lanes.

use fixed::types::I16F16;

use super::{Shape, sample};
use crate::invariant::Assured;

/// Windows in a run.
pub(super) const LANES: usize = 32;

/// For each of the nine places in a window, its sample in every window of a run.
pub(super) type Windows<'a> = [&'a [u32; LANES]; 9];

/// Every second sample of a row.
pub(super) type Half = [u32; LANES + 1];

/// One row, for a run that starts at column `x`. The border is replicated.
#[derive(Clone, Copy)]
pub(super) struct Row {
    /// From column `x - 2`, so these are the run's pixels and the one before them.
    pub(super) own: Half,
    /// From column `x - 1`.
    pub(super) between: Half,
}

pub(super) fn early(half: &Half) -> &[u32; LANES] {
    half.first_chunk().unwrap_or(&[0; LANES])
}

pub(super) fn late(half: &Half) -> &[u32; LANES] {
    half.last_chunk().unwrap_or(&[0; LANES])
}

impl Row {
    /// The left, middle and right of the windows on the run's pixels.
    #[inline(always)]
    pub(super) fn centres(&self) -> [&[u32; LANES]; 3] {
        [early(&self.between), late(&self.own), late(&self.between)]
    }
}

#[inline(always)]
pub(super) fn windows([[a, b, c], [d, u, e], [f, g, h]]: [[&[u32; LANES]; 3]; 3]) -> Windows<'_> {
    [a, b, c, d, u, e, f, g, h]
}

/// The run's own row is the middle one.
pub(super) struct Patch<const ROWS: usize>(pub(super) [Row; ROWS]);

impl<const ROWS: usize> Patch<ROWS> {
    /// `levels` starts at row `first` of the image.
    #[inline(always)]
    pub(super) fn read(shape: Shape, levels: &[I16F16], first: usize, x: usize, y: usize) -> Self {
        let mut rows = [Row {
            own: [0; _],
            between: [0; _],
        }; ROWS];
        for (index, row) in rows.iter_mut().enumerate() {
            let y = (y + index).saturating_sub(ROWS / 2).min(shape.height - 1);
            let line = levels
                .get((y - first) * shape.width..)
                .and_then(|rest| rest.get(..shape.width))
                .assured();
            let mut padded;
            let inside = x
                .checked_sub(2)
                .and_then(|start| line.get(start..)?.first_chunk());
            let span: &[I16F16; 2 * (LANES + 1)] = if let Some(span) = inside {
                span
            } else {
                padded = [I16F16::ZERO; _];
                for (level, column) in padded.iter_mut().zip(x..) {
                    *level = line
                        .get(column.saturating_sub(2).min(shape.width - 1))
                        .copied()
                        .assured();
                }
                &padded
            };
            for (lane, &[own, between]) in span.as_chunks().0.iter().enumerate() {
                (row.own[lane], row.between[lane]) = (sample(own), sample(between));
            }
        }
        Self(rows)
    }

    /// The windows on the run's columns, in the row with this index.
    #[inline(always)]
    pub(super) fn centres(&self, row: usize) -> Windows<'_> {
        windows([
            self.0[row - 1].centres(),
            self.0[row].centres(),
            self.0[row + 1].centres(),
        ])
    }
}
