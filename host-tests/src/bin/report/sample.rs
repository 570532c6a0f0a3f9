//! Remakes `data/noisy.png`.

use halfwin_host_tests::{noise, photos};

pub fn run() -> anyhow::Result<()> {
    let channels = photos::read(&photos::data("photos/astronaut.png"))?;
    let crop = Vec::from_iter(
        channels
            .iter()
            .map(|channel| channel.crop(80, 16, 288, 256)),
    );
    photos::write(
        &photos::data("noisy.png"),
        &noise::gaussian_channels(&crop, 15.0, 0),
    )
}
