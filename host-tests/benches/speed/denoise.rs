//! The denoiser through Python, beside the library, and the estimator.

use std::hint::black_box;

use anyhow::Result;
use halfwin::{Denoise, Estimator, Frame, Preset};
use halfwin_host_tests::table;

use crate::peers::Peers;
use crate::timing;

pub fn print(peers: &Peers) -> Result<()> {
    let image = timing::photo(1920, 1080);
    let path = peers.save("denoise", std::slice::from_ref(&image))?;
    table::heading(
        "Milliseconds for 1080p grey",
        &["preset", "threads", "the library", "Python", "ratio"],
    );
    for (&preset, threads) in Preset::ALL
        .iter()
        .flat_map(|preset| [(preset, 1), (preset, 2)])
    {
        let python =
            peers.script_time("package.py", &[preset.name(), &threads.to_string()], &path)?;
        let times = timing::race(
            10,
            &mut [
                timing::denoiser(Denoise::new(preset, 1), &image, threads)?,
                python,
            ],
        )?;
        let [library, python] = [times[0], times[1]].map(timing::rounded);
        println!(
            "| `{}` | {threads} | {library} | {python} | {:.2} |",
            preset.name(),
            times[1] / times[0]
        );
    }
    let (pixels, mut estimator) = (
        image.to_u8(),
        Estimator::new(Denoise::new(Preset::Fast, 1920))?,
    );
    let estimate = timing::timed(move || {
        estimator.push_frame(Frame::new(black_box(&pixels), 1080, 1920))?;
        let _ = black_box(estimator.finish());
        Ok(())
    });
    println!(
        "\nMeasuring the noise takes {} ms.",
        timing::rounded(timing::race(10, &mut [estimate])?[0])
    );
    Ok(())
}
