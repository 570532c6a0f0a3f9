//! The denoiser's speed on one thread, beside OpenCV.

use std::hint::black_box;

use anyhow::Result;
use halfwin::{Denoise, Estimator, Format, Frame, Preset, Simd};
use halfwin_host_tests::table;

use crate::peers::Peers;
use crate::timing;

pub fn print(peers: &Peers) -> Result<()> {
    let (image, large) = (timing::photo(1920, 1080), timing::photo(7680, 4320));
    let path = peers.save("denoise", &image)?;
    let sets: Vec<_> = Simd::available().skip(1).collect();
    let mut rows = Vec::new();
    for &preset in Preset::ALL {
        let (name, config) = (preset.name(), Denoise::new(preset, 1));
        for &simd in sets.iter().rev() {
            rows.push((
                format!("`{name}`, {}", simd.name()),
                1.0,
                timing::denoiser(config.simd(simd), &image, 1)?,
            ));
        }
        rows.push((
            format!("`{name}` at 8K, for as many pixels"),
            16.0,
            timing::denoiser(config, &large, 1)?,
        ));
        let deep = config.format(Format::Gray16(halfwin::Endian::Little));
        for (label, config) in [
            ("RGB", config.format(Format::Rgb8)),
            ("12 bits", deep.maxval(4095)),
            ("16 bits", deep),
        ] {
            rows.push((
                format!("`{name}`, {label}"),
                1.0,
                timing::denoiser(config, &image, 1)?,
            ));
        }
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
    rows.push(("the estimator".into(), 1.0, estimate));
    let ours = rows.len();
    for name in ["bilateral 5x5", "Gaussian 5x5"] {
        rows.extend(
            peers
                .opencv(name, path.clone(), 1)
                .map(|peer| (format!("OpenCV {name}"), 1.0, peer)),
        );
    }

    let (labels, mut contenders): (Vec<_>, Vec<_>) = rows
        .into_iter()
        .map(|(name, frames, job)| ((name, frames), job))
        .unzip();
    let times = timing::race(12, &mut contenders)?;
    let title = format!(
        "1920x1080 on one thread; 8-bit grey and {} unless named",
        Simd::best().name()
    );
    table::heading(&title, &["filter", "ms", "speed against the bilateral"]);
    for ((name, frames), time) in labels.iter().zip(&times) {
        let ratio = times.get(ours).map_or(String::new(), |peer| {
            format!("{:.2}x", peer * frames / time)
        });
        println!("| {name} | {} | {ratio} |", timing::rounded(time / frames));
    }
    Ok(())
}
