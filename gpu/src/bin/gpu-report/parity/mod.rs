//! Behind `cargo xtask parity`: one PNG through every target, against the naive integer model.

mod denoiser;
mod kernels;
mod simulation;
mod table;
mod video;

use std::path::Path;

use anyhow::{Result, ensure};
use halfwin::Simd;
use halfwin_gpu::Gpu;
use halfwin_host_tests::photos;

pub fn run(path: &Path) -> Result<()> {
    let (channels, mut gpu, mut table) =
        (photos::read(path)?, Gpu::open()?, table::Table::default());
    println!(
        "{}x{}, {} channels. GPU: {}\n",
        channels[0].width,
        channels[0].height,
        channels.len(),
        gpu.name
    );
    println!(
        "| target | filter | CRC-32 | differing pixels | dB against float |\n|---|---|---|---|---|"
    );

    kernels::show(&mut table, &channels, &mut gpu)?;
    denoiser::show(&mut table, &channels, &mut gpu)?;
    video::show(&mut table, &channels, &mut gpu)?;
    let wrong = table.wrong;
    ensure!(
        wrong.is_empty(),
        "these differ from the integer definition: {}",
        wrong.join("; ")
    );
    println!("\nAll targets agree.");
    let lacking = [Simd::Sse2, Simd::Avx2, Simd::Avx512].into_iter();
    for simd in lacking.filter(|&simd| Simd::available().all(|has| has != simd)) {
        println!(
            "Not run, here or in the tests, since this machine lacks it: {}.",
            simd.name()
        );
    }
    Ok(())
}
