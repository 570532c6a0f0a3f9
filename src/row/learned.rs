//! A pass whose weights are known only at run time.

use super::lanes::{Job, Lanes, Nearest};
use super::{LaneWord, Pass, Simd, update};
use crate::invariant::{Assured, broken};
use crate::kernel::Numbers;
use crate::sample::{Word, words_mut};

pub(super) fn run_layer<W: LaneWord, const SPLIT: bool>(
    simd: Simd,
    memory: &mut [u8],
    pass: &Pass<'_>,
) {
    W::run(simd, Layer::<W, SPLIT>(words_mut(memory), pass));
}

struct Layer<'a, W, const SPLIT: bool>(&'a mut [W], &'a Pass<'a>);

impl<W: Word, const SPLIT: bool> Job<W> for Layer<'_, W, SPLIT> {
    #[inline(always)]
    fn run<L: Lanes<Word = W>>(self, lanes: L) {
        let Self(memory, pass) = self;
        let Numbers::Bank(bank) = pass.numbers else {
            return broken();
        };
        let (table, mut weights) = (bank.layer(pass.iteration), [[lanes; 9]; 16]);
        for (spread, kernel) in weights.iter_mut().zip(table.candidates) {
            for (spread, &weight) in spread.iter_mut().zip(kernel) {
                *spread = lanes.weight(weight);
            }
        }
        let pairs = weights
            .get(..table.candidates.len())
            .assured()
            .as_chunks()
            .0;
        let (Some(divider), [[first, second], pairs @ ..]) = (bank.divider::<W>(), pairs) else {
            return broken();
        };
        let (max, step) = (lanes.splat(pass.max), pass.step);
        pass.walk::<L, SPLIT>(
            lanes,
            memory,
            #[inline(always)]
            |window| {
                let mut nearest =
                    Nearest::of(L::weighted(&window, first), L::weighted(&window, second));
                for [first, second] in pairs {
                    nearest = nearest.and(Nearest::of(
                        L::weighted(&window, first),
                        L::weighted(&window, second),
                    ));
                }
                match step {
                    16 => update::stepped::<L, true>(window[4], nearest, divider, step),
                    _ => update::stepped::<L, false>(window[4], nearest, divider, step),
                }
                .clamp(max)
            },
        );
    }
}
