//! Removes a hot pixel from a 10-bit Bayer mosaic, before demosaicing can spread it.
//!
//! `cargo run --example bayer`

use halfwin::{Config, Endian, Format, FrameMut, Kernel, Stream, U30F2};

const WIDTH: usize = 16;
const HEIGHT: usize = 12;

// One format serves RGGB, BGGR, GRBG and GBRG, since each colour is filtered apart.
// For a MIPI sensor's packed lines, use `Format::BayerRaw10`.
const CONFIG: Config = Config::new(Kernel::Gc, WIDTH)
    .format(Format::Bayer16(Endian::NATIVE))
    .maxval(1023)
    .iterations(1);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let orange = [[800, 450], [450, 120]];
    let clean: [u16; WIDTH * HEIGHT] = std::array::from_fn(|i| orange[i / WIDTH % 2][i % 2]);
    let (mut mosaic, hot) = (clean, 5 * WIDTH + 7);
    mosaic[hot] = 1023;

    // 10 bits and 2 fraction bits need 32-bit samples; see `Config::fits_16_bits`.
    let mut rows = [U30F2::ZERO; CONFIG.buffer_len()];
    Stream::new(CONFIG, &mut rows)?.filter_in_place(FrameMut::new(&mut mosaic, HEIGHT, WIDTH))?;

    println!("a blue pixel stuck at 1023 is now {}", mosaic[hot]);
    assert_eq!(mosaic, clean);
    Ok(())
}
