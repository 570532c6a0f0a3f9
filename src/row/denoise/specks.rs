//! Specks along one row: the GC filter's least move, where a sample stands far from its neighbours.
//!
//! Specks are rare, so each register meets two tests before any move is worked out. The first is cheap, and
//! passes every speck.

use super::columns::along;
use crate::invariant::broken;
use crate::noise::Curve;
use crate::row::LaneWord;
use crate::row::lanes::{Job, Lanes};
use crate::sample::{Word, words_mut};
use crate::sensor::SPECK;
use crate::simd::Simd;

/// One row of one plane. Positions are those of column 0, in samples from the start of the memory.
pub(crate) struct Specks {
    /// The rows above and below, as they arrived, and between them the row that is mended. Each has had its
    /// [`mirror`]. The last is where that row is kept as it was, with none.
    pub(crate) rows: [usize; 4],
    pub(crate) width: usize,
    /// How far a speck stands out at the least, unless there is a curve.
    pub(crate) floor: u32,
    pub(crate) curve: Option<Curve>,
}

impl Specks {
    /// Returns how many there were.
    pub(crate) fn mend<W: LaneWord>(&self, simd: Simd, memory: &mut [u8]) -> u32 {
        let (memory, mut count) = (words_mut::<W>(memory), 0);
        #[cfg(helium)]
        if W::BITS == 16 && self.curve.is_none() {
            return self.mend_suspects(simd, memory);
        }
        self.mend_from(simd, memory, self.rows[1], &mut count);
        count
    }

    /// The row at `original` has the first sample's left neighbour as it arrived.
    #[cfg_attr(helium, inline(never))]
    fn mend_from<W: LaneWord>(
        &self,
        simd: Simd,
        memory: &mut [W],
        original: usize,
        count: &mut u32,
    ) {
        match memory.get(original.wrapping_sub(1)) {
            Some(&left) => W::run(simd, Row(memory, self, left, count)),
            None => broken(),
        }
    }

    /// Makes the first test eight columns at a time, and leaves to the usual code the few that fail it.
    #[cfg(helium)]
    fn mend_suspects<W: LaneWord>(&self, simd: Simd, memory: &mut [W]) -> u32 {
        let (mut left, mut count) = (self.width, 0);
        while left > 0 {
            let rows = self.rows.map(|row| row + self.width - left);
            let Some([above, centre, below, kept]) =
                super::columns::addresses(memory, rows, left, 1)
            else {
                break;
            };
            // SAFETY: the rows have been checked.
            left = unsafe {
                crate::row::assembly::row_loop!([left, above, centre, below, kept, self.floor as usize, self.width - left];
                    "ldm r0, {{r0-r6}}; cbnz r6, 3f; ldrh r6, [r2, #-2]; strh r6, [r4, #-2]; 3: dlstp.16 lr, r0",
                    "2: vldrh.u16 q0, [r2], #16; vstrh.16 q0, [r4], #16; vldrh.u16 q1, [r4, #-18]; vldrh.u16 q2, [r2, #-14]",
                    "vmin.u16 q3, q1, q2; vmax.u16 q4, q1, q2; vldrh.u16 q1, [r1], #16; vldrh.u16 q2, [r3], #16",
                    "vmin.u16 q5, q1, q2; vmax.u16 q6, q1, q2; vmax.u16 q1, q3, q5; vmin.u16 q2, q4, q6", // the middle two
                    "vmin.u16 q3, q1, q2; vmax.u16 q4, q1, q2; vqsub.u16 q3, q3, q0; vqsub.u16 q4, q0, q4; vorr q3, q3, q4",
                    "vcmp.u16 hi, q3, r5; vmrs r6, p0; cbnz r6, 4f; letp lr, 2b; mov lr, #0; 4: lctp; mov r0, lr"
                )
            };
            let (rows, width) = (self.rows.map(|row| row + self.width - left), left.min(8));
            if width > 0 {
                Self {
                    rows,
                    width,
                    ..*self
                }
                .mend_from(simd, memory, rows[3], &mut count);
            }
            left -= width;
        }
        count
    }
}

/// Gives a row a neighbour on either side: the sample one in from that end. A speck on the border would
/// otherwise be its own neighbour.
#[inline(never)]
pub(crate) fn mirror<W: Word>(memory: &mut [u8], row: usize, width: usize) {
    match words_mut::<W>(memory).get_mut(row.wrapping_sub(1)..row + width + 1) {
        Some([left, only, right]) => (*left, *right) = (*only, *only),
        Some([left, first, second, right]) => (*left, *right) = (*second, *first),
        Some([left, _, inner @ .., _, right]) => {
            if let (Some(first), Some(last)) = (inner.first(), inner.last()) {
                (*left, *right) = (*first, *last);
            }
        }
        _ => broken(),
    }
}

struct Row<'a, W>(&'a mut [W], &'a Specks, W, &'a mut u32);

impl<W: Word> Job<W> for Row<'_, W> {
    #[inline(always)]
    fn run<L: Lanes<Word = W>>(self, lanes: L) {
        let Self(memory, specks, left, count) = self;
        let floor = specks.floor_at(lanes.splat(0));
        let mut previous = lanes.splat(left.into());
        along::<L, 4, 1>(
            lanes,
            memory,
            specks.rows,
            specks.width,
            #[inline(always)]
            |at| {
                let centre = at.get(1, 0);
                // The sample on the left may have been mended in memory.
                let left = centre.after::<1>(core::mem::replace(&mut previous, centre));
                at.set(3, centre);
                let straight = [[left, at.get(1, 1)], [at.get(0, 0), at.get(2, 0)]];
                let (low, high) = Ranks::of(straight).middle();
                if centre.less(high).max(low.less(centre)).is_within(floor) {
                    return;
                }
                let diagonal = [[at.get(0, -1), at.get(2, 1)], [at.get(0, 1), at.get(2, -1)]];
                if let Some(mended) = specks.mended(centre, straight, diagonal) {
                    at.set(1, mended);
                    *count = count.saturating_add(at.differences([1, 3], specks.width));
                }
            },
        );
    }
}

/// The two neighbours that face each other, in each of two directions.
type Facing<L> = [[L; 2]; 2];

/// Four neighbours: the least, two more in any order, and the greatest.
struct Ranks<L>([L; 4]);

impl<L: Lanes> Ranks<L> {
    #[inline(always)]
    fn of([[a, b], [c, d]]: Facing<L>) -> Self {
        let ((a, b), (c, d)) = (a.sort(b), c.sort(d));
        let ((least, first), (second, greatest)) = (a.sort(c), b.sort(d));
        Self([least, first, second, greatest])
    }

    #[inline(always)]
    fn middle(&self) -> (L, L) {
        self.0[1].sort(self.0[2])
    }
}

#[inline(always)]
fn sum<L: Lanes>([[a, b], [c, d]]: Facing<L>) -> L {
    a + b + (c + d)
}

impl Specks {
    /// Where the neighbours' mean is `level`.
    #[inline(always)]
    fn floor_at<L: Lanes>(&self, level: L) -> L {
        match self.curve {
            Some(curve) => curve.sigma(level).scaled(curve.factor(SPECK, 0)),
            None => level.splat(self.floor),
        }
    }

    /// `None` if no lane is a speck.
    #[cfg_attr(vector, inline(always))]
    #[cfg_attr(not(vector), inline(never))]
    fn mended<L: Lanes>(&self, centre: L, straight: Facing<L>, diagonal: Facing<L>) -> Option<L> {
        let (near, far, whole) = (sum(straight), sum(diagonal), centre.shift_left(3));
        let total = near + far;
        // From one of each pair of numbers to the other, on the side that the centre lies on.
        macro_rules! beyond {
            ($from:expr, $low:expr, $high:expr) => {
                whole.below(total, $low.less($from), $from.less($high))
            };
        }
        // A lens spreads a real point of light over its nearest neighbours. The other speck of a pair looks like
        // such a glow, so only so much of it counts.
        let lead = (whole - total).abs().shift_right(3);
        let glow = beyond!(near, far, far).min(lead);
        let limit = self.floor_at(total.shift_right(3)) + lead.shift_right(2) + glow.shift_right(1);

        let (first, second) = (Ranks::of(straight), Ranks::of(diagonal));
        let ((a, b), (c, d)) = (first.middle(), second.middle());
        let clear = beyond!(
            centre,
            first.0[0].max(second.0[0]).min(a.min(c)),
            first.0[3].min(second.0[3]).max(b.max(d))
        );
        if clear.is_within(limit) {
            return None;
        }
        let mut least = centre.splat(u32::MAX >> (33 - L::Word::BITS));
        for [p, q] in [straight[0], straight[1], diagonal[0], diagonal[1]] {
            let ((low, high), size) = (p.sort(q), (centre + centre - p - q).abs());
            least = limit.below(beyond!(centre, low, high), least.min(size), least);
        }
        let size = limit.below(clear, least.shift_right(1), centre.splat(0));
        Some(whole.below(total, centre + size, centre - size))
    }
}
