//! Runs the programs of `boards/qemu`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use halfwin::serial::Request;
use halfwin::{
    Config, Endian, Flow, Format, Kernel, Noise, Preset, Stripes, Temporal, U4F4, U28F4,
};

use crate::denoise::Job;
use crate::tools;

/// An emulated processor.
#[derive(Clone, Copy, Debug)]
pub struct Cpu {
    /// For tables.
    pub name: &'static str,
    /// What the programs are built for: a Rust target, or `helium`.
    pub target: &'static str,
    emulator: &'static str,
}

/// The microcontrollers, then an application core with NEON.
pub const CPUS: [Cpu; 7] = [
    Cpu {
        name: "Cortex-M0",
        target: "thumbv6m-none-eabi",
        emulator: "qemu-system-arm -M microbit",
    },
    Cpu {
        name: "Cortex-M4",
        target: "thumbv7em-none-eabihf",
        emulator: "qemu-system-arm -M mps2-an386",
    },
    Cpu {
        name: "Cortex-M7",
        target: "thumbv7em-none-eabihf",
        emulator: "qemu-system-arm -M mps2-an500",
    },
    Cpu {
        name: "Cortex-M33",
        target: "thumbv8m.main-none-eabihf",
        emulator: "qemu-system-arm -M mps2-an505",
    },
    Cpu {
        name: "Cortex-M55",
        target: "helium",
        emulator: "qemu-system-arm -M mps3-an547",
    },
    Cpu {
        name: "RV32IMC",
        target: "riscv32imc-unknown-none-elf",
        emulator: "qemu-system-riscv32 -M virt -bios none",
    },
    Cpu {
        name: "AArch64 NEON",
        target: "aarch64-unknown-none",
        emulator: "qemu-aarch64",
    },
];

/// The formats that the `runner` program knows, in its order.
pub const FORMATS: [Format; 4] = [
    Format::Gray8,
    Format::Gray16(Endian::Little),
    Format::Rgb565(Endian::Big),
    Format::Rgb8,
];

/// The kernels that it knows beside the built-in ones.
pub const KERNELS: [Kernel; 2] = [Kernel::DENOISE, Kernel::Flow(Flow::DENOISE)];

/// What a program left behind.
pub struct Run {
    /// Its file `output`.
    pub output: Vec<u8>,
    /// Its `defmt` messages, decoded.
    pub log: Vec<String>,
}

impl Cpu {
    /// One of the programs that `cargo xtask` has built for it.
    pub fn program(&self, name: &str) -> Result<PathBuf> {
        tools::built(&format!("firmware/{}/{name}", self.target))
    }

    /// QEMU with `program` loaded, and `options` for a whole machine.
    pub fn command(&self, program: &Path, options: &str) -> Command {
        let mut words = self.emulator.split(' ');
        let mut command = Command::new(words.next().unwrap_or_default());
        if self.emulator.contains("system") {
            command.args(words).args(options.split(' '));
            command.args(
                "-display none -monitor none -semihosting-config enable=on,target=native -kernel"
                    .split(' '),
            );
        }
        command.arg(program);
        command
    }

    /// Runs a program to its end, with `input` as its file of that name.
    pub fn run(&self, name: &str, input: &[u8], options: &str) -> Result<Run> {
        let (program, folder) = (self.program(name)?, tempfile::tempdir()?);
        fs::write(folder.path().join("input"), input)?;
        let ended = self
            .command(&program, options)
            .current_dir(&folder)
            .output();
        let ended = ended.with_context(|| {
            format!(
                "cannot run {}; `cargo xtask test` installs it",
                self.emulator
            )
        })?;

        let table = defmt_decoder::Table::parse(&fs::read(program)?)?
            .context("the program has no defmt table")?;
        let mut decoder = table.new_stream_decoder();
        decoder.received(&ended.stdout);
        let log: Vec<_> =
            std::iter::from_fn(|| Some(decoder.decode().ok()?.display(false).to_string()))
                .collect();
        ensure!(
            ended.status.success(),
            "{} failed: {:?} {}",
            self.name,
            log.last(),
            String::from_utf8_lossy(&ended.stderr)
        );
        Ok(Run {
            output: fs::read(folder.path().join("output"))?,
            log,
        })
    }

    /// Filters each frame with its settings. Returns the results, and the log.
    pub fn filter(&self, jobs: &[(Config, Vec<u8>)]) -> Result<(Vec<Vec<u8>>, Vec<String>)> {
        let mut input = Vec::new();
        for (config, frame) in jobs {
            let (mut plain, other) = (
                *config,
                KERNELS.iter().position(|&kernel| kernel == config.kernel),
            );
            plain.kernel = other.map_or(config.kernel, |_| Kernel::Wmc);
            input.extend(
                Request::new(&plain, frame.len() / config.line_bytes())
                    .context("the job is too large")?
                    .to_bytes(),
            );
            input.push(
                FORMATS
                    .iter()
                    .position(|&format| format == config.format)
                    .context("an unknown format")? as u8,
            );
            input.push(other.unwrap_or(KERNELS.len()) as u8);
            input.extend(config.max_pixel().to_le_bytes());
            input.extend(frame);
        }
        let Run { output, log } = self.run("runner", &input, "-serial none")?;
        Ok((
            cut(&output, jobs.iter().map(|(_, frame)| frame.len()))?,
            log,
        ))
    }

    /// Whether its board surely has the memory for a job whose frames have this height.
    pub fn has_room(&self, Job { config, .. }: &Job, height: usize) -> bool {
        let kibibytes = if self.name == "Cortex-M0" { 12 } else { 256 };
        2 * config.buffer_len() + config.history_len(height) < kibibytes << 10
    }

    /// Denoises each frame.
    pub fn denoise(&self, jobs: &[(Job, Vec<u8>)]) -> Result<Vec<Vec<u8>>> {
        self.denoise_videos(jobs, 1)
    }

    /// The same for videos of `count` frames, a line at a time.
    pub fn denoise_videos(&self, jobs: &[(Job, Vec<u8>)], count: usize) -> Result<Vec<Vec<u8>>> {
        let output = self.run_denoiser(jobs, count, |job| {
            Preset::ALL
                .iter()
                .position(|&preset| preset == job.config.preset)
        })?;
        cut(&output, jobs.iter().map(|(_, frame)| frame.len()))
    }

    /// Estimates each frame's noise, less its job's shot noise. As video, its halves are two frames.
    pub fn estimate(&self, jobs: &[(Job, Vec<u8>)], as_video: bool) -> Result<Vec<Noise>> {
        let output = self.run_denoiser(jobs, 1, |_| as_video.then_some(254))?;
        let noise = |&[a, b, c, chroma]: &[u8; 4]| {
            Noise::new(U28F4::from_le_bytes([a, b, c, 0])).chroma(U4F4::from_bits(chroma))
        };
        Ok(output.as_chunks().0.iter().map(noise).collect())
    }

    fn run_denoiser(
        &self,
        jobs: &[(Job, Vec<u8>)],
        frames: usize,
        preset: impl Fn(&Job) -> Option<usize>,
    ) -> Result<Vec<u8>> {
        let mut input = Vec::new();
        for (
            job @ Job {
                config,
                noise,
                shot,
            },
            frame,
        ) in jobs
        {
            let format = Format::ALL
                .iter()
                .position(|&format| format == config.format);
            let stripes = Stripes::ALL
                .iter()
                .take_while(|&&stripes| stripes != config.stripes);
            let temporal = Temporal::ALL
                .iter()
                .take_while(|&&mode| mode != config.temporal);
            let stages = [
                config.specks.into(),
                stripes.count() as u8,
                config.limited_range.into(),
                temporal.count() as u8,
            ];
            let header = [
                preset(job).unwrap_or(255) as u32,
                format.context("an unknown format")? as u32,
                config.width as u32,
                (frame.len() / frames / config.line_bytes()) as u32,
                config.max_pixel().into(),
                config.chroma_plane.into(),
                noise.sigma.to_bits(),
                noise.chroma.to_bits().into(),
                shot.gain.to_bits(),
                shot.black.into(),
                frames as u32,
                u32::from_le_bytes(stages),
            ];
            input.extend(header.map(u32::to_le_bytes).as_flattened());
            input.extend(frame);
        }
        Ok(self.run("denoiser", &input, "-serial none")?.output)
    }
}

/// `bytes` in pieces of these lengths.
pub(crate) fn cut(mut bytes: &[u8], lengths: impl Iterator<Item = usize>) -> Result<Vec<Vec<u8>>> {
    let pieces = lengths.map(|len| bytes.split_off(..len).map(<[u8]>::to_vec));
    pieces.collect::<Option<_>>().context("the output is short")
}
