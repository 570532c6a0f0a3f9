//! The command, run as users run it. Tests that need an outside tool are marked `ignore`, and
//! `cargo xtask test` runs them.

mod compare;
mod denoise;
mod ffmpeg;
mod flags;
mod outputs;
mod papers;
mod stills;
mod streams;
mod support;
