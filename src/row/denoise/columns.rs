//! A walk along some rows side by side, and the check that keeps its pointers inside the memory.

use crate::invariant::broken;
use crate::row::keep_rolled;
use crate::row::lanes::Lanes;
use crate::sample::Word;

/// One register's columns of `N` rows, and `REACH` columns on either side.
pub(super) struct Columns<L: Lanes, const N: usize, const REACH: isize> {
    lanes: L,
    rows: [*mut L::Word; N],
    x: usize,
}

impl<L: Lanes, const N: usize, const REACH: isize> Columns<L, N, REACH> {
    #[inline(always)]
    pub(super) fn get(&self, row: usize, across: isize) -> L {
        debug_assert!(across.abs() <= REACH);
        let across = across.max(-REACH).min(REACH);
        // SAFETY: only `along` makes these, with a register and the reach inside the memory.
        unsafe { self.lanes.load(self.rows[row].add(self.x).offset(across)) }
    }

    #[inline(always)]
    pub(super) fn set(&self, row: usize, value: L) {
        // SAFETY: as in `get`.
        unsafe { value.store(self.rows[row].add(self.x)) }
    }

    /// In how many of these columns two rows differ, of those left of `width`.
    #[inline(always)]
    pub(super) fn differences(&self, [first, second]: [usize; 2], width: usize) -> u32 {
        // SAFETY: as in `get`.
        let at = |row: usize, x: usize| unsafe { self.rows[row].add(x).read() }.into();
        let differ = |x| at(first, x) != at(second, x);
        if cfg!(vector) && self.x + L::LEN <= width {
            // With no test of the width, the compiler makes one comparison of this.
            return (0..L::LEN).map(|x| u32::from(differ(self.x + x))).sum();
        }
        let columns = self.x..self.x + L::LEN;
        columns.fold(0, |count, x| count + u32::from((x < width) & differ(x)))
    }
}

/// Where the `rows` start, if each has `len` words in the memory, and `reach` more on either side.
#[inline(always)]
pub(super) fn starts<W, const N: usize>(
    memory: &mut [W],
    rows: [usize; N],
    len: usize,
    reach: usize,
) -> Option<[*mut W; N]> {
    let Some(last) = memory.len().checked_sub(len.saturating_add(2 * reach)) else {
        return broken();
    };
    if !rows.iter().all(|row| row.wrapping_sub(reach) <= last) {
        return broken();
    }
    let base = memory.as_mut_ptr();
    Some(rows.map(|row| base.wrapping_add(row)))
}

/// The same for a loop in assembly, which may go on to the end of a pair. No row is empty.
#[cfg(dsp)]
#[inline(always)]
pub(super) fn addresses<W, const N: usize>(
    memory: &mut [W],
    rows: [usize; N],
    width: usize,
    reach: usize,
) -> Option<[usize; N]> {
    let rows = starts(memory, rows, width.saturating_add(1) & !1, reach)
        .filter(|_| width > 0 && size_of::<W>() == 2)?;
    Some(rows.map(|row| row.expose_provenance()))
}

/// Visits `width` columns of the `rows`, and those that fill the last register. They hold any value, which
/// can spill only into lanes further right.
#[inline(always)]
pub(super) fn along<L: Lanes, const N: usize, const REACH: isize>(
    lanes: L,
    memory: &mut [L::Word],
    rows: [usize; N],
    width: usize,
    mut visit: impl FnMut(&Columns<L, N, REACH>),
) {
    let len = width.saturating_add(L::LEN - 1) & !(L::LEN - 1);
    let Some(rows) = starts(memory, rows, len, REACH.unsigned_abs()) else {
        return;
    };
    let mut columns = Columns { lanes, rows, x: 0 };
    while columns.x < len {
        visit(&columns);
        columns.x += L::LEN;
        keep_rolled();
    }
}

/// Repeats a row's first sample on its left, and its last on its right, this many times.
#[inline(always)]
pub(crate) fn pad<W: Word>(memory: &mut [W], row: usize, width: usize, [left, right]: [usize; 2]) {
    let whole = memory.get_mut(row.wrapping_sub(left)..row + width + right);
    let Some((before, rest)) = whole.and_then(|whole| whole.split_at_mut_checked(left)) else {
        return broken();
    };
    let Some((&mut [first, .., last] | &mut [first @ last], after)) =
        rest.split_at_mut_checked(width)
    else {
        return broken();
    };
    for (side, sample) in [(before, first), (after, last)] {
        for word in side {
            *word = sample;
            keep_rolled();
        }
    }
}
