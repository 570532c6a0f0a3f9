//! Which rows of which frames are measured for column stripes.

/// One row in so many is measured, and the next frame takes the rows below those.
const STRIDE: usize = 16;

/// The same, for a first frame that comes a line at a time.
const FIRST_STRIDE: usize = 2;

/// How far the measuring has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Progress {
    /// The frames that have been started. From 2 on, they go round in [`STRIDE`] steps.
    pub(super) frames: u8,
    /// Whether a frame is measured before its lines arrive, and not as they do.
    pub(super) is_ahead: bool,
}

impl Progress {
    pub(super) const NONE: Self = Self {
        frames: 0,
        is_ahead: false,
    };

    /// Whether a row of the frame in progress is measured. The count of frames stands at 1 only while a
    /// first frame is streamed, since one that was surveyed counts twice.
    pub(super) fn measures(self, row: usize) -> bool {
        match self.frames {
            1 => row.is_multiple_of(FIRST_STRIDE),
            frames => row % STRIDE == usize::from(frames) % STRIDE,
        }
    }

    pub(super) fn advance(&mut self) {
        self.frames = if usize::from(self.frames) > STRIDE {
            2
        } else {
            self.frames + 1
        };
    }
}
