//! Behind `cargo xtask accuracy`: the tables of docs/accuracy.md.

use anyhow::Result;
use fastrand::Rng;
use halfwin::{Config, Kernel};
use halfwin_gpu::{self as gpu, Gpu};
use halfwin_host_tests::float::{self, Ties};
use halfwin_host_tests::{library, noise, photos, table};

pub fn run() -> Result<()> {
    let photo = photos::shipped("authors/camera.png");
    let configs = || {
        Kernel::ALL
            .iter()
            .map(|&kernel| Config::new(kernel, photo.width))
    };

    let noisy = noise::gaussian(&photo, 25.0, 3);
    table::heading(
        "Samples against float after 10 iterations, in dB",
        &[
            "kernel",
            "0 bits",
            "1",
            "2",
            "4",
            "6",
            "8",
            "denoising lost at 2 bits",
        ],
    );
    for config in configs() {
        let exact = float::filter(&config, &photo, Ties::Cancel);
        let cells = [0, 1, 2, 4, 6, 8].map(|bits| {
            let samples = library::samples(&config.fraction_bits(bits), &photo);
            format!(
                "{:.1}",
                samples
                    .map(|sample| f64::from(sample) / f64::from(1 << bits))
                    .psnr(&exact, 255.0)
            )
        });
        let lost = float::filter(&config, &noisy, Ties::Cancel).psnr(&photo, 255.0)
            - library::filter(&config, &noisy).psnr(&photo, 255.0);
        println!(
            "| `{}` | {} | {lost:.2} |",
            config.kernel.name(),
            cells.join(" | ")
        );
    }

    table::heading(
        "Float against itself after 10 iterations, with the input disturbed by up to 1e-6",
        &["kernel", "largest change, in grey levels", "dB"],
    );
    for config in configs() {
        let mut rng = Rng::with_seed(1);
        let disturbed = float::iterate(
            &config,
            photo.map(|pixel| f64::from(pixel) + 1e-6 * rng.f64()),
            Ties::Cancel,
        );
        let exact = float::filter(&config, &photo, Ties::Cancel);
        let largest = exact
            .positions()
            .map(|at| (exact[at] - disturbed[at]).abs())
            .fold(0.0, f64::max);
        println!(
            "| `{}` | {largest:.0} | {:.1} |",
            config.kernel.name(),
            disturbed.psnr(&exact, 255.0)
        );
    }

    let (mut gpu, intensities) = (Gpu::open()?, photo.map(|pixel| pixel as f32 / 255.0));
    let title = format!(
        "The f32 shader against float, on {}, over {} pixels",
        gpu.name,
        photo.values.len()
    );
    table::heading(
        &title,
        &[
            "kernel",
            "bound",
            "largest error",
            "near-ties",
            "flipped",
            "dB after 10 iterations",
        ],
    );
    for config in configs() {
        let gpu::OnePass {
            bound,
            largest,
            near_ties,
            flipped,
        } = gpu::one_pass(&mut gpu, &config, &intensities)?;
        let found = gpu
            .filter_f32(&config, &intensities)?
            .map(|value| 255.0 * f64::from(value));
        let psnr = found.psnr(&float::filter(&config, &photo, Ties::Cancel), 255.0);
        println!(
            "| `{}` | {bound:.1e} | {largest:.1e} | {near_ties} | {flipped} | {psnr:.1} |",
            config.kernel.name()
        );
    }
    Ok(())
}
