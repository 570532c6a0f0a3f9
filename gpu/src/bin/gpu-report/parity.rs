//! Behind `cargo xtask parity`: one PNG through every target, against the naive integer model.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use halfwin::{Config, Simd, Temporal};
use halfwin_gpu::Gpu;
use halfwin_hdl::Core;
use halfwin_host_tests::denoise::{self, Job, Memory, Model};
use halfwin_host_tests::float::{self, Ties};
use halfwin_host_tests::grid::{Grid, Image};
use halfwin_host_tests::qemu::{CPUS, Cpu};
use halfwin_host_tests::verilog::{self, Bench, Simulator};
use halfwin_host_tests::{cases, formats, library, model, noise, photos, tiles};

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
        "| target | filter | CRC-32 | differing pixels | dB against float |\n|---|---|---|---|---|"
    );

    let expected = each(&mut |config, image| Ok(model::filter(config, image)))?;
    let exact = |config| {
        channels
            .iter()
            .map(|channel| float::filter(config, channel, Ties::Cancel))
            .collect()
    };
    let mut table = Table::new(
        cases.iter().map(|(name, config)| (*name, exact(config))),
        expected,
    );
    for simd in Simd::available() {
        table.show(
            &format!("host, {}", simd.name()),
            each(&mut |config, image| Ok(library::filter(&config.simd(simd), image)))?,
        );
    }
    for cpu in CPUS {
        table.show(
            &format!("{} in QEMU", cpu.name),
            each(&mut |config, image| emulated(cpu, config, image))?,
        );
    }
    table.show(
        "Verilog in Verilator",
        simulated(&Vec::from_iter(cases.iter().map(|case| case.1)), &channels)?,
    );
    table.show(
        "GPU, integer shader",
        each(&mut |config, image| gpu.filter(config, image))?,
    );

    let wrong = [
        table.wrong,
        denoiser(&channels, &mut gpu)?,
        across_frames(&channels, &mut gpu)?,
    ]
    .concat();
    ensure!(
        wrong.is_empty(),
        "these differ from the integer definition: {}",
        wrong.join("; ")
    );
    println!("\nAll targets agree.");
    let lacking = [Simd::Sse2, Simd::Avx2, Simd::Avx512].into_iter();
    for simd in lacking.filter(|&simd| Simd::available().all(|has| has != simd)) {
        println!(
            "Not run, here or in the tests, since this machine lacks it: {}.",
            simd.name()
        );
    }
    Ok(())
}

/// Prints the denoiser's rows, and returns the names of those that differ.
fn denoiser(channels: &[Image], gpu: &mut Gpu) -> Result<Vec<String>> {
    let cases = denoise::cases::parity().map(|(name, job)| (name, job.fitted(channels)));
    let values = denoise::interleave(channels);
    let each = |filter: &mut dyn FnMut(&Job) -> Result<Image>| -> Result<Results> {
        cases
            .iter()
            .map(|(_, job)| Ok(denoise::split(&filter(job)?, channels.len())))
            .collect()
    };
    let expected = each(&mut |job| Ok(job.expected(&values, &mut Model)))?;
    let mut table = Table::new(
        cases
            .iter()
            .map(|(name, job)| (*name, float::denoise::filter(job, channels))),
        expected,
    );
    for simd in Simd::available() {
        let pinned = |job: &Job| Job {
            config: job.config.simd(simd),
            ..*job
        };
        table.show(
            &format!("host, {}", simd.name()),
            each(&mut |job| Ok(denoise::interleave(&pinned(job).filter(channels))))?,
        );
    }
    for cpu in CPUS {
        table.show(
            &format!("{} in QEMU", cpu.name),
            each(&mut |job| emulated_denoiser(cpu, job, &values))?,
        );
    }
    table.show(
        "Verilog in Verilator",
        simulated_denoiser(&cases.map(|case| case.1), channels)?,
    );
    table.show(
        "GPU, integer shader",
        each(&mut |job| gpu.denoise(job, &values))?,
    );
    Ok(table.wrong)
}

/// The same for `still`, by the last of four frames. Each has new noise, and the left half moves.
fn across_frames(channels: &[Image], gpu: &mut Gpu) -> Result<Vec<String>> {
    let cases = denoise::cases::parity().map(|(name, job)| {
        let job = job.fitted(channels);
        (
            format!("{name}, still"),
            Job {
                config: job.config.temporal(Temporal::Still),
                ..job
            },
        )
    });
    let frames = [0, 1, 2, 3].map(|time| {
        let moved = |channel: &Image| {
            Image::from_fn(channel.width, channel.height, |x, y| {
                channel.near(x, y, 0, if 2 * x < channel.width { time } else { 0 })
            })
        };
        noise::gaussian_channels(
            &Vec::from_iter(channels.iter().map(moved)),
            10.0,
            (time as u64) << 32,
        )
    });
    let each =
        |filter: &mut dyn FnMut(&Job, &Image, &mut Memory) -> Result<Image>| -> Result<Results> {
            let last = |(_, job): &(_, Job)| {
                let memory = &mut Memory::default();
                let results = frames
                    .iter()
                    .map(|frame| filter(job, &denoise::interleave(frame), memory));
                Ok(denoise::split(
                    &results.collect::<Result<Vec<_>>>()?[3],
                    channels.len(),
                ))
            };
            cases.iter().map(last).collect()
        };
    let expected =
        each(&mut |job, values, memory| Ok(job.expected_next(values, memory, &mut Model)))?;
    let exact = cases
        .iter()
        .map(|(name, job)| (&name[..], float::denoise::video(job, &frames).remove(3)));
    let mut table = Table::new(exact, expected);
    for simd in Simd::available() {
        let last = |(_, job): &(_, Job)| {
            let job = Job {
                config: job.config.simd(simd),
                ..*job
            };
            let bytes = job
                .filter_video(&frames.each_ref().map(|frame| job.to_bytes(frame)))
                .remove(3);
            denoise::split(
                &formats::unpack_lines(job.config.format, job.config.width, &bytes),
                channels.len(),
            )
        };
        table.show(
            &format!("host, {}", simd.name()),
            cases.iter().map(last).collect(),
        );
    }
    table.show(
        "GPU, integer shader",
        each(&mut |job, values, memory| gpu.denoise_next(job, values, memory))?,
    );
    Ok(table.wrong)
}

/// Some cases, and what each target must make of them.
struct Table {
    /// Each case's name, and its result in floating point.
    exact: Vec<(String, Grid<f64>)>,
    expected: Results,
    wrong: Vec<String>,
}

impl Table {
    fn new<'a>(exact: impl Iterator<Item = (&'a str, Vec<Grid<f64>>)>, expected: Results) -> Self {
        let exact = exact
            .map(|(name, channels)| (name.into(), stacked(channels.into_iter())))
            .collect();
        Self {
            exact,
            expected,
            wrong: Vec::new(),
        }
    }

    fn show(&mut self, target: &str, results: Results) {
        for (((name, exact), expected), result) in
            self.exact.iter().zip(&self.expected).zip(results)
        {
            let differs = |at: &(usize, usize)| {
                result
                    .iter()
                    .zip(expected)
                    .any(|(found, expected)| found[*at] != expected[*at])
            };
            let (count, all) = (
                expected[0].positions().filter(differs).count(),
                stacked(result.iter().cloned()),
            );
            let (crc, psnr) = (crc32fast::hash(&all.to_u8()), all.psnr(exact, 255.0));
            println!("| {target} | {name} | {crc:08x} | {count} | {psnr:.2} |");
            self.wrong
                .extend((count > 0).then(|| format!("{name} on {target}")));
        }
    }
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

/// The same for the denoiser, on interleaved `values`.
fn emulated_denoiser(cpu: Cpu, job: &Job, values: &Image) -> Result<Image> {
    let count = values.width / job.config.width;
    let pixels = Grid::from_fn(job.config.width, values.height, |x, y| -> [u8; 3] {
        std::array::from_fn(|c| values[(x * count + c % count, y)] as u8)
    });
    // A microcontroller pads its rows less than this machine does.
    let fits =
        |width: &usize| (2 * job.config.latency() + 2) * (width + 18) * count * 2 <= 12 << 10;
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

/// The same for the denoiser. With shot noise, channels are filtered apart, and go as successive frames.
fn simulated_denoiser(jobs: &[Job], channels: &[Image]) -> Result<Results> {
    let (width, height) = (channels[0].width, channels[0].height);
    let cores = Vec::from_iter(jobs.iter().map(|job| {
        let mut core = Core::new(Config::new(halfwin::Kernel::Wmc, width));
        (core.denoise, core.shot_noise_ports) = (Some(job.config.preset), job.shot.gain > 0);
        core.channels = if core.shot_noise_ports {
            1
        } else {
            channels.len() as u8
        };
        core
    }));
    let frames = |core: &Core| {
        channels
            .chunks(core.channels.into())
            .flat_map(|frame| verilog::frame(core, frame))
            .collect()
    };
    let outcomes = Bench::with_noise(Simulator::Verilator, &cores, jobs)?
        .run(&Vec::from_iter(cores.iter().map(frames)), 20)?;
    let results = cores.iter().zip(outcomes).map(|(core, outcome)| {
        let together = usize::from(core.channels);
        ensure!(
            outcome.beats.len() * together == width * height * channels.len(),
            "the Verilog lost or added pixels"
        );
        let channel = |c: usize| {
            Image::from_fn(width, height, |x, y| {
                let beat = outcome.beats[(c / together * height + y) * width + x];
                (beat.data >> (8 * (c % together))) as u32 & 255
            })
        };
        Ok((0..channels.len()).map(channel).collect())
    });
    results.collect()
}
