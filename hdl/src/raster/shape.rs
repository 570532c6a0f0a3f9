//! What a stage's arithmetic asks for.

/// How far the taps reach from a sample that comes out, in rows or in columns.
#[derive(Clone, Copy)]
pub struct Reach {
    pub before: usize,
    pub after: usize,
}

impl Reach {
    pub fn around(reach: usize) -> Self {
        Self {
            before: reach,
            after: reach,
        }
    }

    /// How far a tap may lie before the frame. Where there is no reach before, windows start that far out.
    pub(super) fn overhang(self) -> usize {
        self.before.max(self.after)
    }
}

/// What a tap reads outside its plane.
#[derive(Clone, Copy, PartialEq)]
pub enum Outside {
    /// The nearest sample.
    Repeated,
    /// The sample opposite, or else the window's middle one. For windows of 3x3.
    Mirrored,
}

/// What the arithmetic needs of a stage.
pub struct Shape {
    /// Of each of a pixel's samples.
    pub bits: Vec<usize>,
    pub rows: Reach,
    pub columns: Reach,
    pub outside: Outside,
    /// Of the settings that each frame brings along, or zero.
    pub settings_bits: usize,
}
