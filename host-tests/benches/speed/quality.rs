//! What each filter removes of two kinds of noise, beside what it costs.

use std::path::Path;

use anyhow::Result;
use halfwin::{Config, Flow, Kernel};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{library, noise, photos, table};

use crate::peers::{OPENCV, Peers};
use crate::{plot, timing};

pub const NOISES: [&str; 2] = ["Gaussian noise, sigma 25", "salt and pepper, 10%"];

/// A filter at its best setting for one kind of noise.
pub struct Outcome {
    pub name: String,
    pub is_ours: bool,
    pub psnr: f64,
    /// For 1080p grey on one thread.
    pub milliseconds: f64,
}

pub fn print(peers: &Peers, folder: &Path, picture: Option<&Path>) -> Result<()> {
    let clean = photos::read_folder(folder)?;
    let spoil = |noise: &dyn Fn(&Image, u64) -> Image| {
        clean
            .iter()
            .zip(1..)
            .map(|(image, seed)| noise(image, seed))
            .collect::<Vec<_>>()
    };
    let noisy = [
        spoil(&|image, seed| noise::gaussian(image, 25.0, seed)),
        spoil(&|image, seed| noise::salt_and_pepper(image, 0.1, seed)),
    ];
    let psnr = |config: Config, noisy: &[Image]| {
        noisy
            .iter()
            .zip(&clean)
            .map(|(noisy, clean)| library::filter(&config, noisy).psnr(clean, 255.0))
            .sum::<f64>()
            / clean.len() as f64
    };
    let title = format!(
        "Mean PSNR of {} images at the best setting of a small search, and the time for 1080p grey on one thread",
        clean.len()
    );
    table::heading(&title, &["filter", NOISES[0], "ms", NOISES[1], "ms"]);
    let [gaussian, specks] = noisy
        .each_ref()
        .map(|noisy| psnr(Config::new(Kernel::Wmc, 1).iterations(0), noisy));
    println!("| none | {gaussian:.2} | | {specks:.2} | |");

    let (frame, mut outcomes) = (timing::photo(1920, 1080), [Vec::new(), Vec::new()]);
    for &kernel in Kernel::ALL
        .iter()
        .chain(&[Kernel::DENOISE, Kernel::Flow(Flow::DENOISE)])
    {
        let mut cells = Vec::new();
        for (noisy, outcomes) in noisy.iter().zip(&mut outcomes) {
            // The bank and the flow are shown as they are shipped.
            let base = Config::new(kernel, 1);
            let counts = if Kernel::ALL.contains(&kernel) {
                vec![1, 2, 3, 4, 6, 10, 20]
            } else {
                vec![base.iterations]
            };
            let tried = counts
                .into_iter()
                .map(|count| (psnr(base.iterations(count), noisy), count));
            let (psnr, count) = tried.max_by(|p, q| p.0.total_cmp(&q.0)).unwrap_or_default();
            let milliseconds = timing::race(
                15,
                &mut [timing::library(base.iterations(count), &frame, 1)?],
            )?[0];
            cells.push(format!(
                "{psnr:.2} (`-n {count}`) | {}",
                timing::rounded(milliseconds)
            ));
            outcomes.push(Outcome {
                name: kernel.name().into(),
                is_ours: true,
                psnr,
                milliseconds,
            });
        }
        println!("| `{}` | {} |", kernel.name(), cells.join(" | "));
    }

    let frame = peers.save("frame", &frame)?;
    for filter in OPENCV {
        let Some(contender) = peers.opencv(filter, frame.clone(), 1) else {
            break;
        };
        let (milliseconds, mut cells) = (timing::race(6, &mut [contender])?[0], Vec::new());
        for (noisy, outcomes) in noisy.iter().zip(&mut outcomes) {
            let pairs = clean
                .iter()
                .zip(noisy)
                .flat_map(|(clean, noisy)| [clean, noisy]);
            let paths = pairs
                .enumerate()
                .map(|(index, image)| peers.save(&index.to_string(), image))
                .collect::<Result<Vec<_>>>()?;
            let psnr: f64 = peers.script(&["quality", filter], &paths)?.trim().parse()?;
            cells.push(format!("{psnr:.2} | {}", timing::rounded(milliseconds)));
            outcomes.push(Outcome {
                name: filter.into(),
                is_ours: false,
                psnr,
                milliseconds,
            });
        }
        println!("| OpenCV {filter} | {} |", cells.join(" | "));
    }
    Ok(picture.map_or(Ok(()), |path| std::fs::write(path, plot::svg(&outcomes)))?)
}
