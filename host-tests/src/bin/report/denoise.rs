//! Behind `cargo xtask denoise`: how much cleaner the denoiser leaves some pictures, in dB.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Subcommand;
use halfwin::{Endian, Format, Preset, ShotNoise, Stripes, U16F16};
use halfwin_host_tests::denoise::{Job, blind, cases, estimate, interleave};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{formats, noise, photos, table};

#[derive(Subcommand)]
pub enum Kind {
    /// Gaussian noise on clean PNG images
    White {
        folder: Option<PathBuf>,
        /// Only this many, in the order of their names
        #[arg(long, default_value_t = usize::MAX, hide_default_value = true)]
        first: usize,
        /// Only those in colour, and keep their colour
        #[arg(long)]
        colour: bool,
    },
    /// Camera noise, from pairs NAME_real.png and NAME_mean.png
    Real { folder: PathBuf },
    /// Shot noise on a simulated mosaic
    Mosaic,
    /// Specks on the first seven clean PNG images, and stripes on all
    Faults { folder: Option<PathBuf> },
}

pub fn run(kind: Kind) -> Result<()> {
    match kind {
        Kind::White {
            folder,
            first,
            colour,
        } => white(
            &folder.unwrap_or_else(|| photos::data("photos")),
            first,
            colour,
        ),
        Kind::Real { folder } => real(&folder),
        Kind::Mosaic => mosaic(),
        Kind::Faults { folder } => faults(&folder.unwrap_or_else(|| photos::data("photos"))),
    }
}

fn psnr(channels: &[Image], clean: &[Image]) -> f64 {
    interleave(channels).psnr(&interleave(clean), 255.0)
}

fn denoised(preset: Preset, sigma: f64, noisy: &[Image]) -> Vec<Image> {
    cases::plain(preset, sigma).filter(noisy)
}

/// Each column's mean, as cells of a table.
fn means<const N: usize>(rows: &[[f64; N]]) -> String {
    let mean = |column| rows.iter().map(|row| row[column]).sum::<f64>() / rows.len() as f64;
    Vec::from_iter((0..N).map(|column| format!("{:.2}", mean(column)))).join(" | ")
}

fn colour_images(folder: &Path) -> Result<Vec<Vec<Image>>> {
    let mut images = photos::list(folder)?
        .iter()
        .map(|path| photos::read(path))
        .collect::<Result<Vec<_>>>()?;
    images.retain(|channels| channels.len() == 3);
    ensure!(
        !images.is_empty(),
        "{} holds no PNG files in colour",
        folder.display()
    );
    Ok(images)
}

fn white(folder: &Path, first: usize, colour: bool) -> Result<()> {
    let mut images = match colour {
        true => colour_images(folder)?,
        false => photos::read_folder(folder)?
            .into_iter()
            .map(|image| vec![image])
            .collect(),
    };
    images.truncate(first.max(1));
    let columns = [
        "sigma",
        "input",
        "`fast`",
        "`best`",
        "`best`, estimated",
        "mean estimate",
        "made worse by over 0.3 dB",
    ];
    table::heading(
        &format!(
            "{} images with Gaussian noise, rounded and clipped",
            images.len()
        ),
        &columns,
    );
    for sigma in [5.0, 15.0, 25.0, 50.0] {
        let row = |(clean, seed): (&Vec<Image>, u64)| {
            let noisy = noise::gaussian_channels(clean, sigma, seed);
            let (found, after) = (estimate(&noisy, 255), |preset, sigma| {
                psnr(&denoised(preset, sigma, &noisy), clean)
            });
            [
                psnr(&noisy, clean),
                after(Preset::Fast, sigma),
                after(Preset::Best, sigma),
                psnr(&blind(Preset::Best, &noisy), clean),
                found,
            ]
        };
        let rows: Vec<_> = images.iter().zip(1..).map(row).collect();
        println!(
            "| {sigma} | {} | {} |",
            means(&rows),
            rows.iter().filter(|row| row[3] < row[0] - 0.3).count()
        );
    }
    Ok(())
}

fn faults(folder: &Path) -> Result<()> {
    let images = photos::read_folder(folder)?;
    let few = &images[..images.len().min(7)];
    let row = |name: String,
               images: &[Image],
               sigma,
               (specks, stripes),
               spoil: &dyn Fn(&Image, u64) -> Image| {
        let scores = images.iter().zip(1..).map(|(clean, seed)| {
            let (noisy, plain) = ([spoil(clean, seed)], cases::plain(Preset::Best, sigma));
            let config = plain.fitted(&noisy).config.specks(specks).stripes(stripes);
            let (told, mut estimator) = (
                Job { config, ..plain },
                halfwin::Estimator::new(config).unwrap(),
            );
            noisy[0]
                .to_u8()
                .chunks(clean.width)
                .for_each(|line| estimator.push(line).unwrap());
            let noise = estimator.finish();
            [plain, told, Job { noise, ..told }].map(|job| job.filter(&noisy)[0].psnr(clean, 255.0))
        });
        println!("| {name} | {} |", means(&Vec::from_iter(scores)));
    };
    table::heading(
        "`best`, with specks at sigma 5 and with stripes at sigma 3",
        &[
            "fault",
            "not mended",
            "mended",
            "mended, with the noise measured",
        ],
    );
    for percent in [0.0, 0.2, 2.0] {
        let spoil = |clean: &Image, seed| {
            noise::specks(&noise::gaussian(clean, 5.0, seed), percent / 100.0, seed)
        };
        row(
            format!("specks, {percent}%"),
            few,
            5.0,
            (true, Stripes::Off),
            &spoil,
        );
    }
    for stripes in [Stripes::Columns, Stripes::Rows] {
        for sigma in [0.0, 2.0, 6.0, 15.3] {
            let sigmas = if stripes.has_rows() {
                [3.0, 0.0, sigma]
            } else {
                [3.0, sigma, 0.0]
            };
            let spoil = |clean: &Image, seed| noise::stripes(clean, sigmas, [seed, seed << 32]);
            row(
                format!("{}, sigma {sigma}", stripes.name()),
                &images,
                3.0,
                (false, stripes),
                &spoil,
            );
        }
    }
    Ok(())
}

fn real(folder: &Path) -> Result<()> {
    let mut rows = Vec::new();
    for (clean, noisy) in photos::read_pairs(folder)? {
        let found = estimate(&noisy, 255);
        let after = |preset| psnr(&blind(preset, &noisy), &clean);
        rows.push([
            psnr(&noisy, &clean),
            after(Preset::Fast),
            after(Preset::Best),
            found,
        ]);
    }
    table::heading(
        &format!("{} photos, with the noise estimated", rows.len()),
        &["input", "`fast`", "`best`", "mean estimate"],
    );
    println!("| {} |", means(&rows));
    Ok(())
}

/// The shipped photos in linear light, as 10-bit RGGB.
fn mosaic() -> Result<()> {
    let (black, read, images) = (64.0, 2.0, colour_images(&photos::data("photos"))?);
    let columns = [
        "gain",
        "preset",
        "input",
        "the best single sigma",
        "`--shot-noise`",
    ];
    table::heading(
        "10-bit mosaics with a black level of 64 and read noise of 2, after a gamma of 2.2",
        &columns,
    );
    let shown = |mosaic: &Image| {
        mosaic.map(|level| ((f64::from(level) - black).max(0.0) / (1023.0 - black)).powf(1.0 / 2.2))
    };
    for (gain, &preset) in [1.0, 4.0, 16.0]
        .into_iter()
        .flat_map(|gain| Preset::ALL.iter().map(move |preset| (gain, preset)))
    {
        let row = |channels: &Vec<Image>| {
            let clean = Image::from_fn(channels[0].width, channels[0].height, |x, y| {
                let light = (f64::from(channels[x % 2 + y % 2][(x, y)]) / 255.0).powf(2.2);
                (black + (1023.0 - black) * light).round() as u32
            });
            let noisy = noise::with_sigma(&clean, 1023, 1, |level| {
                (gain * (level - black) + read * read).sqrt()
            });
            let bytes: Vec<_> = noisy
                .values
                .iter()
                .flat_map(|&level| (level as u16).to_le_bytes())
                .collect();
            let score = |mosaic: &Image| shown(mosaic).psnr(&shown(&clean), 1.0);
            let after = |sigma, shot| {
                let Job { config, noise, .. } = cases::plain(preset, sigma);
                let config = config
                    .width(clean.width)
                    .format(Format::Bayer16(Endian::Little))
                    .maxval(1023);
                score(&formats::unpack_lines(
                    config.format,
                    config.width,
                    &Job {
                        config,
                        noise,
                        shot,
                    }
                    .filter_bytes(&bytes),
                ))
            };
            let single = (0..24)
                .map(|step| after(3.0 * 1.17f64.powi(step), ShotNoise::NONE))
                .fold(0.0, f64::max);
            [
                score(&noisy),
                single,
                after(read, ShotNoise::new(U16F16::from_num(gain), black as u16)),
            ]
        };
        println!(
            "| {gain} | `{}` | {} |",
            preset.name(),
            means(&Vec::from_iter(images.iter().map(row)))
        );
    }
    Ok(())
}
