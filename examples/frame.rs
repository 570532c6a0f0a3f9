//! Filters a whole RGB frame with padded lines, on every core. It needs the `std` feature.
//!
//! `cargo run --example frame --features std`

use halfwin::{Bands, Config, Format, FrameMut, Kernel};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (width, height, stride) = (640, 480, 2048);
    let mut frame = vec![90u8; height * stride];
    let speck = 240 * stride + 3 * 320;
    frame[speck] = 255;

    let config = Config::new(Kernel::Gc, width)
        .format(Format::Rgb8)
        .iterations(2);
    // Make this once, and use it for every frame.
    let mut filter = Bands::new(config, std::thread::available_parallelism()?)?;
    filter.filter_in_place(FrameMut::new(&mut frame, height, stride))?;

    println!("a speck of 255 on a field of 90 is now {}", frame[speck]);
    assert_eq!(frame[speck], 90);
    Ok(())
}
