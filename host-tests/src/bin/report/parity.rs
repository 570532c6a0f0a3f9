//! Behind `cargo xtask parity`: one PNG through every target, against the naive integer model.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use halfwin::{Config, Simd};
use halfwin_hdl::Core;
use halfwin_host_tests::float::{self, Ties};
use halfwin_host_tests::gpu::Gpu;
use halfwin_host_tests::grid::{Grid, Image};
use halfwin_host_tests::qemu::{CPUS, Cpu};
use halfwin_host_tests::verilog::{self, Bench, Simulator};
use halfwin_host_tests::{cases, library, model, photos, tiles};

/// For each case, each channel's result.
type Results = Vec<Vec<Image>>;

pub fn run(path: &Path) -> Result<()> {
    let (channels, cases) = (photos::read(path)?, cases::parity());
    let each = |filter: &mut dyn FnMut(&Config, &Image) -> Result<Image>| -> Result<Results> {
        cases
            .iter()
            .map(|(_, config)| {
                channels
                    .iter()
                    .map(|channel| filter(config, channel))
                    .collect()
            })
            .collect()
    };
    let mut gpu = Gpu::open()?;
    println!(
        "{}x{}, {} channels. GPU: {}\n",
        channels[0].width,
        channels[0].height,
        channels.len(),
        gpu.name
    );
    println!(
        "| target | kernel | CRC-32 | differing pixels | dB against float |\n|---|---|---|---|---|"
    );

    let expected = each(&mut |config, image| Ok(model::filter(config, image)))?;
    let exact: Vec<_> = cases
        .iter()
        .map(|(_, config)| {
            stacked(
                channels
                    .iter()
                    .map(|channel| float::filter(config, channel, Ties::Cancel)),
            )
        })
        .collect();
    let mut wrong = Vec::new();
    let mut show = |target: &str, results: Results| {
        for (index, ((name, _), result)) in cases.iter().zip(results).enumerate() {
            let differs = |at: &(usize, usize)| {
                result
                    .iter()
                    .zip(&expected[index])
                    .any(|(found, expected)| found[*at] != expected[*at])
            };
            let (count, all) = (
                channels[0].positions().filter(differs).count(),
                stacked(result.iter().cloned()),
            );
            println!(
                "| {target} | {name} | {:08x} | {count} | {:.2} |",
                crc32fast::hash(&all.to_u8()),
                all.psnr(&exact[index], 255.0)
            );
            wrong.extend((count > 0).then(|| format!("{name} on {target}")));
        }
    };
    for simd in Simd::available() {
        show(
            &format!("host, {}", simd.name()),
            each(&mut |config, image| Ok(library::filter(&config.simd(simd), image)))?,
        );
    }
    for cpu in CPUS {
        show(
            &format!("{} in QEMU", cpu.name),
            each(&mut |config, image| emulated(cpu, config, image))?,
        );
    }
    show(
        "Verilog in Verilator",
        simulated(&Vec::from_iter(cases.iter().map(|case| case.1)), &channels)?,
    );
    show(
        "GPU, integer shader",
        each(&mut |config, image| gpu.filter(config, image))?,
    );

    ensure!(
        wrong.is_empty(),
        "these differ from the integer definition: {}",
        wrong.join("; ")
    );
    println!("\nAll targets agree.");
    Ok(())
}

/// The channels one below the other.
fn stacked<T>(channels: impl Iterator<Item = Grid<T>>) -> Grid<T> {
    let join = |mut all: Grid<T>, next: Grid<T>| {
        all.height += next.height;
        all.values.extend(next.values);
        all
    };
    channels.reduce(join).expect("an image has a channel")
}

/// In strips that fit the smallest board's 12 KiB.
fn emulated(cpu: Cpu, config: &Config, image: &Image) -> Result<Image> {
    let bytes =
        |width| config.width(width).buffer_len() * if config.fits_16_bits() { 2 } else { 4 };
    let widest = (1..=1024)
        .rfind(|&width| bytes(width) <= 12 << 10)
        .context("a case needs too much memory")?;
    tiles::filter(image, config.latency(), (widest, 65535), |strips| {
        let jobs: Vec<_> = strips
            .iter()
            .map(|strip| (config.width(strip.width), strip.to_u8()))
            .collect();
        Ok(jobs
            .iter()
            .zip(cpu.filter(&jobs)?.0)
            .map(|((config, _), bytes)| library::from_bytes(config, &bytes))
            .collect())
    })
}

/// A core for each case, with the channels as successive frames, and stalls on both sides.
fn simulated(configs: &[Config], channels: &[Image]) -> Result<Results> {
    let (width, height) = (channels[0].width, channels[0].height);
    ensure!(
        width.max(height) <= 65535,
        "the Verilog takes up to 65535 pixels a side"
    );
    let cores: Vec<_> = configs
        .iter()
        .map(|config| Core::new(config.width(width)))
        .collect();
    let frames: Vec<_> = channels
        .chunks(1)
        .flat_map(|channel| verilog::frame(&cores[0], channel))
        .collect();
    let outcomes =
        Bench::build(Simulator::Verilator, &cores)?.run(&vec![frames; cores.len()], 10)?;
    let images = |outcome: &verilog::Outcome| {
        ensure!(
            outcome.beats.len() == width * height * channels.len(),
            "a core gave {} pixels",
            outcome.beats.len()
        );
        Ok(outcome
            .beats
            .chunks(width * height)
            .map(|frame| Image::from_fn(width, height, |x, y| frame[y * width + x].data as u32))
            .collect())
    };
    outcomes.iter().map(images).collect()
}
