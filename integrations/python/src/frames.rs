//! Whole frames: single pictures, and those of a video.

use std::num::NonZeroUsize;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use halfwin::video::{self, Lines, Processor};
use halfwin::{Frame, FrameMut, Pattern};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;

use crate::errors::{invalid, refused};
use crate::settings::{Filter, Shape};

pub type Bytes<'py> = Bound<'py, PyArray1<u8>>;

/// Processors that no call is using, with their thread counts. They keep their threads and rows.
static IDLE: Mutex<Vec<(NonZeroUsize, Processor)>> = Mutex::new(Vec::new());
const MOST_IDLE: usize = 8;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn frame(lines: Lines, bytes: &[u8]) -> Frame<'_> {
    Frame::new(bytes, bytes.len() / lines.bytes().max(1), lines.bytes())
}

pub fn warning(pattern: Option<Pattern>) -> Option<String> {
    pattern.map(|pattern| pattern.warning("bayer=True").to_string())
}

fn counted(threads: Option<i64>) -> PyResult<NonZeroUsize> {
    static CORES: OnceLock<NonZeroUsize> = OnceLock::new();
    match threads {
        None => Ok(*CORES
            .get_or_init(|| std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN))),
        Some(count) => usize::try_from(count)
            .ok()
            .and_then(NonZeroUsize::new)
            .ok_or_else(|| invalid("threads must be at least 1")),
    }
}

/// Without an `input`, filters the output where it lies.
fn next(
    processor: &mut Processor,
    shape: Shape,
    input: Option<Bytes<'_>>,
    output: Bytes<'_>,
) -> PyResult<()> {
    let (py, lines) = (output.py(), shape.lines()?);
    let (input, mut output) = (
        input.map(|input| input.try_readonly()).transpose()?,
        output.try_readwrite()?,
    );
    let (input, output) = (
        input.as_ref().map(|input| input.as_slice()).transpose()?,
        output.as_slice_mut()?,
    );
    py.detach(|| {
        processor.start_frame(lines, frame(lines, input.unwrap_or(output)))?;
        let output = FrameMut::new(output, output.len() / lines.bytes(), lines.bytes());
        match input {
            Some(input) => processor.filter_plane(lines, frame(lines, input), output),
            None => processor.filter_in_place(lines, output),
        }
    })
    .map_err(refused)
}

/// One picture. Returns a warning, if there is one.
#[pyfunction]
pub fn apply(
    filter: &Filter,
    threads: Option<i64>,
    shape: Shape,
    input: Option<Bytes<'_>>,
    output: Bytes<'_>,
) -> PyResult<Option<String>> {
    let threads = counted(threads)?;
    let found = lock(&IDLE)
        .extract_if(.., |entry| entry.0 == threads)
        .next();
    let mut processor = found.map_or_else(|| Processor::new(filter.0, threads), |entry| entry.1);
    processor.set_filter(filter.0);
    processor.reset();
    let result = next(&mut processor, shape, input, output);
    let pattern = processor
        .pattern()
        .filter(|_| matches!(filter.0, video::Filter::Denoise(_)));
    let mut idle = lock(&IDLE);
    idle.truncate(MOST_IDLE - 1);
    idle.insert(0, (threads, processor));
    result.map(|()| warning(pattern))
}

/// One frame after another. A second thread that calls it meanwhile gets an error from PyO3.
#[pyclass(module = "halfwin._native")]
pub struct Video(Mutex<Processor>);

#[pymethods]
impl Video {
    #[new]
    fn new(filter: &Filter, threads: Option<i64>) -> PyResult<Self> {
        Ok(Self(Mutex::new(Processor::new(
            filter.0,
            counted(threads)?,
        ))))
    }

    /// Returns a warning, if there is one.
    fn apply(
        &mut self,
        shape: Shape,
        input: Option<Bytes<'_>>,
        output: Bytes<'_>,
    ) -> PyResult<Option<String>> {
        let processor = &mut *lock(&self.0);
        next(processor, shape, input, output)?;
        Ok(warning(processor.pattern()))
    }

    fn reset(&self) {
        lock(&self.0).reset();
    }

    fn noise(&self) -> f64 {
        lock(&self.0).noise().sigma.to_num()
    }

    fn specks_mended(&self) -> u64 {
        lock(&self.0).specks_mended()
    }
}
