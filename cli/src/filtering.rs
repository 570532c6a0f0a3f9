//! Runs a filter over whatever some inputs hold.

use std::collections::HashMap;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use halfwin::video::Filter;

use crate::container::Container;
use crate::filters::{Sensor, Worker};
use crate::input::{Input, is_dash};
use crate::messages::{describe, tell};
use crate::output::{self, Output};
use crate::picture::{PageKind, Series};
use crate::settings;
use crate::still::{Destination, Pictures};
use crate::video::raw::RawOptions;
use crate::video::{self, Source};

/// The arguments that `denoise`, `filter` and `flow` share.
#[derive(Args, Clone)]
pub struct Files {
    /// The input and then the output, or with --out-dir any number of inputs
    ///
    /// An input is PNG, JPEG, MJPEG, TIFF, BMP, PGM, PPM or Y4M, known by its content. The output's
    /// extension picks its format. - is standard input, or standard output in the input's format.
    #[arg(required = true, value_name = "FILE")]
    paths: Vec<PathBuf>,
    /// Write each result into this folder, under its input's name
    #[arg(long, value_name = "FOLDER")]
    out_dir: Option<PathBuf>,
    /// Threads to use; the result is the same with any number [default: one a core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    pub sensor: Sensor,
    #[command(flatten)]
    raw: RawOptions,
    /// Whether to mention `--temporal`, if the input is a video.
    #[arg(skip)]
    pub may_hint: bool,
}

impl Files {
    /// The one input and its output.
    pub fn pair(&self) -> Result<(&Path, &Path)> {
        match &self.paths[..] {
            [input, output] => Ok((input, output)),
            [_] => bail!("name an output after the input, or a folder with --out-dir"),
            paths => bail!(
                "{} files were named; for more than an input and its output, use --out-dir",
                paths.len()
            ),
        }
    }

    pub fn worker(&self, filter: Filter) -> Worker {
        let mut worker =
            Worker::new(filter, settings::threads(self.threads)).with_sensor(self.sensor);
        worker.may_hint = self.may_hint;
        worker
    }

    pub fn run(&self, filter: Filter) -> Result<()> {
        let Some(folder) = &self.out_dir else {
            let (input, output) = self.pair()?;
            return self.one(input, output, filter);
        };
        let outputs = self.outputs_in(folder)?;
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot make the folder {}", folder.display()))?;
        let (count, mut failed) = (outputs.len(), 0);
        for (index, (input, output)) in self.paths.iter().zip(&outputs).enumerate() {
            tell(&format!("{} of {count}", index + 1), input.display());
            if let Err(error) = self.one(input, output, filter) {
                tell("error", describe(&error));
                failed += 1;
            }
        }
        ensure!(failed == 0, "{failed} of {count} files failed");
        Ok(())
    }

    /// Each input's output. No result may replace another, or an input.
    fn outputs_in(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let mut names = HashMap::new();
        let output = |input: &PathBuf| {
            let name = input.file_name().filter(|_| !is_dash(input));
            let name = name.with_context(|| {
                format!(
                    "--out-dir needs inputs with file names, and {} has none",
                    input.display()
                )
            })?;
            // Many file systems take no notice of case.
            if let Some(other) = names.insert(name.to_ascii_lowercase(), input.clone()) {
                bail!(
                    "{} and {} have the same name, so one result would replace the other",
                    other.display(),
                    input.display()
                );
            }
            ensure!(
                !output::is_same(input, &folder.join(name)),
                "{} is in --out-dir already, and would be replaced; name another folder",
                input.display()
            );
            Ok(folder.join(name))
        };
        self.paths.iter().map(output).collect()
    }

    /// Filters stills, video or raw frames, whichever the input holds.
    fn one(&self, input: &Path, output: &Path, filter: Filter) -> Result<()> {
        let (mut input, worker) = (
            Input::open(input, self.raw.is_given())?,
            self.worker(filter),
        );
        let (from, to) = (
            input.container,
            Container::for_output(output, input.container)?,
        );
        let (source, preamble) = match from {
            Container::Pnm if to == from => (Source::Pnm(output.to_owned()), Vec::new()),
            Container::Raw => (self.raw.source()?, Vec::new()),
            Container::Y4m => Source::y4m(&mut input.reader)
                .with_context(|| format!("cannot read {}", input.name))?,
            _ => return stills(input, output, worker),
        };
        source
            .lines()
            .map(|lines| worker.check(lines))
            .transpose()?;
        ensure!(
            to == from,
            "cannot write {} as {}; ffmpeg can convert the result",
            from.name(),
            to.name()
        );
        video::pump(&source, &preamble, input, Output::create(output)?, worker)
    }
}

/// One picture, the pages of a TIFF, or a stream of pictures.
pub fn stills(mut input: Input, output: &Path, mut worker: Worker) -> Result<()> {
    let mut destination = Destination::new(output, input.container)?;
    let name = input.name.clone();
    let mut pictures = Pictures::new(&mut input)?;
    (pictures.takes_bands, pictures.keeps_pages) = (true, destination.has_pages());
    let (mut series, mut pages) = (None, 0);
    let mut each = || {
        for index in 0.. {
            let Some(mut picture) = pictures.next()? else {
                break;
            };
            destination
                .check(std::slice::from_ref(&picture))
                .inspect_err(|_| destination.give_up())?;
            if let Some(total) = pictures.total() {
                if !worker.has_history() {
                    // A stack's pages may be different channels, each with noise and stripes of its own.
                    worker.reset();
                    worker.may_hint = false;
                } else if picture.metadata.kind == PageKind::Picture {
                    worker.enter_series(
                        series
                            .get_or_insert_with(|| Series::of(&picture))
                            .start(pages),
                    );
                    pages += 1;
                } else {
                    worker.enter_series(usize::MAX - index);
                }
                worker.progress.begin_nth(index, total);
            } else {
                worker
                    .progress
                    .begin(0.0, 1.0, || format!("frame {}", index + 1));
            }
            worker
                .picture(&mut picture)
                .with_context(|| format!("cannot filter {name}"))?;
            destination.push(picture)?;
        }
        Ok(())
    };
    let result = each();
    worker.finish();
    if pictures.trailing_bytes() > 0 {
        destination.lose("the data after the end of the last picture".into());
    }
    destination.end(result)
}
