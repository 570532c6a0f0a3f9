//! The rows for the stages that remember, by the last of four frames. Each has new noise, and the left half moves.
//!
//! These stages cannot be run in strips, so the frames are cut to a size that the emulated boards can hold.

use anyhow::Result;
use halfwin::{Simd, Stripes, Temporal};
use halfwin_gpu::Gpu;
use halfwin_host_tests::denoise::{self, Job, Memory, Model};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::qemu::CPUS;
use halfwin_host_tests::{float, formats, noise};

use super::simulation::{self, simulate};
use super::table::{Case, Table};

pub fn show(table: &mut Table, channels: &[Image], gpu: &mut Gpu) -> Result<()> {
    let (width, height, count) = (
        channels[0].width.min(160),
        channels[0].height.min(120),
        channels.len(),
    );
    let frames = |stripes: f64| {
        [0, 1, 2, 3].map(|time| {
            let moved = |channel: &Image| {
                Image::from_fn(width, height, |x, y| {
                    channel.near(x, y, 0, if 2 * x < width { time } else { 0 })
                })
            };
            let (values, seed) = (
                denoise::interleave(&Vec::from_iter(channels.iter().map(moved))),
                (1 + time as u64) << 32,
            );
            denoise::split(
                &noise::specks(
                    &noise::stripes(&values, [10.0, stripes, stripes], [1, seed]),
                    0.005,
                    1,
                ),
                count,
            )
        })
    };
    let [fast, _, shot, specks] = denoise::cases::parity();
    let still = [fast, specks, shot].map(|(name, job)| {
        (
            format!("{name}, still"),
            Job {
                config: job.config.temporal(Temporal::Still),
                ..job
            },
        )
    });
    let stripes = [(
        "denoise fast, stripes".into(),
        Job {
            config: fast.1.config.stripes(Stripes::Both),
            ..fast.1
        },
    )];

    for (named, frames) in [(&still[..], frames(0.0)), (&stripes, frames(8.0))] {
        let jobs = Vec::from_iter(named.iter().map(|(_, job)| job.fitted(&frames[0])));
        // Stripes have no shader, no Verilog and no reference in floating point.
        let is_everywhere = jobs[0].config.stripes == Stripes::Off;
        let last = |filter: &mut dyn FnMut(&Image, &mut Memory) -> Result<Image>| -> Result<_> {
            let memory = &mut Memory::streamed();
            let results = frames
                .iter()
                .map(|frame| filter(&denoise::interleave(frame), memory));
            Ok(denoise::split(
                &results.collect::<Result<Vec<_>>>()?[3],
                count,
            ))
        };
        let case = |((name, _), job): (&(String, Job), &Job)| {
            Ok(Case {
                name: name.clone(),
                expected: last(&mut |values, memory| {
                    Ok(job.expected_next(values, memory, &mut Model))
                })?,
                exact: is_everywhere.then(|| float::denoise::video(job, &frames).remove(3)),
            })
        };
        let cases = named
            .iter()
            .zip(&jobs)
            .map(case)
            .collect::<Result<Vec<_>>>()?;

        let bytes = frames.each_ref().map(|frame| jobs[0].to_bytes(frame));
        let unpack = |bytes: &[u8]| {
            denoise::split(
                &formats::unpack_lines(jobs[0].config.format, width, bytes),
                count,
            )
        };
        for simd in Simd::available() {
            let result = |job: &Job| {
                unpack(
                    &Job {
                        config: job.config.simd(simd),
                        ..*job
                    }
                    .stream_video(&bytes)
                    .0[3],
                )
            };
            table.show(
                &format!("host, {}", simd.name()),
                &cases,
                jobs.iter().map(result).collect(),
            );
        }
        for cpu in CPUS {
            for (job, case) in jobs.iter().zip(cases.chunks(1)) {
                let target = format!("{} in QEMU", cpu.name);
                if cpu.has_room(job, height) {
                    let result = cpu.denoise_videos(&[(*job, bytes.concat())], 4)?.remove(0);
                    table.show(&target, case, vec![unpack(&result[3 * bytes[0].len()..])]);
                } else {
                    println!(
                        "| {target} | {} | not run: its board has too little RAM | | |",
                        case[0].name
                    );
                }
            }
        }
        if is_everywhere {
            let cores =
                Vec::from_iter(jobs.iter().map(|job| simulation::denoiser(job, &frames[0])));
            table.show(
                "Verilog in Verilator",
                &cases,
                simulate(&cores, &jobs, &frames)?,
            );
            let results = jobs
                .iter()
                .map(|job| last(&mut |values, memory| gpu.denoise_next(job, values, memory)));
            table.show(
                "GPU, integer shader",
                &cases,
                results.collect::<Result<_>>()?,
            );
        }
    }
    Ok(())
}
