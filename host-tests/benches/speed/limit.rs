//! How near the kernels come to the most vector operations that this core can do.

use std::hint::black_box;

use anyhow::Result;
use fearless_simd::Level;
use fearless_simd::prelude::*;
use halfwin::{Config, Kernel, Simd};
use halfwin_host_tests::table;

use crate::timing::{self, Contender};

/// Arithmetic instructions in each kernel's loop over one vector, as `objdump -d` shows them.
const AVX2: [f64; 6] = [46.0, 39.0, 41.0, 43.0, 44.0, 15.0];
const AVX512: [f64; 6] = [47.0, 37.0, 39.0, 41.0, 42.0, 14.0];

const ROUNDS: usize = 1 << 20;

pub fn print() -> Result<()> {
    let Some(avx2) = Level::new().as_avx2() else {
        println!("\nThe operations were counted for AVX2 and AVX-512, which this processor lacks.");
        return Ok(());
    };
    table::heading(
        "Vector operations, for 10 iterations of 1080p grey with unpacking and packing",
        &[
            "kernel",
            "instructions",
            "a vector",
            "a pixel",
            "share of the core's peak",
        ],
    );
    if let Some(avx512) = Level::new().as_avx512() {
        rows(Simd::Avx512, avx512, AVX512)?;
    }
    rows(Simd::Avx2, avx2, AVX2)
}

fn rows<S: fearless_simd::Simd>(simd: Simd, token: S, operations: [f64; 6]) -> Result<()> {
    let image = timing::photo(1920, 1080);
    for (&kernel, operations) in Kernel::ALL.iter().zip(operations) {
        let config = Config::new(kernel, 1).simd(simd);
        let times = timing::race(15, &mut [timing::library(config, &image, 1)?, peak(token)])?;
        let each = operations / S::u16s::LEN as f64;
        let needed = each * 10.0 * image.values.len() as f64 * times[1] / (12 * ROUNDS) as f64;
        println!(
            "| `{}` | {} | {operations} | {each:.1} | {:.0}% |",
            kernel.name(),
            simd.name(),
            100.0 * needed / times[0]
        );
    }
    Ok(())
}

/// Rounds of twelve additions that do not wait for each other, six at a time.
fn peak<S: fearless_simd::Simd>(token: S) -> Contender<'static> {
    timing::timed(move || {
        token.vectorize(
            #[inline(always)]
            || {
                let mut sums = black_box([[S::u16s::splat(token, 1); 2]; 6]);
                for _ in 0..ROUNDS {
                    for [p, q] in &mut sums {
                        *p += *q;
                        *q += *p;
                    }
                }
                black_box(sums);
            },
        );
        Ok(())
    })
}
