//! A stream that moves nothing, and shows each line with the ones above and below it.

use fixed::types::U24F8;

use super::Engine;
use crate::config::Config;
use crate::error::{ConfigError, LineError};
use crate::format::Format;
use crate::kernel::Kernel;
use crate::sample::words;

pub(crate) struct Windows<'a> {
    memory: &'a mut [U24F8],
    engine: Engine,
}

impl<'a> Windows<'a> {
    /// Samples have 8 fraction bits. The kernel plays no part.
    pub(crate) const fn config(width: usize, format: Format, maxval: u16) -> Config {
        Config::new(Kernel::Wmc, width)
            .format(format)
            .maxval(maxval)
            .iterations(1)
            .fraction_bits(8)
    }

    #[inline(always)]
    pub(crate) fn new(config: Config, memory: &'a mut [U24F8]) -> Result<Self, ConfigError> {
        let engine = Engine::new::<U24F8>(&config, memory.as_ptr().addr(), memory.len())?.still();
        Ok(Self { memory, engine })
    }

    /// Whether there are new [`rows`](Self::rows).
    pub(crate) fn push(&mut self, line: &[u8]) -> Result<bool, LineError> {
        let memory = bytemuck::must_cast_slice_mut(self.memory);
        Ok(self.engine.push(memory, line)?.is_some())
    }

    /// Ends the frame. Returns whether there are new [`rows`](Self::rows).
    pub(crate) fn flush(&mut self) -> bool {
        let memory = bytemuck::must_cast_slice_mut(self.memory);
        self.engine.flush(memory).is_some()
    }

    pub(crate) fn reset(&mut self) {
        self.engine.reset();
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.engine.is_idle()
    }

    /// The first channel's three rows, each from its left neighbour on.
    pub(crate) fn rows(&self) -> [&[u32]; 3] {
        self.engine
            .window(bytemuck::must_cast_slice(self.memory))
            .map(words)
    }
}
