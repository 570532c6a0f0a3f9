//! Behind `cargo xtask claims`: the papers' figures, and ours on a folder of PNG images.

use std::hint::black_box;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use anyhow::Result;
use fastrand::Rng;
use halfwin::curvature::{I32F32, Map, MapConfig, Measure, White};
use halfwin::solve::{Area, Identity, Norm};
use halfwin::{Bank, Config, I16F16, Kernel, U16F16, U24F8};
use halfwin_host_tests::float::solve::area_energy;
use halfwin_host_tests::grid::{Grid, Image};
use halfwin_host_tests::{library, noise, photos, table, tools};

const LINEAR: [Measure; 4] = [Measure::H1, Measure::H2, Measure::H3, Measure::H4];

pub fn run(folder: Option<PathBuf>) -> Result<()> {
    let folder = folder.unwrap_or_else(|| photos::data("photos"));
    let images = photos::read_folder(&folder)?;
    println!("Ours are means over {} images, in grey.", images.len());
    linear_schemes()?;
    curvature_statistics(&images);
    gaussian_curvature_denoising(&images);
    learned_layers(&images)
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

fn row(name: &str, decimals: usize, values: impl IntoIterator<Item = f64>) {
    let cells: Vec<_> = values
        .into_iter()
        .map(|value| format!("{value:.decimals$}"))
        .collect();
    println!("| {name} | {} |", cells.join(" | "));
}

fn linear_schemes() -> Result<()> {
    table::heading(
        "The linear schemes against classical mean curvature",
        &["", "H1", "H2", "H3", "H4"],
    );
    row("energy ratio, paper", 2, [1.36, 1.35, 1.20, 1.15]);
    // On true planes every scheme gives zero, so the ratios come from rounding, and depend on the slopes.
    for slope in [0.25, 1.0] {
        let mut rng = Rng::with_seed(1);
        let images: Vec<_> = (0..100)
            .map(|_| piecewise_linear(slope, &mut rng))
            .collect();
        let energy = |measure, (image, regions): &(Image, Grid<usize>)| {
            let map = library::map(measure, White::Byte, 255, image).0;
            let inside = |&(x, y): &(usize, usize)| {
                !image.on_border(x, y) && regions.window(x, y) == [regions[(x, y)]; 9]
            };
            image
                .positions()
                .filter(inside)
                .map(|at| map[at].abs())
                .sum::<f64>()
        };
        let ratio = |measure| {
            mean(
                images
                    .iter()
                    .map(|image| energy(measure, image) / energy(Measure::Mean, image)),
            )
        };
        row(&format!("ours, slopes up to {slope}"), 2, LINEAR.map(ratio));
    }

    row(
        "speed-up, paper (MATLAB)",
        1,
        [0.52, 0.42, 0.50, 0.53].map(|seconds| 7.8 / seconds),
    );
    let photo = photos::shipped("photos/camera.png");
    let (pixels, mut best) = (photo.to_u8(), [f64::MAX; 5]);
    for index in (0..5).cycle().take(5 * 50) {
        let config = MapConfig::new(*LINEAR.get(index).unwrap_or(&Measure::Mean), photo.width);
        let (mut rows, mut values) = (
            vec![U24F8::ZERO; config.buffer_len()],
            vec![I32F32::ZERO; photo.width],
        );
        let (mut map, start) = (Map::new(config, &mut rows, &mut values)?, Instant::now());
        for line in pixels.chunks(photo.width) {
            black_box(map.push(line)?);
        }
        best[index] = best[index].min(start.elapsed().as_secs_f64());
    }
    row("ours", 1, best[..4].iter().map(|seconds| best[4] / seconds));
    Ok(())
}

/// Eight random planes, each over the pixels nearest its seed, rounded to 8 bits. And whose each pixel is.
fn piecewise_linear(slope: f64, rng: &mut Rng) -> (Image, Grid<usize>) {
    let planes: [[f64; 4]; 8] = std::array::from_fn(|_| {
        [
            64.0 * rng.f64(),
            64.0 * rng.f64(),
            slope * (2.0 * rng.f64() - 1.0),
            slope * (2.0 * rng.f64() - 1.0),
        ]
    });
    let offset = |plane: usize, x: usize, y: usize| {
        (x as f64 - planes[plane][0], y as f64 - planes[plane][1])
    };
    let regions = Grid::from_fn(64, 64, |x, y| {
        let distance =
            |&plane: &usize| (offset(plane, x, y).0.hypot(offset(plane, x, y).1) * 1e6) as u64;
        (0..8).min_by_key(distance).unwrap_or(0)
    });
    let image = Image::from_fn(64, 64, |x, y| {
        let ((dx, dy), [.., across, down]) =
            (offset(regions[(x, y)], x, y), planes[regions[(x, y)]]);
        (128.0 + across * dx + down * dy).round() as u32
    });
    (image, regions)
}

fn curvature_statistics(images: &[Image]) {
    table::heading("Curvature in photos, in percent", &["", "paper", "ours"]);
    let energy = |image: &Image| library::map(Measure::Mean, White::One, 255, image).1;
    let cut = |image| {
        1.0 - energy(&library::filter(
            &Config::new(Kernel::Mc, 1).iterations(6),
            image,
        )) / energy(image)
    };
    row(
        "mean curvature energy cut by 6 iterations of `mc`",
        0,
        [70.0, 100.0 * mean(images.iter().map(cut))],
    );

    let small = |values: Vec<f64>| {
        mean(
            values
                .iter()
                .map(|value| 100.0 * f64::from(value.abs() <= 30.0)),
        )
    };
    let curvature = |measure| {
        mean(
            images
                .iter()
                .map(|image| small(library::map(measure, White::Byte, 255, image).0.values)),
        )
    };
    let steps = |image: &Image| {
        image
            .positions()
            .flat_map(|(x, y)| {
                [image.near(x, y, 1, 0), image.near(x, y, 0, 1)]
                    .map(|next| next.abs_diff(image[(x, y)]).into())
            })
            .collect()
    };
    row(
        "weighted mean curvature within 30, by half-windows",
        1,
        [99.1, curvature(Measure::Wmc)],
    );
    row(
        "the same, by differences",
        1,
        [99.1, curvature(Measure::WmcDifferences)],
    );
    row(
        "gradient within 30",
        1,
        [92.2, mean(images.iter().map(|image| small(steps(image))))],
    );
}

fn gaussian_curvature_denoising(images: &[Image]) {
    table::heading(
        "Ten iterations of the Gaussian curvature filter, in dB",
        &["", "Gaussian noise", "salt and pepper"],
    );
    let noises: [&dyn Fn(&Image) -> Image; 2] =
        [&|image| noise::gaussian(image, 21.3, 1), &|image| {
            noise::salt_and_pepper(image, 0.2, 1)
        }];
    let ours = |config: Config| {
        noises.map(|noise| {
            mean(
                images
                    .iter()
                    .map(|image| library::filter(&config, &noise(image)).psnr(image, 255.0)),
            )
        })
    };
    row("noisy, paper", 1, [21.6, 12.3]);
    row(
        "noisy, ours",
        1,
        ours(Config::new(Kernel::Gc, 1).iterations(0)),
    );
    row("filtered, paper", 1, [29.2, 31.7]);
    row("`gc`", 1, ours(Config::new(Kernel::Gc, 1)));
    row(
        "`gc-tangent`, the filter as printed",
        1,
        ours(Config::new(Kernel::GcTangent, 1)),
    );
}

/// The banks are always trained on the shipped photos.
fn learned_layers(images: &[Image]) -> Result<()> {
    table::heading(
        "The energy of Eq. 43 a pixel, with lambda 5",
        &[
            "",
            "2 layers of 4",
            "of 8",
            "of 16",
            "1,000 solver iterations",
        ],
    );
    for (s, norm, paper) in [
        (1, Norm::L1, [35.0, 33.3, 32.7, 39.4]),
        (2, Norm::L2, [66.5, 66.3, 66.1, 69.8]),
    ] {
        let energy = |solve: &dyn Fn(&Image) -> Vec<f64>| {
            mean(images.iter().map(|image| {
                area_energy(
                    norm,
                    5.0,
                    &image.map(f64::from),
                    &Grid {
                        values: solve(image),
                        width: image.width,
                        height: image.height,
                    },
                )
            }))
        };
        let mut ours = Vec::new();
        for kernels in [4, 8, 16] {
            let flags = format!("-o - --energy {s} --layers 2 --kernels {kernels} --steps 800");
            let text = tools::run(
                Command::new(tools::built("release/halfwin")?)
                    .arg("train")
                    .arg(photos::data("photos"))
                    .args(flags.split(' ')),
            )?;
            let config = Config::new(Kernel::Learned(Box::leak(Box::new(Bank::parse(&text)?))), 1)
                .fraction_bits(8);
            ours.push(energy(&|image| {
                library::samples(&config, image)
                    .map(|sample| f64::from(sample) / 256.0)
                    .values
            }));
        }
        ours.push(energy(&|image| {
            let observed = library::levels(image);
            let (mut estimate, mut scratch) =
                (observed.clone(), observed.repeat(norm.scratch_frames()));
            let solver = Area::new(
                norm,
                Identity,
                U16F16::from_num(5),
                &observed,
                image.width,
                &mut estimate,
                &mut scratch,
            );
            solver
                .expect("buffers of the right size")
                .solve(1000, I16F16::MIN);
            estimate.iter().map(|level| level.to_num()).collect()
        }));
        row(&format!("s = {s}, paper"), 1, paper);
        row(&format!("s = {s}, ours"), 1, ours);
    }
    Ok(())
}
