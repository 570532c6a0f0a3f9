//! A routine that moves nothing, and shows each line with the ones above and below it.

use fixed::types::U24F8;

use super::arrival::Arrival;
use super::edges::replicate;
use super::engine::Engine;
use super::extent::Extent;
use super::layout::Layout;
use super::routine::{Plan, Routine};
use super::rows::Rows;
use crate::codec::Codec;
use crate::config::Lines;
use crate::error::{ConfigError, LineError};
use crate::format::Format;
use crate::invariant::Assured;

const PLAN: Plan<Gather> = Plan {
    extent: Extent {
        lag: 1,
        trail: 1,
        ..Extent::NONE
    },
    routine: Gather,
};

/// Gives each new row its left and right neighbours.
struct Gather;

impl Routine for Gather {
    fn run(&mut self, arrival: Arrival<'_>, rows: &mut Rows<'_>) {
        for plane in arrival
            .layout
            .planes()
            .iter()
            .filter(|plane| plane.filtered)
        {
            replicate(plane, rows, arrival.behind(0));
        }
    }
}

pub(crate) struct Windows<'a> {
    memory: &'a mut [U24F8],
    engine: Engine<Gather>,
}

impl<'a> Windows<'a> {
    /// Samples have 8 fraction bits.
    pub(crate) const fn lines(width: usize, format: Format, maxval: u16) -> Lines {
        Lines {
            width,
            format,
            maxval,
            fraction_bits: 8,
            luma_only: false,
            simd: None,
        }
    }

    pub(crate) const fn buffer_len(lines: &Lines) -> usize {
        Layout::new(lines, PLAN.extent).buffer_len()
    }

    /// It is inlined for the same reasons as a [`Config`](crate::Config)'s plan.
    #[cfg_attr(feature = "std", inline(never))]
    #[cfg_attr(not(feature = "std"), inline(always))]
    pub(crate) fn new(lines: Lines, memory: &'a mut [U24F8]) -> Result<Self, ConfigError> {
        let codec = Codec::select::<u32, false>(&lines);
        lines.check()?;
        let engine =
            Engine::new::<U24F8>(&lines, PLAN, codec, memory.as_ptr().addr(), memory.len())?;
        Ok(Self { memory, engine })
    }

    /// Whether there are new [`rows`](Self::rows).
    pub(crate) fn push(&mut self, line: &[u8]) -> Result<bool, LineError> {
        self.engine
            .push(bytemuck::must_cast_slice_mut(self.memory), line)
    }

    /// Ends the frame. Returns whether there are new [`rows`](Self::rows).
    pub(crate) fn flush(&mut self) -> bool {
        self.engine
            .drain(bytemuck::must_cast_slice_mut(self.memory))
    }

    pub(crate) fn reset(&mut self) {
        self.engine.reset();
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.engine.is_idle()
    }

    /// The first channel's three rows, each from its left neighbour on.
    pub(crate) fn rows(&self) -> [&[u32]; 3] {
        let (arrival, first) = (
            self.engine.last_arrival(),
            self.engine.skip >> self.engine.shift,
        );
        let samples: &[u32] = bytemuck::must_cast_slice(self.memory);
        [2, 1, 0].map(|back| samples.get(first + arrival.nearest(back) - 1..).assured())
    }
}
