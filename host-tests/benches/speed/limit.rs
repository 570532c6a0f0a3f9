//! How near the kernels come to the most vector operations that this core can do.

use std::hint::black_box;

use anyhow::Result;
use fearless_simd::prelude::*;
use fearless_simd::{Level, Simd as _, u16x16};
use halfwin::{Config, Kernel, Simd};
use halfwin_host_tests::table;

use crate::timing;

/// Arithmetic instructions in each kernel's AVX2 loop over 16 pixels, as `objdump -d` shows them.
const OPERATIONS: [f64; 6] = [50.0, 39.0, 41.0, 44.0, 45.0, 15.0];

const ROUNDS: usize = 1 << 20;

pub fn print() -> Result<()> {
    let Some(avx2) = Level::new().as_avx2() else {
        println!("\nThe operations were counted for AVX2, which this processor lacks.");
        return Ok(());
    };
    let peak = || {
        timing::timed(move || {
            avx2.vectorize(
                #[inline(always)]
                || {
                    // Twelve additions that do not wait for each other, six at a time.
                    let mut sums: [[u16x16<_>; 2]; 6] = black_box([[u16x16::splat(avx2, 1); 2]; 6]);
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
    };
    let image = timing::photo(1920, 1080);
    let title = "AVX2 operations, for 10 iterations of 1080p grey with unpacking and packing";
    table::heading(
        title,
        &[
            "kernel",
            "for 16 pixels",
            "a pixel",
            "share of the core's peak",
        ],
    );
    for (&kernel, operations) in Kernel::ALL.iter().zip(OPERATIONS) {
        let config = Config::new(kernel, 1).simd(Simd::Avx2);
        let times = timing::race(15, &mut [timing::library(config, &image, 1)?, peak()])?;
        let needed =
            operations / 16.0 * 10.0 * image.values.len() as f64 * times[1] / (12 * ROUNDS) as f64;
        println!(
            "| `{}` | {operations} | {:.1} | {:.0}% |",
            kernel.name(),
            operations / 16.0,
            100.0 * needed / times[0]
        );
    }
    Ok(())
}
