//! Runs a filter over whatever an input holds.

use std::num::NonZeroUsize;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::container::Container;
use crate::filters::{Filter, Worker};
use crate::input::Input;
use crate::output::Output;
use crate::still::{self, Destination};
use crate::video::raw::RawOptions;
use crate::video::{self, Source};

/// Runs `filter` over stills, video or raw frames, whichever the input holds.
pub fn any_input(
    input: &Path,
    output: &Path,
    raw: &RawOptions,
    filter: Filter,
    threads: NonZeroUsize,
) -> Result<()> {
    let mut input = Input::open(input, raw.is_given())?;
    let (from, to) = (
        input.container,
        Container::for_output(output, input.container)?,
    );
    let worker = Worker::new(filter, threads);
    let (source, preamble) = match from {
        Container::Pnm if to == from => (Source::Pnm(output.to_owned()), Vec::new()),
        Container::Raw => (raw.source()?, Vec::new()),
        Container::Y4m => {
            Source::y4m(&mut input.reader).with_context(|| format!("cannot read {}", input.name))?
        }
        _ => return stills(input, output, worker),
    };
    ensure!(
        to == from,
        "cannot write {} as {}; ffmpeg can convert the result",
        from.name(),
        to.name()
    );
    video::pump(&source, &preamble, input, Output::create(output)?, worker)
}

fn stills(mut input: Input, output: &Path, mut worker: Worker) -> Result<()> {
    let destination = Destination::new(output, input.container)?;
    let mut pages = still::read(&mut input)?;
    destination.check(&pages)?;
    let count = pages.len();
    for (index, page) in pages.iter_mut().enumerate() {
        worker.progress.begin_nth(index, count);
        worker.picture(page)?;
    }
    worker.finish();
    destination.write(pages)
}
