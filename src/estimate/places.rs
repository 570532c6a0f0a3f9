//! Which blocks of a frame are measured: up to 16 bands of 8, spread evenly over a frame of any size.

use crate::math::divide;

/// Of a block, in samples.
pub(super) const SIDE: usize = 16;

/// Blocks in a band.
pub(super) const BLOCKS: usize = 8;

/// Bands that are kept.
pub(super) const SLOTS: usize = 16;

/// A row of blocks, counted from 1 at the frame's top.
///
/// The height is not known beforehand, so later bands replace earlier ones. The slots first hold bands
/// 1 to 16, then 2, 4 and so on to 32, then 4, 8 and so on to 64. A band's slot is its number modulo
/// 17, which makes each newcomer replace a band that is no longer a multiple of the step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct BandNumber(pub(super) u32);

impl BandNumber {
    /// Where it is kept, or `None` if it is not among those of a frame of at least `bands` bands.
    pub(super) fn slot(self, bands: u32) -> Option<usize> {
        const MODULUS: u32 = SLOTS as u32 + 1;
        let step = self.0 & self.0.wrapping_neg();
        let is_kept = self.0 < MODULUS * step.min(1 << 27) && self.0 + MODULUS * step > bands;
        is_kept.then(|| (self.0 - MODULUS * divide(self.0, MODULUS) - 1) as usize % SLOTS)
    }
}

/// The columns of the blocks in a band.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    /// Whole cells in a line, or 1 in a narrower line. A cell is one block wide.
    cells: usize,
    /// 1 where a cell holds two planes, which make a block each. Otherwise 0.
    pub(super) pairs: usize,
}

impl Columns {
    pub(super) const fn new(cells: usize, is_paired: bool) -> Self {
        Self {
            cells: if cells == 0 { 1 } else { cells },
            pairs: is_paired as usize,
        }
    }

    /// The blocks that a band has.
    pub(super) fn count(self) -> usize {
        (self.cells << (self.pairs & 1)).min(BLOCKS)
    }

    /// The cell of a block. Each slot is shifted by another sixteenth of the gap between blocks.
    pub(super) fn cell(self, slot: usize, block: usize) -> usize {
        let pairs = self.pairs & 1;
        if self.cells << pairs <= BLOCKS {
            return block >> pairs;
        }
        let sixteenths = SLOTS * (block >> pairs) + 7 * slot % SLOTS;
        ((sixteenths * self.cells) << pairs) / (SLOTS * BLOCKS)
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;

    #[test]
    fn the_bands_that_stay_fill_the_slots_and_leave_no_wide_gap() {
        for bands in 1..700 {
            let (mut streamed, mut foreseen) = ([0; SLOTS], [0; SLOTS]);
            for number in 1..=bands {
                if let Some(slot) = BandNumber(number).slot(0) {
                    streamed[slot] = number;
                }
                if let Some(slot) = BandNumber(number).slot(bands) {
                    assert_eq!(core::mem::replace(&mut foreseen[slot], number), 0);
                }
            }
            assert_eq!(streamed, foreseen);
            let mut kept = Vec::from_iter(streamed.into_iter().filter(|&number| number > 0));
            assert_eq!(kept.len(), SLOTS.min(bands as usize));
            kept.extend([0, bands + 1]);
            kept.sort();
            let gaps = kept.windows(2).map(|pair| pair[1] - pair[0]);
            assert!(gaps.max() <= Some(bands.div_ceil(8)), "{kept:?}");
        }
    }

    #[test]
    fn blocks_lie_apart_and_inside_the_line() {
        for (cells, slot) in (1..200).flat_map(|cells| (0..SLOTS).map(move |slot| (cells, slot))) {
            for is_paired in [false, true] {
                let columns = Columns::new(cells, is_paired);
                let blocks = (0..columns.count()).step_by(1 + columns.pairs);
                let found = Vec::from_iter(blocks.map(|block| columns.cell(slot, block)));
                assert!(found.is_sorted_by(|a, b| a < b) && found.last() < Some(&cells));
            }
        }
    }
}
