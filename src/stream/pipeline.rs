//! Lines in and lines out: an engine whose finished rows are packed again.

use core::fmt;

use super::engine::Engine;
use super::routine::{Plan, Routine};
use crate::codec::{Codec, CopyFn};
use crate::config::Lines;
use crate::error::{ConfigError, LineError};
use crate::invariant::{Assured, broken};
use crate::sample::Unit;

/// A filter, apart from who owns its memory.
pub(crate) struct Pipeline<R> {
    pub(crate) engine: Engine<R>,
    pack: CopyFn,
}

impl<R: Routine> Pipeline<R> {
    /// As [`Engine::new`].
    #[inline(always)]
    pub(crate) fn new<S>(
        lines: &Lines,
        plan: Plan<R>,
        codec: Codec,
        address: usize,
        len: usize,
    ) -> Result<Self, ConfigError> {
        Ok(Self {
            engine: Engine::new::<S>(lines, plan, codec, address, len)?,
            pack: codec.pack,
        })
    }

    pub(crate) fn push<'m>(
        &mut self,
        memory: &'m mut [u8],
        line: &[u8],
    ) -> Result<Option<&'m [u8]>, LineError> {
        Ok(self.engine.push(memory, line)?.then(|| self.output(memory)))
    }

    pub(crate) fn flush<'m>(&mut self, memory: &'m mut [u8]) -> Option<&'m [u8]> {
        self.engine.drain(memory).then(|| self.output(memory))
    }

    /// Pushes `line`, or without one flushes. Returns whether that wrote a line to `output`.
    pub(crate) fn step_into<T: Unit>(
        &mut self,
        memory: &mut [u8],
        line: Option<&[T]>,
        output: &mut [T],
    ) -> Result<bool, LineError> {
        let output = bytemuck::must_cast_slice_mut(output);
        self.engine.check_length(output)?;
        let finished = match line {
            Some(line) => self.engine.push(memory, bytemuck::must_cast_slice(line))?,
            None => self.engine.drain(memory),
        };
        if finished {
            self.pack(memory, Some(output));
        }
        Ok(finished)
    }

    /// Packs the row that was last finished into `line`, or else into the memory's own line.
    #[inline(always)]
    pub(crate) fn pack<'m>(&self, memory: &'m mut [u8], line: Option<&'m mut [u8]>) -> &'m [u8] {
        let engine = &self.engine;
        let Some((rows, own)) = engine.split(memory) else {
            return broken();
        };
        let (row, line) = (
            rows.get(engine.finished_row()..).assured(),
            line.unwrap_or(own),
        );
        (self.pack)(engine.simd, engine.layout.planes(), row, line);
        line
    }

    #[inline(never)]
    fn output<'m>(&self, memory: &'m mut [u8]) -> &'m [u8] {
        self.pack(memory, None)
    }

    /// Shows the state of the filter whose type is called `name`.
    pub(crate) fn debug(&self, name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(name)
            .field("line_bytes", &self.engine.line_bytes())
            .field("latency", &self.engine.latency())
            .field("idle", &self.engine.is_idle())
            .finish_non_exhaustive()
    }
}
