//! The walk along a row of windows, and the check that keeps its pointers inside the memory.

use super::columns::pad;
use super::windows::{TAP_ROWS, Windows};
use crate::invariant::broken;
use crate::row::keep_rolled;
use crate::row::lanes::Lanes;
use crate::sample::Word;

/// The taps of the windows whose bounding squares start at one register's columns.
pub(super) struct Taps<L: Lanes, const GAPS: usize, const SPACING: usize> {
    lanes: L,
    /// From the bottom up.
    rows: [*const L::Word; TAP_ROWS],
    shadow: usize,
}

impl<L: Lanes, const GAPS: usize, const SPACING: usize> Taps<L, GAPS, SPACING> {
    /// The tap `row` spacings below the square's top, and `column` spacings right of its left side.
    #[inline(always)]
    pub(super) fn at(&self, row: usize, column: usize) -> L {
        self.beyond(row, column, 0)
    }

    /// That tap's trust, if the samples have been blended across frames.
    #[inline(always)]
    pub(super) fn trust(&self, row: usize, column: usize) -> Option<L> {
        if self.shadow == 0 {
            return None;
        }
        Some(self.beyond(row, column, self.shadow))
    }

    #[inline(always)]
    fn beyond(&self, row: usize, column: usize, offset: usize) -> L {
        debug_assert!(row <= GAPS && column <= GAPS);
        let (row, column) = (self.rows[GAPS - row.min(GAPS)], column.min(GAPS) * SPACING);
        // SAFETY: only `walk` makes taps, with a register and a span of memory after each pointer, and
        // after its shadow.
        unsafe { self.lanes.load(row.add(offset + column)) }
    }
}

/// Hands a share on to the sample that lies `SPACING` columns further right.
#[derive(Clone, Copy)]
pub(super) struct Delay<L, const SPACING: usize>(L);

impl<L: Lanes, const SPACING: usize> Delay<L, SPACING> {
    #[inline(always)]
    pub(super) fn pass(&mut self, share: L) -> L {
        let previous = core::mem::replace(&mut self.0, share);
        if const { SPACING < L::LEN } {
            share.after::<SPACING>(previous)
        } else {
            previous
        }
    }

    /// Hands a share on by two spacings.
    #[inline(always)]
    pub(super) fn twice([first, second]: [&mut Self; 2], share: L) -> L {
        if const { SPACING == 1 && L::LEN > 2 } {
            share.after::<2>(core::mem::replace(&mut first.0, share))
        } else if const { 2 * SPACING == L::LEN } {
            core::mem::replace(&mut first.0, share)
        } else {
            second.pass(first.pass(share))
        }
    }
}

/// Gives the bottom row its neighbours on either side. The other rows got theirs when they were the
/// bottom one.
///
/// Returns whether every row has `before` words of `memory` in front of it, which is at least `span`,
/// and `span` words after its last register of `lanes` words.
#[inline(always)]
pub(super) fn prepare<W: Word, const GAPS: usize>(
    memory: &mut [W],
    windows: &Windows,
    span: usize,
    before: usize,
    lanes: usize,
) -> bool {
    let width = windows.width;
    let after = (width.saturating_add(lanes - 1) & !(lanes - 1)).saturating_add(span);
    let (mut first, mut last) = (windows.target, windows.target.max(windows.taps[GAPS]));
    for row in 0..GAPS {
        let (taps, shares) = (windows.taps[row], windows.shares[row]);
        (first, last) = (first.min(taps).min(shares), last.max(taps).max(shares));
    }
    if width == 0
        || first.min(windows.taps[GAPS]) < before.max(span)
        || last.saturating_add(after) > memory.len()
    {
        broken::<()>();
        return false;
    }
    // SAFETY: as just checked.
    unsafe {
        let bottom = memory.as_mut_ptr().add(windows.taps[0]);
        let (left, right) = (bottom.read(), bottom.add(width - 1).read());
        for x in 0..span {
            bottom.sub(x + 1).write(left);
            bottom.add(width + x).write(right);
            keep_rolled();
        }
    }
    true
}

/// The same for the rows of trust, once [`prepare`] has passed.
#[inline(always)]
pub(super) fn prepare_trust<W: Word>(
    memory: &mut [W],
    windows: &Windows,
    span: usize,
    lanes: usize,
) -> bool {
    let (width, last) = (
        windows.width,
        windows.taps.iter().fold(0, |last, &row| last.max(row)),
    );
    if last
        .saturating_add(windows.shadow)
        .saturating_add(width.next_multiple_of(lanes) + span)
        > memory.len()
    {
        return broken();
    }
    // A lane further left than the span could spill into its neighbour.
    pad(
        memory,
        windows.taps[0] + windows.shadow,
        width,
        [span.max(2), span],
    );
    true
}

/// Finishes the top row of `windows`, each of which is `GAPS` spacings wide and tall.
///
/// `shares` gets some windows, and delays that it may use as it likes. For the column at which those
/// windows start, it returns the sum of this row of windows' shares for each row of taps, from the top
/// down. A sample loses its total over `2^bits`. `shadow` is that of `windows`, or 0 where it never has one.
#[inline(always)]
pub(super) fn walk<L: Lanes, const GAPS: usize, const SPACING: usize, const DELAYS: usize>(
    lanes: L,
    memory: &mut [L::Word],
    windows: &Windows,
    (bits, shadow): (u32, usize),
    shares: impl Fn(&Taps<L, GAPS, SPACING>, &mut [Delay<L, SPACING>; DELAYS]) -> [L; TAP_ROWS],
) {
    // Where a register is narrower than the spacing, the walk takes every `stride`th register, and
    // comes back for the others. A delay then never holds more than one.
    let (span, stride) = (GAPS * SPACING, SPACING.max(L::LEN));
    let (before, width) = (span.next_multiple_of(stride), windows.width);
    debug_assert!(shadow == windows.shadow);
    if !prepare::<L::Word, GAPS>(memory, windows, span, before, L::LEN) {
        return;
    }
    if shadow > 0 && !prepare_trust(memory, windows, span, L::LEN) {
        return;
    }

    let (max, half) = (lanes.splat(windows.max), lanes.splat(1 << (bits - 1)));
    // SAFETY: `prepare` has checked the rows. `x` stays within `-before..width`, a whole number of
    // registers from 0. Taps lie at most `span` further right, and stores are at `x`.
    unsafe {
        let base = memory.as_mut_ptr();
        let at = |row: usize, x: isize| base.wrapping_add(row).wrapping_offset(x);
        let (tap_rows, share_rows, target) = (windows.taps, windows.shares, windows.target);
        #[cfg(vector)]
        let upcoming = windows.upcoming;
        for phase in 0..stride / L::LEN {
            let mut delays = [Delay(lanes); DELAYS];
            let mut x = (phase * L::LEN) as isize - before as isize;
            while x < width as isize {
                let mut taps = Taps {
                    lanes,
                    rows: [base.cast_const(); TAP_ROWS],
                    shadow,
                };
                for (taps, row) in taps.rows.iter_mut().zip(tap_rows) {
                    *taps = at(row, x);
                }
                #[cfg(vector)]
                crate::row::prefetch(upcoming.wrapping_add_signed(2 * x));
                let shares = shares(&taps, &mut delays);
                // Windows that start left of the image only fill the delays.
                if x >= 0 {
                    let so_far = |row: usize| lanes.load(at(share_rows[row], x)).extend_sign();
                    let total = so_far(0) + shares[0];
                    // Adding the sign makes halves round away from zero.
                    let sign = total.shift_signed(L::Word::BITS - 1);
                    let moved = taps.at(0, 0) - (total + half + sign).shift_signed(bits);
                    moved.clamp(max).store(at(target, x));
                    shares[GAPS].store(at(share_rows[0], x));
                    for row in 1..GAPS {
                        (so_far(row) + shares[GAPS - row]).store(at(share_rows[row], x));
                    }
                }
                x += stride as isize;
                keep_rolled();
            }
            keep_rolled();
        }
    }
}
