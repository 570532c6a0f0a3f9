//! Offers moves to the pixels of one color, from left to right.
//!
//! Two such pixels share the terms of the column between them, so each decision waits for the last.
//! To let the arithmetic vectorise all the same, those terms are computed for every outcome beforehand.

use core::ops::{AddAssign, Range};

use fixed::types::I16F16;

use super::data::DataTerm;
use super::patch::{LANES, Patch, early, late, windows};
use super::terms::{Model, Run};
use super::{Acceptance, Regularizer, Shape};
use crate::invariant::Assured;
use crate::simd::Simd;

/// Pixels in a run. They have one more column beside them than that.
const PIXELS: usize = LANES - 1;

/// The moves that were made.
#[derive(Clone, Copy, Default)]
pub(super) struct Moves {
    pub(super) count: usize,
    /// The sum of their magnitudes, in samples.
    pub(super) distance: u64,
}

impl AddAssign for Moves {
    fn add_assign(&mut self, other: Self) {
        self.count += other.count;
        self.distance += other.distance;
    }
}

/// Which of its window's samples a term reads.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Centre,
    /// The centre, and its neighbours to the right and below.
    Forward,
    All,
}

/// A column of terms, and which of the pixels in it or beside it have moved.
#[derive(Clone, Copy)]
enum Case {
    Own {
        moved: bool,
    },
    /// The column to each pixel's left.
    Between {
        left: bool,
        right: bool,
    },
}

impl Case {
    const ALL: [Self; 6] = [
        Self::Own { moved: false },
        Self::Own { moved: true },
        Self::Between {
            left: false,
            right: false,
        },
        Self::Between {
            left: false,
            right: true,
        },
        Self::Between {
            left: true,
            right: false,
        },
        Self::Between {
            left: true,
            right: true,
        },
    ];

    /// Whether a move can change such a term in this row of a patch.
    fn matters(self, row: usize, reach: Reach) -> bool {
        match (reach, self) {
            (Reach::All, _) => true,
            (Reach::Forward, Self::Own { .. }) => row <= 2,
            (Reach::Forward, Self::Between { .. }) | (Reach::Centre, Self::Own { .. }) => row == 2,
            (Reach::Centre, Self::Between { .. }) => false,
        }
    }
}

impl<D: DataTerm> Model<'_, D> {
    /// Visits one color's pixels in some rows. `levels` starts at row `first`, and has two more rows
    /// either way where the image does.
    pub(super) fn offer(
        &self,
        (row, column): (usize, usize),
        rows: Range<usize>,
        levels: &mut [I16F16],
        first: usize,
    ) -> Moves {
        Simd::best().vectorize(
            #[inline(always)]
            || {
                let mut moves = Moves::default();
                for y in rows.filter(|y| y % 2 == row) {
                    for x in (column..self.shape.width).step_by(2 * PIXELS) {
                        moves += self.offer_run(levels, first, x, y);
                    }
                }
                moves
            },
        )
    }

    /// The reach of the regulariser and of the data term, as far as the test takes notice.
    #[inline(always)]
    fn reaches(&self) -> (Reach, Reach) {
        let rough = match self.roughness.regularizer {
            Regularizer::TvL1 | Regularizer::TvL2 => Reach::Forward,
            Regularizer::Mean | Regularizer::Gaussian => Reach::All,
        };
        match (self.acceptance, D::READS_NEIGHBOURS, D::READS_BACKWARDS) {
            (Acceptance::Pointwise, ..) => (Reach::Centre, Reach::Centre),
            (Acceptance::Exact, false, _) => (rough, Reach::Centre),
            (Acceptance::Exact, true, false) => (rough, Reach::Forward),
            (Acceptance::Exact, true, true) => (rough, Reach::All),
        }
    }

    #[inline(always)]
    fn offer_run(&self, levels: &mut [I16F16], first: usize, x: usize, y: usize) -> Moves {
        let Shape { width, height } = self.shape;
        let count = (width - x).div_ceil(2).min(PIXELS);
        let patch = Patch::<5>::read(self.shape, levels, first, x, y);
        let (current, proposed) = (
            late(&patch.0[2].own),
            self.roughness.propose(patch.centres(2)),
        );

        // The run's row with every move made. A pixel on the border is also its own neighbour outside.
        let mut moved = patch.0[2];
        moved.own[1..].copy_from_slice(&proposed);
        if x == 0 {
            moved.between[0] = proposed[0];
        }
        if x + 2 * count - 1 == width {
            moved.between[count] = proposed[count - 1];
        }
        let row_of = |row: usize, has_moved: bool| {
            let is_own = (y + row).saturating_sub(2).min(height - 1) == y;
            if has_moved && is_own {
                &moved
            } else {
                &patch.0[row]
            }
        };

        let ((rough, data), outside) = (self.reaches(), usize::from(x == 0));
        let (mut roughness, mut distance) = ([[0u64; LANES]; 6], [[0i128; LANES]; 6]);
        for row in (1..4).filter(|row| (2..height + 2).contains(&(y + row))) {
            let own = Run {
                lanes: 0..count,
                x,
                y: y + row - 2,
            };
            let between = Run {
                lanes: outside..((width - x) / 2).min(count) + 1,
                x: x + 2 * outside - 1,
                y: own.y,
            };
            let lambdas = [self.lambdas(&own), self.lambdas(&between)];
            for (index, case) in Case::ALL.into_iter().enumerate() {
                let three = |row: usize| match case {
                    Case::Own { moved } => row_of(row, moved).centres(),
                    Case::Between { left, right } => [
                        early(&row_of(row, left).own),
                        early(&patch.0[row].between),
                        late(&row_of(row, right).own),
                    ],
                };
                let windows = windows([three(row - 1), three(row), three(row + 1)]);
                let (run, lambdas) = match case {
                    Case::Own { .. } => (&own, &lambdas[0]),
                    Case::Between { .. } => (&between, &lambdas[1]),
                };
                if case.matters(row, rough) {
                    let terms = self.roughness.terms(windows, lambdas);
                    roughness[index]
                        .iter_mut()
                        .zip(terms)
                        .for_each(|(sum, term)| *sum += term);
                }
                if case.matters(row, data) {
                    let terms = self.distances(run, windows);
                    distance[index]
                        .iter_mut()
                        .zip(terms)
                        .for_each(|(sum, term)| *sum += i128::from(term));
                }
            }
        }

        let line = levels
            .get_mut((y - first) * width + x..)
            .assured()
            .iter_mut()
            .step_by(2);
        let (mut moves, mut left_moved) = (Moves::default(), false);
        for (lane, level) in line.take(count).enumerate() {
            // From one case to another, for one lane.
            let rise = |from: usize, to: usize, lane: usize| {
                let lane = lane % LANES;
                let rough =
                    i128::from(roughness[to][lane].wrapping_sub(roughness[from][lane]) as i64);
                if D::READS_NEIGHBOURS || from == 0 {
                    rough + distance[to][lane] - distance[from][lane]
                } else {
                    rough
                }
            };
            let shared = rise(0, 1, lane) + rise(2, 4, lane + 1);
            // A tie is refused, or moves too small for the terms to show would drift on for ever.
            let (alone, after) = (shared + rise(2, 3, lane) < 0, shared + rise(4, 5, lane) < 0);
            left_moved = (left_moved & after) | (!left_moved & alone);
            let (from, to) = (current[lane % LANES], proposed[lane % LANES]);
            let to = core::hint::select_unpredictable(left_moved, to, from);
            *level = I16F16::from_bits(to as i32);
            moves += Moves {
                count: left_moved.into(),
                distance: from.abs_diff(to).into(),
            };
        }
        moves
    }
}
