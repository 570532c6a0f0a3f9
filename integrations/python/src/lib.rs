//! `halfwin._native`. The Python half hands it contiguous bytes.

mod errors;
mod frames;
mod settings;

use std::num::NonZeroUsize;

use halfwin::curvature::{I32F32, Map, MapConfig, Measure, White};
use halfwin::video::{self, LineFilter, Processor};
use halfwin::{Temporal, U24F8};
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use errors::{invalid, refused};
use frames::{Bytes, Video, apply, frame, warning};
use settings::{Filter, Shape, describe, named};

/// The sigma, the chroma strength, the gain and the black level.
type Measured = (f64, f64, f64, u16);

/// Also returns a warning, if there is one.
#[pyfunction]
fn estimate(
    filter: &Filter,
    shape: Shape,
    input: Bytes<'_>,
) -> PyResult<(Measured, Option<String>)> {
    let (py, lines, input) = (input.py(), shape.lines()?, input.try_readonly()?);
    let (pixels, mut processor) = (
        frame(lines, input.as_slice()?),
        Processor::new(filter.0, NonZeroUsize::MIN),
    );
    py.detach(|| processor.start_frame(lines, pixels))
        .map_err(refused)?;
    let (noise, shot) = (processor.noise(), processor.shot_noise());
    let measured = (
        noise.sigma.to_num(),
        noise.chroma.to_num(),
        shot.gain.to_num(),
        shot.black,
    );
    Ok((measured, warning(processor.pattern())))
}

/// Measures one grey channel.
#[pyfunction]
fn curvature<'py>(
    measure: &str,
    white: f64,
    shape: Shape,
    input: Bytes<'py>,
) -> PyResult<Bound<'py, PyArray1<f32>>> {
    let (py, lines, input) = (input.py(), shape.lines()?, input.try_readonly()?);
    let white = match white {
        1.0 => White::One,
        255.0 => White::Byte,
        _ => return Err(invalid(format!("white must be 1 or 255, not {white}"))),
    };
    let config = MapConfig::new(
        named("measure", measure, Measure::ALL, Measure::name)?,
        lines.width,
    );
    let config = config
        .format(lines.format)
        .maxval(lines.maxval)
        .white(white);
    let (mut rows, mut line) = (
        vec![U24F8::ZERO; config.buffer_len()],
        vec![I32F32::ZERO; lines.width],
    );
    let (mut map, input) = (
        Map::new(config, &mut rows, &mut line).map_err(invalid)?,
        input.as_slice()?,
    );
    let mut values = Vec::new();
    let count = input.len() / lines.format.line_bytes(1);
    values
        .try_reserve_exact(count)
        .map_err(|error| PyMemoryError::new_err(error.to_string()))?;
    py.detach(|| {
        let mut keep = |line: Option<&[I32F32]>| {
            values.extend(
                line.unwrap_or_default()
                    .iter()
                    .map(|value| value.to_num::<f32>()),
            )
        };
        for (row, line) in input.chunks(lines.bytes()).enumerate() {
            keep(
                map.push(line)
                    .map_err(|error| invalid(format!("line {row}: {error}")))?,
            );
        }
        keep(map.flush());
        PyResult::Ok(())
    })?;
    Ok(PyArray1::from_vec(py, values))
}

/// One frame, a line at a time.
#[pyclass(module = "halfwin._native")]
struct Stream(LineFilter);

#[pymethods]
impl Stream {
    #[new]
    fn new(filter: &Filter, shape: Shape) -> PyResult<Self> {
        if matches!(
            filter.0,
            video::Filter::Denoise(settings) if settings.sigma.is_none() || settings.measure_shot
        ) {
            return Err(invalid(
                "a stream must be told the noise; estimate_noise can measure it",
            ));
        }
        if matches!(filter.0, video::Filter::Denoise(settings) if settings.temporal != Temporal::Off)
        {
            return Err(invalid("a stream keeps no frames for temporal; use Video"));
        }
        let (lines, mut processor) = (shape.lines()?, Processor::new(filter.0, NonZeroUsize::MIN));
        processor
            .start_frame(lines, frame(lines, &[]))
            .map_err(refused)?;
        processor.stream(lines).map(Self).map_err(refused)
    }

    fn push<'py>(&mut self, line: PyReadonlyArray1<'py, u8>) -> PyResult<Option<Bytes<'py>>> {
        let finished = self.0.push(line.as_slice()?).map_err(invalid)?;
        Ok(finished.map(|bytes| PyArray1::from_slice(line.py(), bytes)))
    }

    fn flush<'py>(&mut self, py: Python<'py>) -> Option<Bytes<'py>> {
        self.0.flush().map(|bytes| PyArray1::from_slice(py, bytes))
    }
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Filter, Stream, Video, apply, curvature, describe, estimate};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
