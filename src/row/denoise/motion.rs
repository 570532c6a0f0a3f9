//! Finds how a block has moved since the frames before, and reads the means from where it was.
//!
//! Whole steps are tried first, from the vectors round about. One step of Lucas and Kanade's method then
//! finds the fraction. The loops have fixed lengths, so that the compiler makes vectors of them.

use core::array::from_fn;

use super::blend::Scales;
use crate::sample::Word;
use crate::temporal::{BLOCK, RANGE, WEIGHTS};

/// Across and down, in eighths of a sample: from a block to where it was.
pub(crate) type Vector = [i32; 2];

/// Rows of means that a row of blocks can reach: its own, and as many again above and below.
pub(crate) const WINDOW: usize = 3 * BLOCK;

/// Columns that it can reach left of the plane, and right of it.
pub(crate) const MARGINS: [usize; 2] = [32, 48];

/// A block and its border of one, and the six taps of those, rounded up to whole vectors.
const WIDE: usize = 24;

/// Where column 0 lies, in each row of the window.
pub(crate) type Window = [usize; WINDOW];

/// The `N` words from `at`.
#[inline(always)]
fn run<W, const N: usize>(memory: &[W], at: usize) -> Option<&[W; N]> {
    memory.get(at..)?.first_chunk()
}

#[inline(always)]
fn signed<W: Word>(word: W) -> i32 {
    word.into() as i32
}

/// The means of a block and of a border of one round it. The columns after those mean nothing.
type Patch = [[i32; WIDE]; BLOCK + 2];

/// Fills `target` from `source`, whose taps are `STRIDE` apart, at a fraction of `eighths`. One flat loop is what
/// the compiler makes the best vectors of.
#[inline(always)]
fn filter<const STRIDE: usize>(source: &[i32], eighths: i32, target: &mut [i32]) -> Option<()> {
    let (len, weights) = (target.len(), WEIGHTS[eighths as usize & 7].map(i32::from));
    let tap = |index: usize| source.get(index * STRIDE..)?.get(..len);
    let taps = [tap(0)?, tap(1)?, tap(2)?, tap(3)?, tap(4)?, tap(5)?];
    if eighths & 7 == 0 {
        target.copy_from_slice(taps[2]);
        return Some(());
    }
    for (at, value) in target.iter_mut().enumerate() {
        let mut sum = 128i32;
        for (taps, weight) in taps.iter().zip(weights) {
            sum = sum.wrapping_add(taps[at].wrapping_mul(weight));
        }
        *value = sum >> 8;
    }
    Some(())
}

/// One block of the new frame, and the means that it is sought among.
pub(crate) struct Search<'a, W> {
    memory: &'a [W],
    window: &'a Window,
    x: usize,
    max: i32,
    /// On the means' scale.
    samples: [[W; BLOCK]; BLOCK],
    /// Differences lose this many bits, which leaves a sigma under 16.
    shift: u32,
    /// The noise's variance after that.
    variance: i32,
}

impl<'a, W: Word> Search<'a, W> {
    /// For the block at column `x` of the `rows`.
    #[inline(always)]
    pub(crate) fn new(
        memory: &'a [W],
        window: &'a Window,
        rows: &[usize; BLOCK],
        x: usize,
        scales: &Scales,
    ) -> Option<Self> {
        let mut samples = [[W::from(0); BLOCK]; BLOCK];
        for (samples, row) in samples.iter_mut().zip(rows) {
            let row: &[W; BLOCK] = run(memory, row + x)?;
            for x in 0..BLOCK {
                samples[x] = row[x] << (scales.extra & 15);
            }
        }
        let sigma =
            (scales.curve.map_or(scales.sigma, |curve| curve.middle()) << scales.extra >> 4).max(1);
        let shift = sigma.ilog2().saturating_sub(3);
        Some(Self {
            memory,
            window,
            x,
            max: (scales.max << scales.extra) as i32,
            samples,
            shift,
            variance: ((sigma >> shift) * (sigma >> shift)) as i32,
        })
    }

    /// `near` has the vector on the left, and the last frame's here, above, below and on the right. Returns the block's own,
    /// and fills in the `means` that it leads to.
    #[inline(always)]
    pub(crate) fn find(
        &self,
        near: [Vector; 5],
        means: &mut [[W; BLOCK]; BLOCK],
    ) -> Option<Vector> {
        let [left, same, above, below, right] = near;
        let expected = median(left, same, median(above, below, right));
        let (mut vector, mut patch) = (self.nearest(expected, near)?, [[0; _]; _]);
        for is_first in [true, false] {
            self.read(vector, &mut patch)?;
            let found = if is_first {
                self.refined(vector, &patch, expected)
            } else {
                vector
            };
            if core::mem::replace(&mut vector, found) == found {
                break;
            }
        }
        for (means, row) in means.iter_mut().zip(&patch[1..]) {
            for x in 0..BLOCK {
                means[x] = W::truncate(row[x + 1] as u32);
            }
        }
        if vector != [0; 2] {
            self.spare_the_ground(means)?;
        }
        Some(vector)
    }

    /// Where a thing moves over a still ground, a block holds some of each. So a quarter of it that clearly
    /// matches better where it stands keeps the means that it had.
    #[inline(always)]
    fn spare_the_ground(&self, means: &mut [[W; BLOCK]; BLOCK]) -> Option<()> {
        const HALF: usize = BLOCK / 2;
        let rows: &[usize; BLOCK] = run(self.window, BLOCK)?;
        let mut old = [[W::from(0); BLOCK]; BLOCK];
        for (old, row) in old.iter_mut().zip(rows) {
            *old = *run(self.memory, row + self.x)?;
        }
        let mut gains = [[0i32; BLOCK]; BLOCK];
        let [samples, moved, still] =
            [&self.samples, &*means, &old].map(|words| words.as_flattened());
        for (at, gain) in gains.as_flattened_mut().iter_mut().enumerate() {
            let [moved, still] =
                [moved[at], still[at]].map(|mean| self.reduced(signed(samples[at]) - signed(mean)));
            *gain = i32::from(moved - still) * i32::from(moved + still);
        }
        for [top, left] in [[0, 0], [0, HALF], [HALF, 0], [HALF, HALF]] {
            let mut sums = [0; HALF];
            for row in &gains[top..top + HALF] {
                for x in 0..HALF {
                    sums[x] += row[left + x];
                }
            }
            if sums.iter().sum::<i32>() > 6 * self.variance {
                for y in top..top + HALF {
                    means[y][left..left + HALF].copy_from_slice(&old[y][left..left + HALF]);
                }
            }
        }
        Some(())
    }

    /// The block's means, from `vector` away.
    #[inline(always)]
    fn read(&self, vector: Vector, patch: &mut Patch) -> Option<()> {
        let [x, y] = vector.map(|part| (part >> 3) as isize - 3);
        let rows: &[usize; BLOCK + 7] = run(self.window, BLOCK.wrapping_add_signed(y))?;
        let (mut old, mut between) = ([[0; WIDE]; BLOCK + 7], [0; (BLOCK + 2) * WIDE + 5]);
        for (old, row) in old.iter_mut().zip(rows) {
            let row: &[W; WIDE] = run(self.memory, (row + self.x).wrapping_add_signed(x))?;
            for x in 0..WIDE {
                old[x] = signed(row[x]);
            }
        }
        filter::<WIDE>(
            old.as_flattened(),
            vector[1],
            &mut between[..(BLOCK + 2) * WIDE],
        )?;
        filter::<1>(&between, vector[0], patch.as_flattened_mut())?;
        for mean in patch.as_flattened_mut() {
            *mean = (*mean).max(0).min(self.max);
        }
        Some(())
    }

    /// The best vector, to a whole sample.
    #[inline(always)]
    fn nearest(
        &self,
        expected: Vector,
        [left, same, above, below, right]: [Vector; 5],
    ) -> Option<Vector> {
        let whole = |vector: Vector| vector.map(|part| (part + 4) >> 3);
        let (mut best, mut least, mut centre) = (expected, i32::MAX, [0; 2]);
        let starts = [expected, [0; 2], left, same, above, below, right];
        // One loop, so that the comparison of blocks is compiled once.
        for index in 0..starts.len() + 4 * STEPS.len() {
            let vector = match index.checked_sub(starts.len()) {
                None => starts[index],
                // A match within twice the noise is as good as any.
                Some(0) if least < 2 * (BLOCK * BLOCK) as i32 * self.variance => break,
                Some(turn) => {
                    centre = if turn % 4 == 0 { whole(best) } else { centre };
                    let mut vector = centre;
                    vector[turn / 2 % 2] += STEPS[turn / 4 % STEPS.len()] * [1, -1][turn % 2];
                    limited(vector.map(|part| 8 * part))
                }
            };
            let ([x, y], [usual_x, usual_y]) = (whole(vector), whole(expected));
            if index > 0 && [x, y] == whole(best) {
                continue;
            }
            // Without this pull towards the neighbours or to a standstill, the vectors would follow the noise.
            let distance = if [x, y] == [0; 2] {
                0
            } else {
                (x - usual_x).abs() + (y - usual_y).abs()
            };
            let cost = self.error(x, y)? + self.variance * (9 * distance + 32 * distance.min(1));
            if cost < least {
                (best, least) = (vector, cost);
            }
        }
        Some(best)
    }

    /// A difference of means, in the search's unit. The limit keeps a block's sums of products under 2^28.
    #[inline(always)]
    fn reduced(&self, difference: i32) -> i16 {
        if W::BITS == 16 {
            (difference as i16 >> (self.shift & 15)).clamp(-1023, 1023)
        } else {
            (difference >> (self.shift & 31)).clamp(-1023, 1023) as i16
        }
    }

    /// The sum of squared differences, a whole number of samples away.
    #[inline(always)]
    fn error(&self, across: i32, down: i32) -> Option<i32> {
        let rows: &[usize; BLOCK] = run(self.window, BLOCK.wrapping_add_signed(down as isize))?;
        let mut differences = [[0; BLOCK]; BLOCK];
        for ((differences, samples), row) in differences.iter_mut().zip(&self.samples).zip(rows) {
            let means: &[W; BLOCK] = run(
                self.memory,
                (row + self.x).wrapping_add_signed(across as isize),
            )?;
            for x in 0..BLOCK {
                differences[x] = self.reduced(signed(samples[x]) - signed(means[x]));
            }
        }
        Some(product(&differences, &differences))
    }

    #[inline(always)]
    fn refined(&self, vector: Vector, means: &Patch, expected: Vector) -> Vector {
        // The compiler makes vectors of these only in two steps.
        let mut differences = [[[0; BLOCK]; BLOCK]; 3];
        for y in 0..BLOCK {
            for x in 0..BLOCK {
                differences[0][y][x] = means[y + 1][x + 2] - means[y + 1][x];
            }
            for x in 0..BLOCK {
                differences[1][y][x] = means[y + 2][x + 1] - means[y][x + 1];
            }
            for x in 0..BLOCK {
                differences[2][y][x] = signed(self.samples[y][x]) - means[y + 1][x + 1];
            }
        }
        let mut reduced = [[[0; BLOCK]; BLOCK]; 3];
        let places = reduced.as_flattened_mut().as_flattened_mut().iter_mut();
        for (place, &difference) in places.zip(differences.as_flattened().as_flattened()) {
            *place = self.reduced(difference);
        }
        let [across, down, error] = &reduced;
        let [xx, xy, yy] = [
            product(across, across),
            product(across, down),
            product(down, down),
        ]
        .map(i64::from);
        let variance = i64::from(self.variance);
        let pull = |axis: usize| variance * i64::from((expected[axis] - vector[axis]).clamp(-4, 4));
        let (x, y) = (
            i64::from(product(across, error)) + pull(0),
            i64::from(product(down, error)) + pull(1),
        );
        let (a, d) = (xx + 16 * variance, yy + 16 * variance);
        let step = |above: i64| rounded(14 * above, a * d - xy * xy);
        let found = limited([
            vector[0] + step(d * x - xy * y),
            vector[1] + step(a * y - xy * x),
        ]);

        // A shift that would explain too little is none, which keeps a still scene sharp.
        let [x, y] = found.map(i64::from);
        let is_idle = x.abs() < 8
            && y.abs() < 8
            && xx * x * x + 2 * xy * x * y + yy * y * y < 3072 * variance;
        if is_idle { [0; 2] } else { found }
    }
}

/// The whole steps that are tried each way, one after the other.
const STEPS: [i32; 4] = [4, 2, 1, 1];

#[inline(always)]
fn product(first: &[[i16; BLOCK]; BLOCK], second: &[[i16; BLOCK]; BLOCK]) -> i32 {
    let mut sum = 0i32;
    for (&first, &second) in first.as_flattened().iter().zip(second.as_flattened()) {
        sum = sum.wrapping_add(i32::from(first) * i32::from(second));
    }
    sum
}

fn median(a: Vector, b: Vector, c: Vector) -> Vector {
    from_fn(|axis| a[axis].min(b[axis]).max(a[axis].max(b[axis]).min(c[axis])))
}

pub(crate) fn limited(vector: Vector) -> Vector {
    from_fn(|axis| vector[axis].max(-RANGE[axis]).min(RANGE[axis]))
}

/// The nearest whole number to a fraction, up to 6 either way.
fn rounded(above: i64, below: i64) -> i32 {
    let size = (0..6)
        .filter(|whole| 2 * above.abs() >= (2 * whole + 1) * below)
        .count();
    size as i32 * above.signum() as i32
}
