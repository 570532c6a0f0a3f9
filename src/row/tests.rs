//! The factored kernels and the divisions, in every kind of lane, against plain arithmetic.

use std::vec::Vec;

use super::candidates::{self, Visitor};
use super::lanes::{Candidates, Job, Lanes, Nearest, Window};
use super::{ALIGN, LaneWord, Simd, update};
use crate::divider::Divider;
use crate::kernel::{Bank, Kernel, Table};
use crate::sample::Word;

fn load<L: Lanes>(lanes: L, value: impl Fn(usize) -> u32) -> L {
    let words: [L::Word; ALIGN] = core::array::from_fn(|i| L::Word::truncate(value(i)));
    // SAFETY: no vector is longer than `ALIGN`.
    unsafe { lanes.load(words.as_ptr()) }
}

fn values<L: Lanes>(lanes: L) -> impl Iterator<Item = u32> {
    let mut words = [L::Word::truncate(0); ALIGN];
    // SAFETY: no vector is longer than `ALIGN`.
    unsafe { lanes.store(words.as_mut_ptr()) };
    words.into_iter().take(L::LEN).map(Into::into)
}

struct MatchesTable<K>(K);

impl<W: Word, K: Candidates> Job<W> for MatchesTable<K> {
    fn run<L: Lanes<Word = W>>(self, lanes: L) {
        let mut rng = fastrand::Rng::with_seed(1);
        let extremes = (0..512).map(|bits| core::array::from_fn(|i| (bits >> i & 1) * W::LIMIT));
        let random = (0..4096).map(|i| {
            let most = if i % 2 == 0 { W::LIMIT } else { 3 };
            core::array::from_fn(|_| rng.u32(..=most))
        });
        let windows: Vec<[u32; 9]> = extremes.chain(random).collect();
        for batch in windows.chunks(ALIGN) {
            let window = core::array::from_fn(|i| load(lanes, |j| batch[j][i]));
            let found = values(lanes.splat(0).approach(K::nearest(window), |size| size));
            let moved = values(update::moved::<L, K, true>(
                window,
                16,
                lanes.splat(W::LIMIT),
            ));
            for (window, (found, moved)) in batch.iter().zip(found.zip(moved)) {
                let sums = K::TABLE.candidates.iter().map(|weights| {
                    let terms = weights.iter().zip(window);
                    terms.map(|(&w, &x)| i32::from(w) * x as i32).sum::<i32>()
                });
                let least = sums.clone().min_by_key(|sum| sum.abs()).unwrap();
                let expected = if sums.clone().any(|sum| sum == -least) {
                    0
                } else {
                    least
                };
                assert_eq!(found, W::truncate(expected as u32).into(), "{window:?}");
                assert_eq!(
                    moved,
                    stepped::<W>(window[4], expected, K::TABLE.divisor),
                    "{window:?}"
                );
            }
        }
    }
}

/// `centre` after a full step of `candidate`.
fn stepped<W: Word>(centre: u32, candidate: i32, divisor: u32) -> u32 {
    let moved = f64::from(centre) + (f64::from(candidate) / f64::from(divisor)).round();
    (moved as u32).min(W::LIMIT)
}

/// The division of `K`, with one candidate: the window's first place less its second.
#[derive(Default)]
struct Given<K>(K);

impl<K: Candidates> Candidates for Given<K> {
    const TABLE: Table<'static> = K::TABLE;

    fn nearest<L: Lanes>(window: Window<L>) -> Nearest<L> {
        Nearest::of(window[0] - window[1], window[0] - window[1])
    }
}

/// Every candidate, through the shortcuts of a full step, which divide in ways of their own.
impl<K: Candidates> Job<u16> for Given<K> {
    fn run<L: Lanes<Word = u16>>(self, lanes: L) {
        let largest = (K::TABLE.gain() * u16::LIMIT) as i32;
        for top in (0..=largest).rev().step_by(L::LEN) {
            for (sign, centre) in [(1, 0), (-1, u16::LIMIT)] {
                let candidate = |i: usize| sign * (top - i as i32).max(0);
                let mut window = [lanes.splat(centre); 9];
                window[0] = load(lanes, |i| candidate(i).max(0) as u32);
                window[1] = load(lanes, |i| (-candidate(i)).max(0) as u32);
                let moved = update::moved::<L, Self, true>(window, 16, lanes.splat(u16::LIMIT));
                for (i, moved) in values(moved).enumerate() {
                    let expected = stepped::<u16>(centre, candidate(i), K::TABLE.divisor);
                    assert_eq!(moved, expected, "{}", candidate(i));
                }
            }
        }
    }
}

#[test]
fn factored_kernels_match_their_tables() {
    struct Check(Kernel);

    impl Visitor for Check {
        type Output = ();

        fn visit<K: Candidates>(self) {
            assert_eq!(Some(K::TABLE), self.0.table(0));
            for simd in Simd::available() {
                u16::run(simd, MatchesTable(K::default()));
                u32::run(simd, MatchesTable(K::default()));
                u16::run(simd, Given(K::default()));
            }
        }
    }

    for &kernel in Kernel::ALL {
        candidates::visit(kernel, Check(kernel)).unwrap();
    }
}

/// Every step, on every `stride`th vector of magnitudes, counted down from the largest.
struct DividesExactly {
    table: Table<'static>,
    stride: usize,
}

impl<W: Word> Job<W> for DividesExactly {
    fn run<L: Lanes<Word = W>>(self, lanes: L) {
        let (divisor, gain) = (self.table.divisor, self.table.gain());
        let divider = Divider::new::<W>(divisor, gain * W::LIMIT).unwrap();
        for top in (0..=gain * W::LIMIT).rev().step_by(self.stride * L::LEN) {
            let magnitudes = load(lanes, |i| top.saturating_sub(i as u32));
            for step in 1..=16 {
                let found = match step {
                    16 => divider.full(magnitudes),
                    _ => divider.partial(magnitudes, step),
                };
                for (magnitude, found) in values(magnitudes).zip(values(found)) {
                    let (n, d) = (u64::from(magnitude) * u64::from(step), u64::from(divisor));
                    assert_eq!(u64::from(found), (n + 8 * d) / (16 * d), "{n}/16/{d}");
                }
            }
        }
    }
}

#[test]
fn every_step_divides_exactly_in_every_kind_of_lane() {
    for table in Kernel::ALL.iter().map(|kernel| kernel.table(0).unwrap()) {
        for simd in Simd::available() {
            u16::run(simd, DividesExactly { table, stride: 1 });
            u32::run(
                simd,
                DividesExactly {
                    table,
                    stride: 9973,
                },
            );
        }
    }
}

/// A bank's divisor is known only when it is loaded.
#[test]
fn every_divisor_of_a_bank_divides_exactly() {
    struct Divides(u32, u32);

    impl<W: Word> Job<W> for Divides {
        fn run<L: Lanes<Word = W>>(self, lanes: L) {
            let Self(divisor, largest) = self;
            let Some(divider) = Divider::new::<W>(divisor, largest) else {
                return assert_eq!(W::BITS, 16, "only narrow lanes may lack a division");
            };
            // The error grows with the magnitude, so the largest ones are the test.
            for magnitude in largest.saturating_sub(1 << 15)..=largest {
                let (lane, d) = (lanes.splat(magnitude), u64::from(divisor));
                for (step, found) in [(16, divider.full(lane)), (15, divider.partial(lane, 15))] {
                    let expected = (u64::from(magnitude) * step + 8 * d) / (16 * d);
                    assert_eq!(
                        values(found).next(),
                        Some(expected as u32),
                        "{magnitude}/{d}"
                    );
                }
            }
        }
    }

    for divisor in (2..=32).chain([64, 128]) {
        u16::run(Simd::best(), Divides(divisor, i16::MAX as u32 - divisor));
        u32::run(Simd::best(), Divides(divisor, Bank::MAX_GAIN * u32::LIMIT));
    }
}

/// Every magnitude at a full step. A partial step feeds the same division a smaller dividend.
struct WholeRange(Table<'static>);

impl Job<u32> for WholeRange {
    #[inline(always)]
    fn run<L: Lanes<Word = u32>>(self, lanes: L) {
        let (divisor, gain) = (self.0.divisor, self.0.gain());
        let divider = Divider::new::<u32>(divisor, gain * u32::LIMIT).unwrap();
        let mut magnitudes = load(lanes, |i| i as u32);
        let mut worst = lanes.splat(0);
        for _ in (0..=gain * u32::LIMIT).step_by(L::LEN) {
            let dividend = magnitudes + lanes.splat(divisor / 2);
            let remainder = dividend - divider.full(magnitudes).times(divisor);
            worst = worst.sort(remainder).1;
            magnitudes = magnitudes + lanes.splat(L::LEN as u32);
        }
        assert_eq!(values(worst).max(), Some(divisor - 1));
    }
}

#[test]
fn wide_divisions_are_exact_over_their_whole_range() {
    for kernel in Kernel::ALL {
        u32::run(Simd::best(), WholeRange(kernel.table(0).unwrap()));
    }
}
