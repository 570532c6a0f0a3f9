//! The frames of a JPEG or an MJPEG stream, and what becomes of damaged ones.

use anyhow::{Result, bail};

use super::guard::guarded;
use super::jpeg;
use super::split::{Jpeg, Splitter};
use crate::input::Input;
use crate::messages::{describe, warn};
use crate::picture::Picture;

/// A camera may give the same fault in every frame.
const MOST_WARNINGS: usize = 10;

#[derive(Default)]
pub struct Frames {
    /// One that was read early, to see whether a stream goes on.
    ahead: Option<Jpeg>,
    count: usize,
    warnings: usize,
}

impl Frames {
    /// Damage is an error in a single picture. In a stream, a frame that is in doubt gets a warning. One
    /// that cannot be decoded is left out if the stream is live and goes on, since that cannot be sent again.
    pub fn next(&mut self, splitter: &mut Splitter, input: &mut Input) -> Result<Option<Picture>> {
        loop {
            let frame = match self.ahead.take() {
                None => splitter.jpeg(&mut input.reader)?,
                ahead => ahead,
            };
            let Some(frame) = frame else { return Ok(None) };
            self.count += 1;
            let (is_first, is_live) = (self.count == 1, input.len.is_none());
            let mut goes_on = || {
                self.ahead = splitter.jpeg(&mut input.reader).ok().flatten();
                self.ahead.is_some()
            };
            match guarded(|| jpeg::decode(&frame)) {
                Ok((picture, None)) => return Ok(Some(picture)),
                Ok((_, Some(doubt))) if is_first && !goes_on() => {
                    bail!("{doubt}; to use it anyway, rewrite it with jpegtran")
                }
                Ok((picture, Some(doubt))) => {
                    self.warn(&input.name, "is kept, but", doubt);
                    return Ok(Some(picture));
                }
                Err(error) if is_live && goes_on() => {
                    self.warn(&input.name, "is left out:", &describe(&error))
                }
                Err(error) => return Err(error),
            }
        }
    }

    fn warn(&mut self, name: &str, fate: &str, why: &str) {
        self.warnings += 1;
        if self.warnings <= MOST_WARNINGS {
            warn(format_args!("frame {} of {name} {fate} {why}", self.count));
        } else if self
            .warnings
            .is_multiple_of(MOST_WARNINGS.pow(self.warnings.ilog(MOST_WARNINGS)))
        {
            warn(format_args!(
                "{} of {} frames so far were damaged",
                self.warnings, self.count
            ));
        }
    }
}
