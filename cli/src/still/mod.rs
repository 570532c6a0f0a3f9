//! Still images, each held whole: reading, and writing without silent loss.

mod bmp;
mod destination;
mod guard;
mod jpeg;
mod mjpeg;
mod png;
mod pnm;
mod rows;
mod split;
mod tiff;

use std::path::Path;

use anyhow::{Context, Result, bail};

pub use destination::Destination;
pub use rows::{write_colour_rows, write_float_rows};

use crate::container::Container;
use crate::input::Input;
use crate::picture::Picture;
use guard::guarded;

/// An input's pictures, one after the other. Only a TIFF's are all held at once.
pub struct Pictures<'a> {
    input: &'a mut Input,
    splitter: split::Splitter,
    /// Those of a TIFF or a BMP that are still to come, once the file has been read.
    rest: Option<std::vec::IntoIter<Picture>>,
    jpegs: mjpeg::Frames,
    count: usize,
    /// Whether the caller deals with a TIFF's extra bands.
    pub takes_bands: bool,
    /// Whether a TIFF's thumbnails and masks come as pages of their own.
    pub keeps_pages: bool,
}

impl<'a> Pictures<'a> {
    pub fn new(input: &'a mut Input) -> Result<Self> {
        if matches!(input.container, Container::Y4m | Container::Raw) {
            bail!(
                "{} holds {}, and this needs a still image",
                input.name,
                input.container.name()
            );
        }
        Ok(Self {
            input,
            splitter: split::Splitter::default(),
            rest: None,
            jpegs: mjpeg::Frames::default(),
            count: 0,
            takes_bands: false,
            keeps_pages: false,
        })
    }

    pub fn next(&mut self) -> Result<Option<Picture>> {
        let next = guarded(|| self.decode()).and_then(|next| match next {
            Some(picture) if !picture.bands.is_empty() && !self.takes_bands => {
                bail!("it has extra bands, which only denoise, filter, flow and compare take, a page at a time")
            }
            next => Ok(next),
        });
        self.count += 1;
        next.with_context(|| {
            let (name, format) = (&self.input.name, self.input.container.name());
            match self.count {
                1 => format!("cannot read {name} as {format}"),
                count => format!("cannot read frame {count} of {name} as {format}"),
            }
        })
    }

    /// How many there are, where that is known before the end.
    pub fn total(&self) -> Option<usize> {
        self.rest.as_ref().map(|rest| self.count + rest.len())
    }

    /// The bytes that were passed over after the last picture, padding aside.
    pub fn trailing_bytes(&self) -> usize {
        self.splitter.trailing_bytes()
    }

    fn decode(&mut self) -> Result<Option<Picture>> {
        let reader = &mut *self.input.reader;
        match self.input.container {
            Container::Png => self
                .splitter
                .png(reader)?
                .map(|bytes| png::decode(&bytes))
                .transpose(),
            Container::Jpeg => self.jpegs.next(&mut self.splitter, self.input),
            Container::Pnm => pnm::decode(reader),
            container => {
                if self.rest.is_none() {
                    let mut bytes = Vec::new();
                    reader.read_to_end(&mut bytes)?;
                    let all = if container == Container::Bmp {
                        vec![bmp::decode(&bytes)?]
                    } else if self.keeps_pages {
                        tiff::decode(&bytes)?
                    } else {
                        tiff::fold(tiff::decode(&bytes)?)
                    };
                    self.rest = Some(all.into_iter());
                }
                Ok(self.rest.as_mut().and_then(Iterator::next))
            }
        }
    }
}

/// All of an input's pictures.
pub fn read(input: &mut Input) -> Result<Vec<Picture>> {
    let mut pictures = Pictures::new(input)?;
    std::iter::from_fn(|| pictures.next().transpose()).collect()
}

/// The one picture in a file, and the file's format.
pub fn read_one(path: &Path) -> Result<(Picture, Container)> {
    let mut input = Input::open(path, false)?;
    Ok((only(&mut input)?, input.container))
}

/// The one picture in an input.
pub fn only(input: &mut Input) -> Result<Picture> {
    let mut pictures = Pictures::new(input)?;
    let (first, mut count) = (pictures.next()?.context("there is no image")?, 1);
    while pictures.next()?.is_some() {
        count += 1;
    }
    if count > 1 {
        bail!("{} holds {count} images, and this needs one", input.name);
    }
    Ok(first)
}
