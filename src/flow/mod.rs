//! Projected mean curvature flow: Yezzi, "Projected Mean Curvature Smoothing for Vector-Valued
//! Imagery".

mod volume;

use fixed::types::U16F16;

pub use volume::VolumeFlow;

use crate::error::ConfigError;
use crate::kernel::Flow;
use crate::row;

impl Flow {
    /// A scale of 0.05 and a time step of 0.1. Twenty steps suit noise of sigma 25.
    pub const DENOISE: Self = match Self::new(U16F16::lit("0.05"), U16F16::lit("0.1")) {
        Ok(flow) => flow,
        Err(_) => unreachable!(),
    };

    /// Slopes over `1 / k` grey levels a pixel count as edges, with white as 255 at any depth. At
    /// zero this is the heat equation. `k` is at most 16, and the time step at most 1/4. A change under half
    /// a sample is lost, so a very short step stalls.
    pub const fn new(k: U16F16, time_step: U16F16) -> Result<Self, ConfigError> {
        if k.to_bits() > 16 << 16 {
            Err(ConfigError::FlowScale)
        } else if time_step.to_bits() == 0 || time_step.to_bits() > 1 << 14 {
            Err(ConfigError::TimeStep)
        } else {
            Ok(Self {
                k,
                time_step,
                run: row::run_flow,
            })
        }
    }
}
