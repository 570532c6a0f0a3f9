//! The largest inputs that the command takes. docs/command.md lists them.

use anyhow::{Result, ensure};
use halfwin::Config;

pub const ITERATIONS: u16 = 10_000;

/// The length of one PNG or JPEG.
pub const FRAME_BYTES: usize = 1 << 31;

const HEIGHT: usize = 1 << 24;

/// Pixels in an image that has to be held whole.
const HELD_PIXELS: usize = 1 << 30;

pub fn check_size(width: usize, height: usize) -> Result<()> {
    ensure!(
        (1..=Config::MAX_WIDTH).contains(&width) && (1..=HEIGHT).contains(&height),
        "the size {width}x{height} is outside the limits, 1x1 to {}x{HEIGHT}",
        Config::MAX_WIDTH
    );
    Ok(())
}

pub fn check_held(width: usize, height: usize) -> Result<()> {
    check_size(width, height)?;
    ensure!(
        width.saturating_mul(height) <= HELD_PIXELS,
        "{width}x{height} is over the limit of {HELD_PIXELS} pixels; larger images stream as PGM, PPM or raw"
    );
    Ok(())
}

/// Refuses a header that promises more than its file could expand to, before any allocation.
pub fn check_plausible(promised: usize, file_bytes: usize, best_ratio: usize) -> Result<()> {
    ensure!(
        promised / best_ratio <= file_bytes,
        "the header promises {promised} bytes of pixels, which a file of {file_bytes} bytes cannot hold"
    );
    Ok(())
}
