//! Row operations: one pass of a kernel along one row.
//!
//! The arithmetic is written once, over [`lanes::Lanes`]. Each instruction set is one more
//! implementation of that trait.

#![allow(unsafe_code)]

#[cfg(dsp)]
mod assembly;
pub(crate) mod candidates;
pub(crate) mod denoise;
mod divide;
#[cfg(dsp)]
mod dsp;
mod flow;
#[cfg(vector)]
mod gaps;
#[cfg(helium)]
pub(crate) mod helium;
mod lanes;
mod learned;
mod native;
#[cfg(all(vector, target_arch = "aarch64"))]
mod neon;
pub(crate) mod rate;
#[cfg(all(vector, target_arch = "x86_64"))]
pub(crate) mod rgb;
mod scalar;
#[cfg(test)]
mod tests;
#[cfg(thumb)]
mod thumb;
mod update;
#[cfg(vector)]
mod vector;
mod walk;
#[cfg(all(vector, target_arch = "wasm32"))]
mod wasm;
#[cfg(all(vector, target_arch = "x86_64"))]
mod x86;

pub(crate) use flow::{Pace, advance, run_flow};
pub(crate) use native::LaneWord;
pub(crate) use scalar::{chosen, projected};

use core::marker::PhantomData;

use crate::config::Config;
use crate::invariant::broken;
use crate::kernel::{Kernel, Pass, PassFn, Sweep};
use crate::sample::{Word, words_mut};
use crate::simd::Simd;
use candidates::Visitor;
use lanes::{Candidates, Job, Lanes};

/// Rows start on, and are padded to, a multiple of this many samples: the widest vector.
pub(crate) const ALIGN: usize = if cfg!(vector) { 32 } else { 2 };

/// In a loop's body, stops a microcontroller build from unrolling it into a kilobyte of code.
#[inline(always)]
pub(crate) fn keep_rolled() {
    #[cfg(all(not(vector), any(target_arch = "arm", target_arch = "riscv32")))]
    // SAFETY: there is no instruction.
    unsafe {
        core::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

/// Asks for the cache line at any address. A large frame is not in the cache, and fetching its next
/// lines while the arithmetic runs hides most of the wait.
#[cfg(vector)]
#[inline(always)]
fn prefetch(_address: usize) {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    // SAFETY: every x86-64 has this instruction, and it never faults.
    unsafe {
        use core::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(core::ptr::without_provenance(_address));
    }
}

/// Picks the pass for `config`. Inlined, so that a constant leaves one function to link.
#[inline(always)]
pub(crate) fn select<W: LaneWord>(config: &Config) -> PassFn {
    struct Select<'a, W>(&'a Config, PhantomData<W>);

    impl<W: LaneWord> Visitor for Select<'_, W> {
        type Output = PassFn;

        #[inline(always)]
        fn visit<K: Candidates>(self) -> PassFn {
            variant::<W, K>(self.0)
        }
    }

    match config.kernel {
        #[cfg(thumb)]
        Kernel::Wmc
            if W::BITS == 16
                && config.sweep == Sweep::Simultaneous
                && config.step.to_bits() == 16 =>
        {
            thumb::run_wmc
        }
        Kernel::Learned(_) => match config.sweep {
            Sweep::Simultaneous => learned::run_layer::<W, false>,
            Sweep::FourColor => learned::run_layer::<W, true>,
        },
        Kernel::Flow(flow) => flow.run,
        kernel => match candidates::visit(kernel, Select::<W>(config, PhantomData)) {
            Some(pass) => pass,
            None => |_, _, _| broken(),
        },
    }
}

#[inline(always)]
fn variant<W: LaneWord, K: Candidates>(config: &Config) -> PassFn {
    match (config.sweep, config.step.to_bits()) {
        (Sweep::Simultaneous, 16) => run_pass::<W, K, false, true>,
        (Sweep::Simultaneous, _) => run_pass::<W, K, false, false>,
        (Sweep::FourColor, 16) => run_pass::<W, K, true, true>,
        (Sweep::FourColor, _) => run_pass::<W, K, true, false>,
    }
}

fn run_pass<W: LaneWord, K: Candidates, const SPLIT: bool, const FULL_STEP: bool>(
    simd: Simd,
    memory: &mut [u8],
    pass: &Pass<'_>,
) {
    struct Row<'a, W, K, const SPLIT: bool, const FULL_STEP: bool>(&'a mut [W], &'a Pass<'a>, K);

    impl<W: Word, K: Candidates, const SPLIT: bool, const FULL_STEP: bool> Job<W>
        for Row<'_, W, K, SPLIT, FULL_STEP>
    {
        #[inline(always)]
        fn run<L: Lanes<Word = W>>(self, lanes: L) {
            let Self(memory, pass, _) = self;
            let (max, step) = (lanes.splat(pass.max), pass.step);
            pass.walk::<L, SPLIT>(
                lanes,
                memory,
                #[inline(always)]
                |window| update::moved::<L, K, FULL_STEP>(window, step, max),
            );
        }
    }

    let row = Row::<W, K, SPLIT, FULL_STEP>(words_mut(memory), pass, K::default());
    W::run(simd, row);
}
