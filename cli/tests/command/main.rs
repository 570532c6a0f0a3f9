//! The command, run as users run it. Tests that need an outside tool are marked `ignore`, and
//! `cargo xtask test` runs them.

mod bands;
mod batch;
mod compare;
mod denoise;
mod ffmpeg;
mod field;
mod flags;
mod measuring;
mod outputs;
mod papers;
mod picture_streams;
mod sensor;
#[cfg(unix)]
mod signals;
mod spread;
mod stills;
mod streams;
mod support;
mod temporal;
