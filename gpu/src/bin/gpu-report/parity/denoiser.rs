//! The rows for the denoiser, on a single frame.

use anyhow::{Context, Result};
use halfwin::{Endian, Format, Preset, Simd};
use halfwin_gpu::Gpu;
use halfwin_host_tests::denoise::{self, Job, Model};
use halfwin_host_tests::grid::{Grid, Image};
use halfwin_host_tests::portable::Portable;
use halfwin_host_tests::qemu::{CPUS, Cpu};
use halfwin_host_tests::{float, formats, noise, tiles};

use super::simulation::{self, simulate};
use super::table::{Case, Results, Table};

pub fn show(table: &mut Table, clean: &[Image], gpu: &mut Gpu) -> Result<()> {
    let values = noise::specks(&denoise::interleave(clean), 0.005, 1);
    let channels = &denoise::split(&values, clean.len());
    let named = denoise::cases::parity().map(|(name, job)| (name, job.fitted(channels)));
    let cases = named.map(|(name, job)| Case {
        name: name.into(),
        expected: denoise::split(&job.expected(&values, &mut Model), channels.len()),
        exact: Some(float::denoise::filter(&job, channels)),
    });
    let jobs = named.map(|(_, job)| job);
    let each = |filter: &mut dyn FnMut(&Job) -> Result<Image>| -> Result<Results> {
        jobs.iter()
            .map(|job| Ok(denoise::split(&filter(job)?, channels.len())))
            .collect()
    };
    for simd in Simd::available() {
        let results = jobs.map(|job| {
            Job {
                config: job.config.simd(simd),
                ..job
            }
            .filter(channels)
        });
        table.show(&format!("host, {}", simd.name()), &cases, results.into());
    }
    for cpu in CPUS {
        table.show(
            &format!("{} in QEMU", cpu.name),
            &cases,
            each(&mut |job| emulated(cpu, job, &values))?,
        );
    }
    let cores = jobs.map(|job| simulation::denoiser(&job, channels));
    table.show(
        "Verilog in Verilator",
        &cases,
        simulate(&cores, &jobs, std::slice::from_ref(channels))?,
    );
    table.show(
        "GPU, integer shader",
        &cases,
        each(&mut |job| gpu.denoise(job, &values))?,
    );

    // The portable C has only `fast`, and takes colour as RGB565.
    let xtensa = Portable::for_xtensa()?;
    for (name, mut job) in named
        .into_iter()
        .filter(|(_, job)| job.config.preset == Preset::Fast)
    {
        let (mut name, mut frame) = (name.to_owned(), values.to_u8());
        if channels.len() > 1 {
            let word = |&[r, g, b]: &[u8; 3]| {
                u16::from(r >> 3) << 11 | u16::from(g >> 2) << 5 | u16::from(b >> 3)
            };
            frame = frame
                .as_chunks()
                .0
                .iter()
                .map(word)
                .flat_map(u16::to_be_bytes)
                .collect();
            (job.config.format, name) = (Format::Rgb565(Endian::Big), name + ", RGB565");
        }
        let unpack =
            |bytes: &[u8]| formats::unpack_lines(job.config.format, job.config.width, bytes);
        let expected = denoise::split(&job.expected(&unpack(&frame), &mut Model), channels.len());
        let result = denoise::split(
            &unpack(&xtensa.denoise(&[(job, frame)])?[0]),
            channels.len(),
        );
        table.show(
            "portable C, Xtensa in QEMU",
            &[Case {
                name,
                expected,
                exact: None,
            }],
            vec![result],
        );
    }
    Ok(())
}

/// In strips that fit the smallest board's 12 KiB. `values` are interleaved.
fn emulated(cpu: Cpu, job: &Job, values: &Image) -> Result<Image> {
    let count = values.width / job.config.width;
    let pixels = Grid::from_fn(job.config.width, values.height, |x, y| -> [u8; 3] {
        std::array::from_fn(|c| values[(x * count + c % count, y)] as u8)
    });
    // A microcontroller pads its rows less than this machine does.
    let fits =
        |width: &usize| (2 * job.config.latency() + 4) * (width + 18) * count * 2 <= 12 << 10;
    let widest = (1..=1024 / count)
        .rfind(fits)
        .context("a case needs too much memory")?;
    let result = tiles::filter(
        &pixels,
        job.config.latency(),
        (widest, usize::MAX),
        |strips| {
            let to_job = |strip: &Grid<[u8; 3]>| {
                let bytes = strip
                    .values
                    .iter()
                    .flat_map(|pixel| &pixel[..count])
                    .copied()
                    .collect();
                (
                    Job {
                        config: job.config.width(strip.width),
                        ..*job
                    },
                    bytes,
                )
            };
            let results = cpu.denoise(&Vec::from_iter(strips.iter().map(to_job)))?;
            let to_strip = |(strip, bytes): (&Grid<_>, Vec<u8>)| Grid {
                values: bytes
                    .chunks(count)
                    .map(|pixel| std::array::from_fn(|c| pixel[c % count]))
                    .collect(),
                width: strip.width,
                height: strip.height,
            };
            Ok(strips.iter().zip(results).map(to_strip).collect())
        },
    )?;
    Ok(Image::from_fn(values.width, values.height, |x, y| {
        result[(x / count, y)][x % count].into()
    }))
}
