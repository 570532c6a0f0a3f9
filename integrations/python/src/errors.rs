//! The library's errors, as Python's.

use std::fmt::Display;

use halfwin::ConfigError;
use halfwin::video::VideoError;
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

pub fn invalid(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

pub fn refused(error: VideoError) -> PyErr {
    match error {
        VideoError::Config(ConfigError::OutOfMemory { .. }) => {
            PyMemoryError::new_err(error.to_string())
        }
        _ if error.names_setting() => invalid(error.to_string().replace('-', "_")),
        _ => invalid(error),
    }
}
