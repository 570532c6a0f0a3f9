//! The rows for the papers' filters.

use anyhow::{Context, Result};
use halfwin::{Config, Simd};
use halfwin_gpu::Gpu;
use halfwin_hdl::Core;
use halfwin_host_tests::float::{self, Ties};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::qemu::{CPUS, Cpu};
use halfwin_host_tests::{cases, library, model, tiles};

use super::simulation::simulate;
use super::table::{Case, Results, Table};

pub fn show(table: &mut Table, channels: &[Image], gpu: &mut Gpu) -> Result<()> {
    let configs = cases::parity();
    let cases = Vec::from_iter(configs.iter().map(|(name, config)| {
        Case {
            name: name.to_string(),
            expected: channels
                .iter()
                .map(|channel| model::filter(config, channel))
                .collect(),
            exact: Some(
                channels
                    .iter()
                    .map(|channel| float::filter(config, channel, Ties::Cancel))
                    .collect(),
            ),
        }
    }));
    let each = |filter: &mut dyn FnMut(&Config, &Image) -> Result<Image>| -> Result<Results> {
        configs
            .iter()
            .map(|(_, config)| {
                channels
                    .iter()
                    .map(|channel| filter(config, channel))
                    .collect()
            })
            .collect()
    };
    for simd in Simd::available() {
        let results = each(&mut |config, image| Ok(library::filter(&config.simd(simd), image)))?;
        table.show(&format!("host, {}", simd.name()), &cases, results);
    }
    for cpu in CPUS {
        let results = each(&mut |config, image| emulated(cpu, config, image))?;
        table.show(&format!("{} in QEMU", cpu.name), &cases, results);
    }
    let cores = Vec::from_iter(
        configs
            .iter()
            .map(|(_, config)| Core::new(config.width(channels[0].width))),
    );
    table.show(
        "Verilog in Verilator",
        &cases,
        simulate(&cores, &[], &[channels.into()])?,
    );
    table.show(
        "GPU, integer shader",
        &cases,
        each(&mut |config, image| gpu.filter(config, image))?,
    );
    Ok(())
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
