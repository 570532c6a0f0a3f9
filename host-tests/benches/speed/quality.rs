//! What each filter removes of several noises, beside what it costs.
//!
//! Each peer gets its best setting on the very images that are reported. halfwin gets none of that: the
//! denoiser is told the sigma or measures it, and a kernel's iterations are chosen on the shipped photos.

use std::path::{Path, PathBuf};

use anyhow::Result;
use halfwin::{Config, Denoise, Flow, Kernel, Preset};
use halfwin_host_tests::denoise::{blind, cases, interleave};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{library, noise, photos, table};

use crate::peers::{self, Peers};
use crate::plot::{self, Outcome};
use halfwin_host_tests::timing::{self, Contender};

/// Gaussian noise of each sigma, and then salt and pepper.
const NOISES: [Option<f64>; 5] = [Some(5.0), Some(15.0), Some(25.0), Some(50.0), None];
/// The one whose settings are timed and plotted.
const TIMED: usize = 2;

/// Clean images and the same with noise, each as its channels.
struct Set(Vec<(Vec<Image>, Vec<Image>)>);

impl Set {
    fn spoiled(clean: &[Image], sigma: Option<f64>) -> Self {
        let spoil = |(image, seed): (&Image, u64)| {
            let noisy = match sigma {
                Some(sigma) => noise::gaussian(image, sigma, seed),
                None => noise::salt_and_pepper(image, 0.1, seed),
            };
            (vec![image.clone()], vec![noisy])
        };
        Self(clean.iter().zip(1..).map(spoil).collect())
    }

    fn psnr(&self, filter: impl Fn(&[Image]) -> Vec<Image>) -> f64 {
        let each = self
            .0
            .iter()
            .map(|(clean, noisy)| interleave(&filter(noisy)).psnr(&interleave(clean), 255.0));
        each.sum::<f64>() / self.0.len() as f64
    }

    fn after_kernel(&self, config: Config) -> f64 {
        self.psnr(|noisy| vec![library::filter(&config, &noisy[0])])
    }

    /// With no sigma, it is measured.
    fn after_denoiser(&self, preset: Preset, sigma: Option<f64>) -> f64 {
        self.psnr(|noisy| match sigma {
            Some(sigma) => cases::plain(preset, sigma).filter(noisy),
            None => blind(preset, noisy),
        })
    }

    fn save(&self, peers: &Peers, name: usize) -> Result<Vec<PathBuf>> {
        let images = self.0.iter().flat_map(|(clean, noisy)| [clean, noisy]);
        images
            .enumerate()
            .map(|(index, image)| peers.save(&format!("{name}-{index}"), image))
            .collect()
    }
}

/// A filter's PSNR and setting for each noise, and a way to time it.
struct Row<'a> {
    name: String,
    cells: Vec<(f64, String)>,
    contender: Contender<'a>,
}

pub fn print(peers: &Peers, folder: &Path, picture: Option<&Path>) -> Result<()> {
    let (clean, shipped) = (
        photos::read_folder(folder)?,
        photos::read_folder(&photos::data("photos"))?,
    );
    let [sets, tuning] =
        [&clean, &shipped].map(|images| NOISES.map(|sigma| Set::spoiled(images, sigma)));
    let (frame, mut rows) = (timing::photo(1920, 1080), Vec::new());
    for &preset in Preset::ALL {
        let cell = |(set, sigma): (&Set, _)| (set.after_denoiser(preset, sigma), String::new());
        rows.push(Row {
            name: format!("denoise {}", preset.name()),
            cells: sets.iter().zip(NOISES).map(cell).collect(),
            contender: timing::denoiser(Denoise::new(preset, 1), &frame, 1)?,
        });
    }
    for &kernel in Kernel::ALL
        .iter()
        .chain(&[Kernel::DENOISE, Kernel::Flow(Flow::DENOISE)])
    {
        let best = tuning.each_ref().map(|set| {
            let configs =
                [1, 2, 3, 4, 6, 10, 20, 40].map(|count| Config::new(kernel, 1).iterations(count));
            let tried = configs.map(|config| (set.after_kernel(config), config));
            tried
                .into_iter()
                .fold(
                    tried[0],
                    |best, next| if next.0 > best.0 { next } else { best },
                )
                .1
        });
        let cell = |(set, config): (&Set, Config)| {
            (
                set.after_kernel(config),
                format!(" ({})", config.iterations),
            )
        };
        rows.push(Row {
            name: kernel.name().into(),
            cells: sets.iter().zip(best).map(cell).collect(),
            contender: timing::library(best[TIMED], &frame, 1)?,
        });
    }
    let (ours, frame) = (rows.len(), peers.save("frame", &[frame])?);
    let paths = sets
        .iter()
        .enumerate()
        .map(|(index, set)| set.save(peers, index))
        .collect::<Result<Vec<_>>>()?;
    for name in peers::NAMES {
        let search = |(paths, sigma): (&Vec<_>, Option<f64>)| {
            peers.search(name, sigma.unwrap_or(40.0), paths)
        };
        let found = paths
            .iter()
            .zip(NOISES)
            .map(search)
            .collect::<Result<Vec<_>>>()?;
        eprintln!("{name}: {found:.2?}");
        rows.push(Row {
            name: name.into(),
            contender: peers.timed(name, &found[TIMED].1, &frame)?,
            cells: found
                .into_iter()
                .map(|(psnr, _)| (psnr, String::new()))
                .collect(),
        });
    }

    let (rows, mut contenders): (Vec<_>, Vec<_>) = rows
        .into_iter()
        .map(|row| ((row.name, row.cells), row.contender))
        .unzip();
    let (times, mut outcomes) = (timing::race(5, &mut contenders)?, Vec::new());
    table::heading(
        &format!(
            "Mean PSNR of {} images, with iterations in brackets, and the time for 1080p grey at sigma 25",
            clean.len()
        ),
        &[
            "filter",
            "sigma 5",
            "15",
            "25",
            "50",
            "salt and pepper",
            "ms",
        ],
    );
    let inputs = sets
        .each_ref()
        .map(|set| format!("{:.2}", set.psnr(<[_]>::to_vec)));
    println!("| none | {} | |", inputs.join(" | "));
    for (index, ((name, cells), milliseconds)) in rows.into_iter().zip(times).enumerate() {
        let texts = Vec::from_iter(
            cells
                .iter()
                .map(|(psnr, setting)| format!("{psnr:.2}{setting}")),
        );
        println!(
            "| {name} | {} | {} |",
            texts.join(" | "),
            timing::rounded(milliseconds)
        );
        outcomes.push(Outcome {
            name,
            is_ours: index < ours,
            psnr: cells[TIMED].0,
            milliseconds,
        });
    }
    print_ratios(&outcomes);
    Ok(picture.map_or(Ok(()), |path| std::fs::write(path, plot::svg(&outcomes)))?)
}

fn print_ratios(outcomes: &[Outcome]) {
    table::heading(
        "Each peer, and halfwin's quickest filter that is at least as clean at sigma 25",
        &["peer", "halfwin", "dB cleaner", "times as fast"],
    );
    for peer in outcomes.iter().filter(|outcome| !outcome.is_ours) {
        let rivals = outcomes
            .iter()
            .filter(|ours| ours.is_ours && ours.psnr >= peer.psnr);
        match rivals.min_by(|p, q| p.milliseconds.total_cmp(&q.milliseconds)) {
            Some(ours) => {
                let ratio = timing::rounded(peer.milliseconds / ours.milliseconds);
                println!(
                    "| {} | {} | {:.2} | {ratio} |",
                    peer.name,
                    ours.name,
                    ours.psnr - peer.psnr
                );
            }
            None => println!("| {} | none | | |", peer.name),
        }
    }
}

/// On pairs of NAME_real.png and NAME_mean.png.
pub fn print_real(peers: &Peers, folder: &Path) -> Result<()> {
    let set = Set(photos::read_pairs(folder)?);
    table::heading(
        &format!("Mean PSNR of {} camera photos", set.0.len()),
        &["filter", "dB"],
    );
    println!("| none | {:.2} |", set.psnr(<[_]>::to_vec));
    for &preset in Preset::ALL {
        println!(
            "| denoise {} | {:.2} |",
            preset.name(),
            set.after_denoiser(preset, None)
        );
    }
    let paths = set.save(peers, 0)?;
    for name in peers::NAMES {
        let (psnr, setting) = peers.search(name, 8.0, &paths)?;
        eprintln!("{name}: {setting}");
        println!("| {name} | {psnr:.2} |");
    }
    Ok(())
}
