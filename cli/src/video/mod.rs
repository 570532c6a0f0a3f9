//! Frames that stream: PGM and PPM sequences, Y4M and headerless video.

mod plane;
mod pump;
pub mod raw;
mod source;
mod y4m;

pub use plane::Plane;
pub use pump::pump;
pub use source::Source;
