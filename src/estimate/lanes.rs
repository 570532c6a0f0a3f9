//! Rows of several blocks, which are measured at once.

use super::places::{BLOCKS, SIDE};

/// Blocks that are measured side by side, one in each lane of a vector.
pub(super) const LANES: usize = if cfg!(vector) { BLOCKS } else { 1 };

/// One value from each of those blocks.
pub(super) type Lanes<T> = [T; LANES];

/// Chroma has half of luma's columns, as in YUYV.
pub(super) struct Row {
    pub(super) luma: [Lanes<u16>; SIDE],
    pub(super) chroma: [[Lanes<u16>; SIDE / 2]; 2],
    /// Pixels with a channel at either end of its range.
    pub(super) clipped: Lanes<u16>,
}
