//! Builds and runs the portable C of `integrations/c99`.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use halfwin::{Endian, Format};
use tempfile::TempDir;

use crate::denoise::Job;
use crate::photos::root;
use crate::tools;

/// The formats that it has, in its order.
pub const FORMATS: [Format; 4] = [
    Format::Gray8,
    Format::Yuyv,
    Format::Rgb565(Endian::Little),
    Format::Rgb565(Endian::Big),
];

const STRICT: &str = "-std=c99 -O2 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror -Iintegrations/c99/src -Icapi/include";

/// One of the programs in `host-tests/c99`.
pub struct Portable {
    folder: TempDir,
    /// What runs it.
    launcher: &'static str,
}

impl Portable {
    /// For this machine, under the address and undefined-behaviour sanitisers.
    pub fn sanitised(program: &str) -> Result<Self> {
        Self::build(
            program,
            "gcc -fsanitize=address,undefined -fno-sanitize-recover=all",
            "env ASAN_OPTIONS=detect_leaks=0",
        )
    }

    /// The runner, for the ESP8266's core in QEMU.
    pub fn for_xtensa() -> Result<Self> {
        let compiler = "xtensa-lx106-elf-gcc -ffreestanding -nostdlib -static -Wl,-Ttext=0x400000";
        Self::build(
            "runner",
            compiler,
            "qemu-xtensa -cpu lx106 -xtensa-abi-call0",
        )
    }

    fn build(program: &str, compiler: &str, launcher: &'static str) -> Result<Self> {
        let (folder, mut command) = (
            tempfile::tempdir()?,
            spelt(&format!(
                "{compiler} {STRICT} host-tests/c99/{program}.c -o"
            )),
        );
        tools::run(
            command
                .arg(folder.path().join("program"))
                .current_dir(root()),
        )?;
        Ok(Self { folder, launcher })
    }

    fn command(&self, options: &str, jobs: &[(Job, Vec<u8>)]) -> Result<Command> {
        let mut input = Vec::new();
        for (Job { config, noise, .. }, frame) in jobs {
            let format = FORMATS.iter().position(|&format| format == config.format);
            let header = [
                format.context("the portable C lacks this format")? as u32,
                config.width as u32,
                (frame.len() / config.line_bytes()) as u32,
                noise.sigma.to_bits(),
                noise.chroma.to_bits().into(),
                config.specks.into(),
            ];
            input.extend(
                header
                    .map(u32::to_le_bytes)
                    .as_flattened()
                    .iter()
                    .chain(frame),
            );
        }
        let (path, mut command) = (
            self.folder.path().join("input"),
            spelt(&format!("{} {options}", self.launcher)),
        );
        fs::write(&path, input)?;
        command
            .arg(self.folder.path().join("program"))
            .stdin(File::open(path)?);
        Ok(command)
    }

    /// All that it writes, given these jobs.
    pub fn run(&self, jobs: &[(Job, Vec<u8>)]) -> Result<Vec<u8>> {
        let ended = self.command("", jobs)?.output()?;
        ensure!(
            ended.status.success(),
            "{}: {}",
            ended.status,
            String::from_utf8_lossy(&ended.stderr)
        );
        Ok(ended.stdout)
    }

    /// Denoises each frame with `fast`.
    pub fn denoise(&self, jobs: &[(Job, Vec<u8>)]) -> Result<Vec<Vec<u8>>> {
        crate::qemu::cut(&self.run(jobs)?, jobs.iter().map(|(_, frame)| frame.len()))
    }

    /// The instructions that a job takes in QEMU, which lists each block once, and then names it whenever it runs.
    pub fn count(&self, job: (Job, Vec<u8>)) -> Result<u64> {
        let mut command = self.command("-d in_asm,exec,nochain", &[job])?;
        let mut child = command
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()?;
        let (mut sizes, mut listed, mut total) = (HashMap::new(), 0, 0);
        for line in BufReader::new(child.stderr.take().context("QEMU has no log")?).lines() {
            let line = line?;
            if line.starts_with("0x") {
                listed += 1;
            } else if let Some(address) = line
                .strip_prefix("Trace ")
                .and_then(|rest| rest.split(' ').nth(1))
            {
                if listed > 0 {
                    sizes.insert(address.to_owned(), std::mem::take(&mut listed));
                }
                total += sizes
                    .get(address)
                    .context("QEMU ran a block that it never listed")?;
            }
        }
        ensure!(child.wait()?.success(), "the job failed");
        Ok(total)
    }
}

fn spelt(line: &str) -> Command {
    let mut words = line.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or_default());
    command.args(words);
    command
}
