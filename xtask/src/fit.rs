//! `cargo xtask fit`: runs the scripts in `fit/` against a fresh build of the library.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::OsString;
use std::path::{self, PathBuf};

use anyhow::Result;
use clap::{Args, Subcommand};
use xshell::{Shell, cmd};

use crate::tools;

#[derive(Subcommand)]
pub enum Task {
    /// Fit the estimator's rule, rewrite src/estimate/table.rs, and print the report
    Estimator {
        #[command(flatten)]
        sources: Sources,
        #[command(flatten)]
        judges: Judges,
        /// Scenes to draw, each with a camera of its own; half as many hard ones are added
        #[arg(long, default_value_t = 48_000, value_parser = clap::value_parser!(u32).range(1..))]
        scenes: u32,
        /// Steps of gradient descent
        #[arg(long, default_value_t = 60_000, value_parser = clap::value_parser!(u32).range(10..))]
        steps: u32,
        /// Steps of each fit that leaves a stage or a camera out; 0 skips those fits
        #[arg(long, value_name = "STEPS", default_value_t = 10_000)]
        held_out_steps: u32,
    },
    /// Print the report on the estimator as it is
    Report(Judges),
    /// Fit tables for the layers of `best`, and print them
    Layers {
        #[command(flatten)]
        sources: Sources,
        /// Steps of gradient descent
        #[arg(long, default_value_t = 3000, value_parser = clap::value_parser!(u32).range(10..))]
        steps: u32,
    },
}

#[derive(Args)]
pub struct Sources {
    /// Clean PNG or BMP photos to fit to; each folder counts as much as any other
    #[arg(required = true, value_name = "FOLDER")]
    photos: Vec<PathBuf>,
    /// Names of photos to leave out, without their extensions
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    without: Vec<String>,
    /// The first of the random numbers
    #[arg(long, default_value_t = 0)]
    seed: u32,
}

#[derive(Args)]
pub struct Judges {
    /// Clean colour photos that are not fitted to; every ninth is used, from the fourth
    #[arg(long, value_name = "FOLDER")]
    judge: PathBuf,
    /// Clean grey photos that are not fitted to, for the table of white noise
    #[arg(long, value_name = "FOLDER")]
    grey: Option<PathBuf>,
    /// Pairs of CAMERA_NAME_real.png and CAMERA_NAME_mean.png, which are fitted to
    #[arg(long, value_name = "FOLDER")]
    real: Option<PathBuf>,
}

fn folders<'a>(named: impl IntoIterator<Item = (&'a str, &'a PathBuf)>) -> Result<Vec<OsString>> {
    let mut words = Vec::new();
    for (flag, folder) in named {
        anyhow::ensure!(folder.is_dir(), "{} is not a folder", folder.display());
        words.extend([flag.into(), path::absolute(folder)?.into()]);
    }
    Ok(words)
}

impl Sources {
    fn words(&self) -> Result<Vec<OsString>> {
        let mut words = folders(self.photos.iter().map(|folder| ("--photos", folder)))?;
        words.extend(
            self.without
                .iter()
                .map(|name| format!("--without={name}").into()),
        );
        words.push(format!("--seed={}", self.seed).into());
        Ok(words)
    }
}

impl Judges {
    fn words(&self) -> Result<Vec<OsString>> {
        let named = [
            ("--judge", Some(&self.judge)),
            ("--grey", self.grey.as_ref()),
            ("--real", self.real.as_ref()),
        ];
        folders(
            named
                .into_iter()
                .filter_map(|(flag, folder)| Some((flag, folder?))),
        )
    }
}

pub fn run(sh: &Shell, task: &Task) -> Result<()> {
    match task {
        Task::Estimator {
            sources,
            judges,
            scenes,
            steps,
            held_out_steps,
        } => {
            let counts =
                format!("--scenes={scenes} --steps={steps} --held-out-steps={held_out_steps}");
            let words = [sources.words()?, judges.words()?].concat();
            script(
                sh,
                &format!("estimator --table=src/estimate/table.rs {counts}"),
                &words,
            )?;
            script(sh, "report", &judges.words()?)
        }
        Task::Report(judges) => script(sh, "report", &judges.words()?),
        Task::Layers { sources, steps } => {
            script(sh, &format!("layers --steps={steps}"), &sources.words()?)
        }
    }
}

fn script(sh: &Shell, step: &str, words: &[OsString]) -> Result<()> {
    let (bin, step) = (tools::python(sh, "requirements-fit")?, step.split(' '));
    cmd!(sh, "cargo build --locked --release --package halfwin-fit").run()?;
    let library = sh.current_dir().join(format!(
        "target/release/{DLL_PREFIX}halfwin_fit{DLL_SUFFIX}"
    ));
    Ok(cmd!(sh, "{bin}/python -m tables {step...} {words...}")
        .env("PYTHONPATH", "fit")
        .env("HALFWIN_FIT_LIBRARY", library)
        // Each core has a process of its own, which frees and takes the same large arrays over and over.
        .env("OPENBLAS_NUM_THREADS", "1")
        .envs(["MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"].map(|name| (name, "268435456")))
        .run()?)
}
