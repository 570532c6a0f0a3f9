//! Other people's filters, run as programs of their own.

use std::path::{self, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use halfwin::Kernel;
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{photos, tools};
use tempfile::TempDir;

use crate::timing::Contender;

/// The filters that `opencv.py` knows.
pub const OPENCV: [&str; 6] = [
    "median 3x3",
    "median 5x5",
    "bilateral 5x5",
    "bilateral 7x7",
    "guided",
    "domain transform",
];

pub struct Peers {
    authors: Option<PathBuf>,
    python: Option<PathBuf>,
    scratch: TempDir,
}

impl Peers {
    pub fn new(authors: Option<PathBuf>, python: Option<PathBuf>) -> Result<Self> {
        Ok(Self {
            authors: authors.map(path::absolute).transpose()?,
            python: python.map(path::absolute).transpose()?,
            scratch: tempfile::tempdir()?,
        })
    }

    /// Stores an image for the peers to read.
    pub fn save(&self, name: &str, image: &Image) -> Result<PathBuf> {
        let path = self.scratch.path().join(format!("{name}.png"));
        photos::write(&path, std::slice::from_ref(image))?;
        Ok(path)
    }

    /// Ten iterations of the authors' "split" path, by its own clock, which times the loop alone.
    pub fn authors(&self, kernel: Kernel, image: PathBuf) -> Option<Contender<'_>> {
        let program = self.authors.as_ref()?;
        Some(Box::new(move || {
            let text = self.output(
                Command::new(program)
                    .arg(&image)
                    .args([&kernel.name()[..1], "10"]),
            )?;
            let time = text
                .split("runtime is ")
                .nth(1)
                .and_then(|rest| rest.split(' ').next());
            Ok(time
                .with_context(|| format!("the authors' program printed no runtime: {text}"))?
                .parse()?)
        }))
    }

    /// One of [`OPENCV`].
    pub fn opencv(
        &self,
        filter: &'static str,
        image: PathBuf,
        threads: usize,
    ) -> Option<Contender<'_>> {
        self.python.as_ref()?;
        Some(Box::new(move || {
            let text = self.script(
                &["time", filter, &threads.to_string()],
                std::slice::from_ref(&image),
            )?;
            Ok(text.trim().parse()?)
        }))
    }

    pub fn script(&self, arguments: &[&str], images: &[PathBuf]) -> Result<String> {
        let python = self.python.as_ref().context("OpenCV needs --python")?;
        let script = photos::root().join("host-tests/benches/speed/opencv.py");
        self.output(
            Command::new(python)
                .arg(script)
                .args(arguments)
                .args(images),
        )
    }

    fn output(&self, command: &mut Command) -> Result<String> {
        tools::run(command.current_dir(&self.scratch))
    }
}
