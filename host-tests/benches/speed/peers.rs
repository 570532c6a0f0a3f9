//! Other people's filters, run as programs of their own.

use std::path::{self, Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{photos, tools};
use tempfile::TempDir;

use halfwin_host_tests::timing::Contender;

/// The filters that `peers.py` knows.
pub const NAMES: [&str; 7] = [
    "OpenCV median",
    "OpenCV Gaussian",
    "OpenCV bilateral 5x5",
    "OpenCV bilateral 9x9",
    "OpenCV non-local means",
    "ffmpeg hqdn3d",
    "ffmpeg nlmeans",
];

pub struct Peers {
    authors: Option<PathBuf>,
    scratch: TempDir,
}

impl Peers {
    pub fn new(authors: Option<PathBuf>) -> Result<Self> {
        Ok(Self {
            authors: authors.map(path::absolute).transpose()?,
            scratch: tempfile::tempdir()?,
        })
    }

    /// Stores an image's channels for the peers to read.
    pub fn save(&self, name: &str, channels: &[Image]) -> Result<PathBuf> {
        let path = self.scratch.path().join(format!("{name}.png"));
        photos::write(&path, channels)?;
        Ok(path)
    }

    /// The authors' program, by its own clock, which times the loop alone. For a filter that is its
    /// "split" path. For a solver, which may stop early, it is the time of one iteration.
    pub fn authors<'a>(&'a self, image: &'a Path, arguments: String) -> Option<Contender<'a>> {
        let program = self.authors.as_ref()?;
        Some(Box::new(move || {
            let text = self.output(Command::new(program).arg(image).args(arguments.split(' ')))?;
            let after = |words| {
                text.split(words)
                    .nth(1)?
                    .split(' ')
                    .next()?
                    .parse::<f64>()
                    .ok()
            };
            let time = after("runtime is ")
                .with_context(|| format!("the authors' program printed no runtime: {text}"))?;
            Ok(time / after("stop after ").unwrap_or(1.0))
        }))
    }

    /// One of [`NAMES`], at its best on some clean and noisy images in turn: its PSNR and its setting.
    pub fn search(&self, name: &str, sigma: f64, pairs: &[PathBuf]) -> Result<(f64, String)> {
        let text = self.output(
            script("peers.py")?
                .args(["search", name, &sigma.to_string()])
                .args(pairs),
        )?;
        let (psnr, setting) = text
            .trim()
            .split_once(' ')
            .context("peers.py printed no setting")?;
        Ok((psnr.parse()?, setting.into()))
    }

    /// One of [`NAMES`], on one thread.
    pub fn timed<'a>(&'a self, name: &str, setting: &str, image: &Path) -> Result<Contender<'a>> {
        self.script_time("peers.py", &["time", name, setting], image)
    }

    /// A script that prints its own time.
    pub fn script_time<'a>(
        &'a self,
        name: &str,
        arguments: &[&str],
        image: &Path,
    ) -> Result<Contender<'a>> {
        let mut command = script(name)?;
        command.args(arguments).arg(image);
        Ok(Box::new(move || {
            Ok(self.output(&mut command)?.trim().parse()?)
        }))
    }

    fn output(&self, command: &mut Command) -> Result<String> {
        tools::run(command.current_dir(&self.scratch))
    }
}

fn script(name: &str) -> Result<Command> {
    let mut command = Command::new(tools::built("venv/bin/python")?);
    // NumPy's idle threads would otherwise spin beside what is timed.
    command.env("OPENBLAS_NUM_THREADS", "1");
    command.arg(photos::root().join("host-tests/benches/speed").join(name));
    Ok(command)
}
