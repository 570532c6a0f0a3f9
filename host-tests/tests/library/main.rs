//! The library against its definition, its references and itself.

mod accuracy;
mod denoise;
mod errors;
mod estimate;
mod estimate_video;
mod formats;
mod invariants;
mod parity;
mod released;
mod sensor;
mod settings;
mod stream;
mod temporal;
mod temporal_quality;
mod video;
