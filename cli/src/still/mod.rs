//! Still images, held whole: reading, and writing without silent loss.

mod jpeg;
mod png;
mod pnm;
mod tiff;

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};

pub use tiff::encode_floats;

use crate::container::{Container, check_pgm};
use crate::input::Input;
use crate::output::Output;
use crate::picture::{Metadata, Picture, orientation};

/// A file's pictures. Only TIFF and PGM/PPM can have more than one.
pub fn read(input: &mut Input) -> Result<Vec<Picture>> {
    let decode = match input.container {
        Container::Png => png::decode,
        Container::Jpeg => jpeg::decode,
        Container::Tiff => tiff::decode,
        Container::Pnm => pnm::decode,
        video => bail!(
            "{} holds {}, and this needs a still image",
            input.name,
            video.name()
        ),
    };
    let mut bytes = Vec::new();
    let context = || format!("cannot read {} as {}", input.name, input.container.name());
    input.reader.read_to_end(&mut bytes).with_context(context)?;
    decode(&bytes).with_context(context)
}

/// The one picture in a file, and the file's format.
pub fn read_one(path: &Path) -> Result<(Picture, Container)> {
    let mut input = Input::open(path, false)?;
    match <[Picture; 1]>::try_from(read(&mut input)?) {
        Ok([picture]) => Ok((picture, input.container)),
        Err(pages) => bail!(
            "{} holds {} images, and this needs one",
            input.name,
            pages.len()
        ),
    }
}

/// Where pictures will go. Made before the work, so that a bad path fails at once.
pub struct Destination {
    output: Output,
    path: PathBuf,
    container: Container,
    /// The format that the pictures came from.
    source: Container,
}

impl Destination {
    pub fn new(path: &Path, source: Container) -> Result<Self> {
        let container = Container::for_output(path, source)?;
        ensure!(
            !matches!(container, Container::Y4m | Container::Raw),
            "cannot write a still image as {}; use PNG or TIFF",
            container.name()
        );
        Ok(Self {
            output: Output::create(path)?,
            path: path.to_owned(),
            container,
            source,
        })
    }

    /// For a picture that the command draws, which is in colour.
    pub fn for_drawing(path: &Path) -> Result<Self> {
        check_pgm(path, 3)?;
        Self::new(path, Container::Png)
    }

    /// Refuses what the format could only hold by dropping something.
    pub fn check(&self, pages: &[Picture]) -> Result<()> {
        let (container, path) = (self.container, &self.path);
        let lost = pages.iter().find_map(|page| match container {
            Container::Png | Container::Jpeg if pages.len() > 1 => {
                Some("more than one image; use TIFF")
            }
            Container::Jpeg if page.maxval > 255 => {
                Some("more than 8 bits a channel; use PNG or TIFF")
            }
            Container::Jpeg if page.width.max(page.height) > 65535 => {
                Some("a side over 65535; use PNG or TIFF")
            }
            Container::Jpeg | Container::Pnm if page.has_alpha() => Some("alpha; use PNG or TIFF"),
            Container::Png if page.metadata.premultiplied => Some("premultiplied alpha; use TIFF"),
            _ => None,
        });
        if let Some(lost) = lost {
            bail!(
                "cannot write {}: {} cannot hold {lost}",
                path.display(),
                container.name()
            );
        }
        pages
            .iter()
            .try_for_each(|page| check_pgm(path, page.channels))
    }

    pub fn write(mut self, mut pages: Vec<Picture>) -> Result<()> {
        self.check(&pages)?;
        for page in &mut pages {
            self.adapt(page);
        }
        let bytes = match (self.container, &pages[..]) {
            (Container::Png, [page]) => png::encode(page),
            (Container::Jpeg, [page]) => jpeg::encode(page),
            (Container::Tiff, pages) => tiff::encode(pages),
            (Container::Pnm, pages) => Ok(pnm::encode(pages)),
            _ => Err(anyhow!("there is no image")),
        };
        self.output
            .write(&bytes.with_context(|| format!("cannot write {}", self.path.display()))?)?;
        self.output.finish()
    }

    /// Makes a picture display the same in its new format.
    fn adapt(&self, page: &mut Picture) {
        // Only JPEG viewers all honour an orientation tag, so a conversion turns the pixels.
        if self.container != self.source {
            orientation::turn_upright(page);
        }
        let name = self.container.name();
        let maxval = match self.container {
            Container::Pnm => page.maxval,
            Container::Tiff => u16::MAX >> page.maxval.leading_zeros(),
            _ if page.maxval > 255 => u16::MAX,
            _ => 255,
        };
        if maxval != page.maxval {
            crate::messages::warn(format_args!(
                "{name} has no maxval {}, so values are scaled up to {maxval}",
                page.maxval
            ));
            page.rescale(maxval);
        }
        if self.container == Container::Pnm && page.metadata.icc.is_some() {
            crate::messages::warn(format_args!(
                "{name} cannot hold the ICC profile, so colours may shift"
            ));
        } else if self.container != Container::Png
            && page.metadata.icc.is_none()
            && page.metadata.unusual_colour
        {
            crate::messages::warn(format_args!(
                "{name} cannot hold the PNG's gamma or primaries, so colours may shift"
            ));
        }
    }
}
