//! Two applications of halfwin that run on any board with `embedded-hal` and `embedded-io`.
//!
//! - [`DenoisingViewfinder`] takes lines from an [`Arducam`] Mega, through the denoiser, to a `mipidsi`
//!   panel. [`Viewfinder`] does that with one of the papers' filters.
//! - [`Service`] filters images sent over a serial port, as `halfwin device` sends them.
//!
//! Neither holds a frame. With the `defmt` feature, both log what goes wrong.

#![no_std]
#![forbid(unsafe_code)]

/// Logs through `defmt`, if that is enabled.
macro_rules! log {
    ($level:ident, $format:literal $(, $argument:expr)*) => {{
        #[cfg(feature = "defmt")]
        defmt::$level!($format $(, $argument)*);
        $(let _ = &$argument;)*
    }};
}

mod arducam;
mod service;
mod viewfinder;

pub use arducam::{Arducam, CameraError};
pub use service::{Service, ServiceError};
pub use viewfinder::{DenoisingViewfinder, DroppedFrame, Viewfinder};
