//! The denoiser through Python, beside the library, and the estimator.

use std::num::NonZeroUsize;

use anyhow::Result;
use halfwin::video::{Denoising, Filter, Lines, Processor, Role};
use halfwin::{Denoise, Format, Frame, FrameMut, Preset, U28F4};
use halfwin_host_tests::table;

use crate::peers::Peers;
use halfwin_host_tests::timing;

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
    measuring(&image.to_u8())
}

/// Frames of 4:2:0 that differ, so that none is passed over as a repeat.
fn measuring(luma: &[u8]) -> Result<()> {
    let mut rng = fastrand::Rng::with_seed(1);
    let frames = [(); 2].map(|()| {
        let levels = luma.iter().chain(&luma[..luma.len() / 2]);
        Vec::from_iter(levels.map(|level| level.saturating_add(rng.u8(..16))))
    });
    let main = Lines::new(Format::Gray8, 1920, 255);
    let chroma = Lines::new(Format::Gray8, 960, 255).role(Role::Chroma);
    let contender = |sigma: Option<U28F4>| -> Result<_> {
        let mut settings = Denoising::new(Preset::Fast);
        (settings.sigma, settings.measure_chroma) = (sigma, true);
        let mut video = Processor::new(Filter::Denoise(settings), NonZeroUsize::MIN);
        let (mut frames, mut output) = (frames.iter().cycle(), vec![0u8; luma.len()]);
        Ok(timing::timed(move || {
            let (y, uv) = frames.next().unwrap().split_at(luma.len());
            let y = Frame::new(y, 1080, 1920);
            let uv = [&uv[..uv.len() / 2], &uv[uv.len() / 2..]].map(|uv| Frame::new(uv, 540, 960));
            video.start_planes((main, y), Some((chroma, &uv)))?;
            if sigma.is_some() {
                for (lines, plane, height) in
                    [(main, y, 1080), (chroma, uv[0], 540), (chroma, uv[1], 540)]
                {
                    let output = FrameMut::new(&mut output, height, lines.width);
                    video.filter_plane(lines, plane, output)?;
                }
            }
            Ok(())
        }))
    };
    let times = timing::race(
        40,
        &mut [contender(None)?, contender(Some(U28F4::lit("5")))?],
    )?;
    println!(
        "\nMeasuring a frame of 1080p 4:2:0 video takes {} ms, which is {:.1}% of `fast`'s time on one thread.",
        timing::rounded(times[0]),
        100.0 * times[0] / times[1]
    );
    Ok(())
}
