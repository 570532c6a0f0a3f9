//! A frame's blocks, and the numbers that the rule reads from each.

use super::block::{Block, at, unpacked, unshared};
use super::octaves::{OCTAVE, log};
use super::places::{BLOCKS, SLOTS};
use super::reader::{Reader, Source};
use crate::math::divide;
use crate::row::keep_rolled;

/// What the rule reads of a block, in 256ths.
pub(super) type Inputs = [i16; INPUTS];
pub(super) const INPUTS: usize = 32;

/// Three mean logarithms that tell one scene from another.
pub(super) type Look = [i32; 3];

/// How a block differs from the frame before.
#[derive(Clone, Copy)]
pub(super) struct Change {
    /// In bytes of `Size::mean`: the twists of the difference at the two coarser scales, and its magnitude.
    pub(super) means: [u8; 3],
    /// In a byte of `share`: the samples that differ at all. An encoder keeps many as they were.
    pub(super) renewed: u8,
}

/// How a frame differs from the one before.
#[derive(Clone, Copy)]
pub(super) struct Changes<'a> {
    /// For each block. `None` if it is the same as before, or has no past.
    pub(super) blocks: &'a [Option<Change>; SLOTS * BLOCKS],
    /// The blocks that are exactly as before, flat ones aside.
    pub(super) skipped: u32,
}

pub(super) struct Census {
    /// Slot after slot.
    pub(super) blocks: [Block; SLOTS * BLOCKS],
    /// A bit for each block that this frame has and that is not flat, and then for each that is.
    pub(super) live: [u8; SLOTS],
    pub(super) flat: [u8; SLOTS],
}

/// What the blocks of a frame have in common.
pub(super) struct Survey<'a> {
    census: &'a Census,
    reader: &'a Reader,
    changes: Option<Changes<'a>>,
    /// The mean logarithm of the middle twist. The rule reads and answers in ratios to this, so that
    /// it holds at any depth and exposure.
    pub(super) reference: i32,
    /// The mean logarithm of the level.
    level: i32,
    count: u32,
    flat: u32,
}

impl Census {
    pub(super) const EMPTY: Self = Self {
        blocks: [Block::EMPTY; _],
        live: [0; _],
        flat: [0; _],
    };

    pub(super) fn clear(&mut self) {
        (self.live, self.flat) = ([0; _], [0; _]);
    }

    /// Keeps a block in place of whichever was there.
    pub(super) fn set(&mut self, slot: usize, index: usize, block: Block, reader: &Reader) {
        // Bars, graphics and burnt-out skies: under an eighth of the windows have any twist.
        let is_flat = block.get(at::TWISTED) < -3 * OCTAVE
            && block.get(at::CHROMA) < (reader.shift as i32 - 2) * OCTAVE;
        let (slot, bit) = (slot % SLOTS, 1 << (index % BLOCKS));
        self.blocks[slot * BLOCKS + index % BLOCKS] = block;
        self.live[slot] = self.live[slot] & !bit | if is_flat { 0 } else { bit };
        self.flat[slot] = self.flat[slot] & !bit | if is_flat { bit } else { 0 };
    }

    /// The blocks that are not flat, with their numbers.
    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, &Block)> + Clone {
        let blocks = self.blocks.iter().enumerate();
        blocks.filter(|(index, _)| has(&self.live, *index))
    }

    /// The mean logarithms of the grain, the middle twist and the level. All are zero for a flat frame.
    pub(super) fn look(&self) -> Look {
        // With this, no logarithm is negative.
        const BIAS: i32 = 4 * OCTAVE;
        let (mut sums, mut count) = ([0; 3], 0);
        for (_, block) in self.iter() {
            sums[0] += block.get(at::GRAIN) + BIAS;
            sums[1] += block.get(at::TWIST + 1) + BIAS;
            sums[2] += log_level(block) + BIAS;
            count += 1;
            keep_rolled();
        }
        sums.map(|sum| {
            if count == 0 {
                0
            } else {
                divide(sum as u32, count) as i32 - BIAS
            }
        })
    }

    /// `None` for a frame with nothing to measure.
    pub(super) fn survey<'a>(
        &'a self,
        reader: &'a Reader,
        changes: Option<Changes<'a>>,
    ) -> Option<Survey<'a>> {
        let ([_, reference, level], count) = (self.look(), ones(&self.live));
        (count > 0).then(|| Survey {
            census: self,
            reader,
            changes,
            reference,
            level,
            count,
            flat: ones(&self.flat),
        })
    }
}

#[cfg_attr(not(vector), inline(never))]
fn ones(bits: &[u8; SLOTS]) -> u32 {
    // `count_ones` is large on a core that has no such instruction.
    (0..SLOTS * BLOCKS).fold(0, |count, index| {
        keep_rolled();
        count + u32::from(has(bits, index))
    })
}

fn has(bits: &[u8; SLOTS], index: usize) -> bool {
    bits[index / BLOCKS % SLOTS] >> (index % BLOCKS) & 1 == 1
}

/// Levels under a 256th of the range count as about that.
fn log_level(block: &Block) -> i32 {
    log(u32::from(block.level) + 256)
}

/// The inputs that are ratios within a block: of which place to which, and what is taken off that, in
/// quarters of an octave, to leave white noise near zero.
const RATIOS: [(u8, u8, i8); 13] = {
    use at::*;
    const fn of(above: usize, below: usize, usual: i8) -> (u8, u8, i8) {
        (above as u8, below as u8, usual)
    }
    [
        of(GRAIN, TWIST, 6),
        of(TWIST, TWIST + 1, 4),
        of(TWIST + 2, TWIST + 1, -4),
        of(SLOPE, TWIST, -2),
        of(SLOPE + 1, SLOPE, 0),
        of(WIDE_SLOPE, TWIST + 1, 2),
        of(PEAK, TWIST, 8),
        of(PEAK + 1, TWIST + 1, 6),
        of(PATTERN, TWIST, -8),
        of(PATTERN + 1, TWIST + 1, -4),
        of(CHROMA + 1, TWIST + 1, -2),
        of(CHROMA, CHROMA + 1, 4),
        of(CHROMA + 2, CHROMA + 1, -4),
    ]
};

impl Survey<'_> {
    /// Shows `visit` the rule's inputs for each block that is not flat.
    #[inline(always)]
    pub(super) fn inputs(&self, mut visit: impl FnMut(&Inputs)) {
        for (index, block) in self.census.iter() {
            visit(&self.of(
                block,
                self.changes.and_then(|changes| changes.blocks[index]),
            ));
        }
    }

    /// Each is a logarithm, or an octave for yes and zero for no.
    #[inline(always)]
    fn of(&self, block: &Block, change: Option<Change>) -> Inputs {
        let (source, twist) = (self.reader.source, block.get(at::TWIST + 1));
        let yes = |is: bool| i32::from(is) * OCTAVE;
        let mut inputs = [0; _];
        let ratios = if source.has_colour() { 13 } else { 10 };
        for (input, &(above, below, usual)) in inputs.iter_mut().zip(&RATIOS[..ratios]) {
            let ratio = block.get(above.into()) - block.get(below.into()) - 64 * i32::from(usual);
            // Under its usual size, a pattern is chance.
            let is_pattern = usize::from(above).wrapping_sub(at::PATTERN) < 2;
            *input = bounded(if is_pattern { ratio.max(0) } else { ratio });
            keep_rolled();
        }
        let moved = change.map_or([0; 5], |change| {
            let [middle, coarse, size] = change.means.map(unpacked);
            // Half the difference of two frames has 0.7 of their noise.
            [
                OCTAVE,
                middle - twist + OCTAVE / 2,
                coarse - middle + OCTAVE,
                size - middle + OCTAVE,
                unshared(change.renewed),
            ]
        });
        let level = log_level(block);
        let others = [
            twist - self.reference,
            level - self.level,
            (level - 15 * OCTAVE) / 2,
            // As a share of the range, which says little once it is under a quarter of an 8-bit level.
            (twist - 10 * OCTAVE).max(-4 * OCTAVE) / 2,
            // In levels, which matters while rounding does.
            (twist - (self.reader.shift as i32 + 2) * OCTAVE).min(0) / 2,
            block.get(at::TWISTED),
            (block.get(at::CLIPPED) + 6 * OCTAVE).max(0) / 2,
            (7 * OCTAVE - log(self.count)) / 2,
            log(self.count + self.flat) - log(self.count),
            yes(source.has_colour()),
            yes(source == Source::Rgb),
            yes(source == Source::Chroma),
            yes(source == Source::Mosaic),
            moved[0],
            moved[1],
            moved[2],
            moved[3],
            moved[4],
            self.changes
                .map_or(0, |changes| log(1 + changes.skipped) / 2),
        ];
        for (input, value) in inputs[RATIOS.len()..].iter_mut().zip(others) {
            *input = bounded(value);
            keep_rolled();
        }
        inputs
    }
}

fn bounded(input: i32) -> i16 {
    input.clamp(-8 * OCTAVE, 8 * OCTAVE - 1) as i16
}
