//! The ratios between sizes and thread counts.

use anyhow::Result;
use halfwin::{Config, Denoise, Kernel, Preset};
use halfwin_host_tests::table;

use halfwin_host_tests::timing;

pub fn print() -> Result<()> {
    let images = [(320, 240), (1920, 1080), (7680, 4320)]
        .map(|(width, height)| timing::photo(width, height));
    table::heading(
        "Scaling, for 8-bit grey",
        &[
            "filter",
            "two threads at QVGA",
            "at 1080p",
            "at 8K",
            "8K against 1080p, a pixel",
        ],
    );
    for preset in [Some(Preset::Fast), Some(Preset::Best), None] {
        let cases = images.iter().flat_map(|image| [(image, 1), (image, 2)]);
        let contenders = cases.map(|(image, threads)| match preset {
            Some(preset) => timing::denoiser(Denoise::new(preset, 1), image, threads),
            None => timing::library(Config::new(Kernel::Wmc, 1), image, threads),
        });
        let times = timing::race(10, &mut contenders.collect::<Result<Vec<_>>>()?)?;
        let gains = Vec::from_iter(
            times
                .chunks(2)
                .map(|pair| format!("{:.2}x", pair[0] / pair[1])),
        );
        let name = preset.map_or("wmc", Preset::name);
        println!(
            "| `{name}` | {} | {:.2} |",
            gains.join(" | "),
            times[4] / times[2] / 16.0
        );
    }
    Ok(())
}
