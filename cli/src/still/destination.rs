//! Where pictures go, and what each format can keep of them.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::{bmp, jpeg, png, pnm, tiff};
use crate::container::{Container, check_pgm};
use crate::messages::warn;
use crate::output::Output;
use crate::picture::{Picture, orientation};

/// Made before the work, so that a bad path fails at once.
pub struct Destination {
    pub(super) output: Output,
    path: PathBuf,
    pub(super) container: Container,
    /// The format that the pictures came from.
    source: Container,
    /// A TIFF's pages, which are written together at the end.
    pages: Vec<Picture>,
    count: usize,
    /// What has been left out or changed, for one warning each at the end.
    lost: Vec<String>,
    rescaled: Option<(u16, u16)>,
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
            pages: Vec::new(),
            count: 0,
            lost: Vec::new(),
            rescaled: None,
        })
    }

    /// For a picture that the command draws, which is in colour.
    pub fn for_drawing(path: &Path) -> Result<Self> {
        check_pgm(path, 3)?;
        Self::new(path, Container::Png)
    }

    /// Refuses what the format could only hold by dropping pixels, as the next pictures.
    pub fn check(&self, pages: &[Picture]) -> Result<()> {
        use Container::{Bmp, Jpeg, Png, Pnm, Tiff};
        let (container, is_several) = (self.container, self.count + pages.len() > 1);
        let lost = pages.iter().find_map(|page| match container {
            _ if is_several && !self.takes_several() => {
                Some("more than one image; use TIFF, PPM or .mjpeg")
            }
            Jpeg | Bmp if page.maxval > 255 => Some("more than 8 bits a channel; use PNG or TIFF"),
            Jpeg if page.width.max(page.height) > 65535 => {
                Some("a side over 65535; use PNG or TIFF")
            }
            Jpeg | Pnm if page.has_alpha() => Some("alpha; use PNG or TIFF"),
            Png | Bmp if page.metadata.premultiplied => Some("premultiplied alpha; use TIFF"),
            _ if container != Tiff && !page.bands.is_empty() => Some("extra bands; use TIFF"),
            _ if container != Tiff && page.metadata.signed => Some("signed values; use TIFF"),
            _ => None,
        });
        if let Some(lost) = lost {
            bail!(
                "cannot write {}: {} cannot hold {lost}",
                self.path.display(),
                container.name()
            );
        }
        pages
            .iter()
            .try_for_each(|page| check_pgm(&self.path, page.channels))
    }

    /// Whether thumbnails and masks can stay pages of their own.
    pub fn has_pages(&self) -> bool {
        self.container == Container::Tiff
    }

    /// Whether the name is that of a file with one PNG or JPEG in it.
    fn is_named_as_one(&self) -> bool {
        let extension = self
            .path
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase();
        matches!(extension.to_str(), Some("png" | "jpg" | "jpeg"))
    }

    /// A stream of PNGs or JPEGs may stay one under any name, so that it can be filtered in place.
    fn takes_several(&self) -> bool {
        self.container != Container::Bmp
            && (self.container == self.source || !self.is_named_as_one())
    }

    /// Adds the next picture. In all formats but TIFF, it is passed on at once.
    pub fn push(&mut self, mut page: Picture) -> Result<()> {
        self.check(std::slice::from_ref(&page))?;
        self.adapt(&mut page);
        self.count += 1;
        let bytes = match self.container {
            Container::Png => png::encode(&page),
            Container::Jpeg => jpeg::encode(&page),
            Container::Bmp => bmp::encode(&page),
            Container::Pnm => Ok(pnm::encode(&page)),
            _ => {
                self.pages.push(page);
                return Ok(());
            }
        };
        self.output.write_frame(&[
            &bytes.with_context(|| format!("cannot write {}", self.path.display()))?
        ])
    }

    /// After a refusal. The first picture is no use alone, where the rest could never have followed it.
    pub fn give_up(&mut self) {
        if !self.takes_several() {
            self.output.disown_frames();
        }
    }

    /// Notes something of the input that the output lacks.
    pub fn lose(&mut self, name: String) {
        if !self.lost.contains(&name) {
            self.lost.push(name);
        }
    }

    /// Finishes the file. After an error, the whole pictures before it are kept, as a video's frames are.
    pub fn end(mut self, mut result: Result<()>) -> Result<()> {
        if result.is_ok() && self.container == Container::Tiff {
            result = tiff::encode(&self.pages, &mut self.output)
                .with_context(|| format!("cannot write {}", self.path.display()));
        }
        let (name, is_named_as_one) = (self.container.name(), self.is_named_as_one());
        self.output.end(result)?;
        if let Some((from, to)) = self.rescaled {
            warn(format_args!(
                "{name} has no maxval {from}, so values are scaled up to {to}"
            ));
        }
        if !self.lost.is_empty() {
            warn(format_args!(
                "the {name} output does not keep {}",
                self.lost.join("; ")
            ));
        }
        if self.count > 1 && is_named_as_one {
            warn(format_args!(
                "{} holds {} pictures one after the other, and most viewers show only the first",
                self.path.display(),
                self.count
            ));
        }
        Ok(())
    }

    /// Writes these pictures and no more.
    pub fn write(mut self, pages: Vec<Picture>) -> Result<()> {
        self.check(&pages)?;
        let result = pages.into_iter().try_for_each(|page| self.push(page));
        self.end(result)
    }

    /// Makes a picture display the same in its new format, and notes what that cannot keep.
    fn adapt(&mut self, page: &mut Picture) {
        if self.container != self.source {
            // Only JPEG viewers all honour an orientation tag, so a conversion turns the pixels.
            orientation::turn_upright(page);
            page.make_zero_black();
            let metadata = &mut page.metadata;
            metadata
                .lost
                .extend(metadata.extras.drain(..).filter_map(|extra| extra.name));
        }
        let metadata = &mut page.metadata;
        match self.container {
            Container::Tiff => tiff::adopt_exif(metadata),
            Container::Pnm | Container::Bmp => {
                metadata.lost.extend(
                    metadata
                        .icc
                        .take()
                        .map(|_| "the ICC profile, so colours may shift".into()),
                );
                metadata
                    .lost
                    .extend(metadata.exif.take().map(|_| "EXIF".into()));
            }
            Container::Jpeg => metadata.lost.extend(
                metadata
                    .exif
                    .take_if(|exif| exif.len() > jpeg::EXIF_BYTES)
                    .map(|_| "EXIF".into()),
            ),
            _ => {}
        }
        if let Some(density) = metadata.density.filter(|_| self.container != self.source) {
            let (is_oblong, is_too_fine) =
                (density.across != density.down, !density.whole(1.0, 65535).1);
            match self.container {
                Container::Pnm if is_oblong => metadata.lost.push("the shape of the pixels".into()),
                Container::Bmp if !density.per_inch => {
                    metadata.lost.push("the shape of the pixels".into())
                }
                Container::Jpeg | Container::Pnm if density.per_inch && is_too_fine => {
                    metadata.lost.push("the size of the pixels".into())
                }
                _ => {}
            }
        }
        std::mem::take(&mut metadata.lost)
            .into_iter()
            .for_each(|name| self.lose(name));

        let maxval = match self.container {
            Container::Pnm => page.maxval,
            Container::Tiff => u16::MAX >> page.maxval.leading_zeros(),
            _ if page.maxval > 255 => u16::MAX,
            _ => 255,
        };
        if maxval != page.maxval {
            self.rescaled = Some((page.maxval, maxval));
            page.rescale(maxval);
        }
    }
}
