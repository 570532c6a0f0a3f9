//! Runs a filter over whatever an input holds.

use std::num::NonZeroUsize;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use halfwin::{Bands, Config};

use crate::container::Container;
use crate::input::Input;
use crate::output::Output;
use crate::picture::Picture;
use crate::progress::Progress;
use crate::still::{self, Destination};
use crate::video::raw::RawOptions;
use crate::video::{self, Source};

/// Runs `config` over stills, video or raw frames, whichever the input holds.
pub fn any_input(
    input: &Path,
    output: &Path,
    raw: &RawOptions,
    config: Config,
    threads: NonZeroUsize,
) -> Result<()> {
    let mut input = Input::open(input, raw.is_given())?;
    let (from, to) = (
        input.container,
        Container::for_output(output, input.container)?,
    );
    let (source, preamble) = match from {
        Container::Pnm if to == from => (Source::Pnm(config, output.to_owned()), Vec::new()),
        Container::Raw => (raw.source(config)?, Vec::new()),
        Container::Y4m => Source::y4m(&mut input.reader, config)
            .with_context(|| format!("cannot read {}", input.name))?,
        _ => return stills(input, output, config, threads),
    };
    ensure!(
        to == from,
        "cannot write {} as {}; ffmpeg can convert the result",
        from.name(),
        to.name()
    );
    video::pump(&source, &preamble, input, Output::create(output)?, threads)
}

fn stills(mut input: Input, output: &Path, config: Config, threads: NonZeroUsize) -> Result<()> {
    let destination = Destination::new(output, input.container)?;
    let mut pages = still::read(&mut input)?;
    destination.check(&pages)?;
    let (progress, count) = (Progress::new(), pages.len());
    for (index, page) in pages.iter_mut().enumerate() {
        progress.begin_nth(index, count);
        picture(page, config, threads, &progress)?;
    }
    drop(progress);
    destination.write(pages)
}

pub fn picture(
    picture: &mut Picture,
    config: Config,
    threads: NonZeroUsize,
    progress: &Progress,
) -> Result<()> {
    let config = config
        .width(picture.width)
        .format(picture.format())
        .maxval(picture.maxval);
    let mut bands = Bands::new(config, threads)?;
    if let Some(reporter) = progress.reporter() {
        bands.on_progress(reporter);
    }
    Ok(bands.filter_in_place(picture.frame_mut())?)
}
