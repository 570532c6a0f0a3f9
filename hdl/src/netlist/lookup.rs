//! Any function of a few bits.

use super::{Module, Net};

/// The most bits that a table's index may have.
pub const TABLE_INPUTS: usize = 6;

impl Module {
    /// Each bit of the result is a truth table, as a constant that the index picks from.
    pub fn lookup(
        &mut self,
        name: &str,
        bits: usize,
        index: &Net,
        entry: impl Fn(u64) -> u64,
    ) -> Net {
        assert!(index.bits <= TABLE_INPUTS, "{name} has too many inputs");
        let picks = (0..bits).map(|bit| {
            let table = (0..1 << index.bits).fold(0, |table, i| table | (entry(i) >> bit & 1) << i);
            self.constant(&format!("{name}_bit{bit}"), 1 << index.bits, table)
                .pick(index)
        });
        Net::join(Vec::from_iter(picks))
    }
}
