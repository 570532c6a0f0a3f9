//! Remakes `data/noisy.png`.

use halfwin_host_tests::{noise, photos};

pub fn run() -> anyhow::Result<()> {
    let channels = photos::read(&photos::data("photos/astronaut.png"))?;
    let noisy = (0..)
        .zip(channels)
        .map(|(seed, channel)| noise::gaussian(&channel.crop(80, 16, 288, 256), 15.0, seed));
    photos::write(&photos::data("noisy.png"), &noisy.collect::<Vec<_>>())
}
