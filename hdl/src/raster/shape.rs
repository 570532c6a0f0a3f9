//! What a stage's arithmetic asks for.

/// How far the taps reach from a sample that comes out, in rows or in columns.
#[derive(Clone, Copy)]
pub struct Reach {
    pub before: usize,
    pub after: usize,
}

/// What the arithmetic needs of a stage.
pub struct Shape {
    /// Of each of a pixel's samples.
    pub bits: Vec<usize>,
    pub rows: Reach,
    pub columns: Reach,
    /// Of the settings that each frame brings along, or zero.
    pub settings_bits: usize,
}
