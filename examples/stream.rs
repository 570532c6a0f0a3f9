//! Filters lines as they arrive, as firmware does: no allocator, and no frame in memory.
//!
//! `cargo run --example stream`

use halfwin::{Config, Kernel, Stream, U14F2};

const WIDTH: usize = 8;
const CONFIG: Config = Config::new(Kernel::Wmc, WIDTH).iterations(4);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // All of the filter's memory. Its size is known at compile time.
    let mut rows = [U14F2::ZERO; CONFIG.buffer_len()];
    let mut filter = Stream::new(CONFIG, &mut rows)?;

    for y in 0..6 {
        // The first `CONFIG.latency()` lines give nothing back.
        if let Some(line) = filter.push(&camera_line(y))? {
            println!("{line:3?}");
        }
    }
    // The rest come out here, which also readies the filter for the next frame.
    while let Some(line) = filter.flush() {
        println!("{line:3?}");
    }
    Ok(())
}

/// A step from dark to light, with some noise.
fn camera_line(y: usize) -> [u8; WIDTH] {
    std::array::from_fn(|x| if x < WIDTH / 2 { 40 } else { 200 } + ((7 * x + 11 * y) % 13) as u8)
}
