//! One page's tags, and the shape of the samples that they describe.

use anyhow::{Context, Result, bail, ensure};

use super::directory::Style;
use crate::container::CAMERA_RAW;
use crate::limits;
use crate::picture::Extra;

/// The numbers of the tags that are read by name.
pub mod tag {
    pub const SUBFILE_TYPE: u32 = 254;
    pub const WIDTH: u32 = 256;
    pub const HEIGHT: u32 = 257;
    pub const BITS: u32 = 258;
    pub const COMPRESSION: u32 = 259;
    pub const PHOTOMETRIC: u32 = 262;
    pub const FILL_ORDER: u32 = 266;
    pub const DESCRIPTION: u32 = crate::picture::Extra::DESCRIPTION;
    pub const STRIP_OFFSETS: u32 = 273;
    pub const ORIENTATION: u32 = 274;
    pub const SAMPLES: u32 = 277;
    pub const ROWS_PER_STRIP: u32 = 278;
    pub const STRIP_BYTES: u32 = 279;
    pub const X_RESOLUTION: u32 = 282;
    pub const Y_RESOLUTION: u32 = 283;
    pub const PLANAR: u32 = 284;
    pub const RESOLUTION_UNIT: u32 = 296;
    pub const PREDICTOR: u32 = 317;
    pub const COLOUR_MAP: u32 = 320;
    pub const TILE_WIDTH: u32 = 322;
    pub const TILE_HEIGHT: u32 = 323;
    pub const TILE_OFFSETS: u32 = 324;
    pub const TILE_BYTES: u32 = 325;
    pub const SUB_DIRECTORIES: u32 = 330;
    pub const EXTRA_SAMPLES: u32 = 338;
    pub const SAMPLE_FORMAT: u32 = 339;
    pub const JPEG_TABLES: u32 = 347;
    pub const LUMA_WEIGHTS: u32 = 529;
    pub const SUBSAMPLING: u32 = 530;
    pub const BLACK_AND_WHITE: u32 = 532;
    pub const IMAGE_DEPTH: u32 = 32997;
    pub const ICC_PROFILE: u32 = 34675;
    pub const NO_DATA: u32 = 42113;
    pub const DNG_VERSION: u32 = 50706;
}

/// What a page's samples stand for. The numbers are those of the photometric tag.
#[derive(Clone, Copy, PartialEq)]
pub enum Colour {
    ZeroIsWhite = 0,
    ZeroIsBlack = 1,
    Rgb = 2,
    Palette = 3,
    Mask = 4,
    YCbCr = 6,
}

impl Colour {
    pub fn channels(self) -> usize {
        if matches!(self, Self::Rgb | Self::YCbCr) {
            3
        } else {
            1
        }
    }
}

pub struct Page {
    pub tags: Vec<Extra>,
    pub style: Style,
}

/// A page's samples.
#[derive(Clone, Copy)]
pub struct Shape {
    pub width: usize,
    pub height: usize,
    pub channels: usize,
    pub bits: usize,
    pub colour: Colour,
    pub signed: bool,
}

impl Page {
    pub fn find(&self, id: u32) -> Option<&Extra> {
        self.tags.iter().find(|tag| tag.id == id)
    }

    pub fn numbers(&self, id: u32) -> Vec<u64> {
        self.find(id)
            .map_or(Vec::new(), |tag| self.style.numbers(tag).collect())
    }

    pub fn number(&self, id: u32) -> Option<usize> {
        self.find(id)
            .and_then(|tag| self.style.numbers(tag).next())
            .map(|number| number.try_into().unwrap_or(usize::MAX))
    }

    pub fn fractions(&self, id: u32) -> Vec<f64> {
        self.numbers(id)
            .as_chunks()
            .0
            .iter()
            .map(|&[above, below]| above as f64 / below as f64)
            .collect()
    }

    /// For each channel after grey or RGB: 0 for data, 1 for premultiplied alpha and 2 for plain alpha.
    pub fn extra_kinds(&self, shape: Shape) -> Vec<u64> {
        let (mut kinds, count) = (
            self.numbers(tag::EXTRA_SAMPLES),
            shape.channels - shape.colour.channels(),
        );
        // Old writers leave the tag out of RGBA.
        kinds.resize(
            count,
            if shape.colour == Colour::Rgb && count == 1 {
                2
            } else {
                0
            },
        );
        kinds
    }

    /// Refuses by name what cannot be filtered.
    pub fn shape(&self) -> Result<Shape> {
        ensure!(
            self.find(tag::DNG_VERSION).is_none(),
            "DNG is not supported; extract its mosaic, as with `dcraw -D -4 -T`, and use --bayer"
        );
        // Nikon and Sony put a preview first, and the sensor's data in a directory below it.
        let is_preview = self
            .number(tag::SUBFILE_TYPE)
            .is_some_and(|kind| kind & 1 == 1);
        ensure!(
            !is_preview || self.find(tag::SUB_DIRECTORIES).is_none(),
            CAMERA_RAW
        );
        let (width, height) = self
            .number(tag::WIDTH)
            .zip(self.number(tag::HEIGHT))
            .context("a page has no size")?;
        limits::check_held(width, height)?;
        ensure!(
            self.number(tag::IMAGE_DEPTH).unwrap_or(1) == 1,
            "pages with a depth of their own are not supported"
        );

        let channels = self.number(tag::SAMPLES).unwrap_or(1);
        let colour = match self
            .number(tag::PHOTOMETRIC)
            .unwrap_or(if channels < 3 { 1 } else { 2 })
        {
            0 => Colour::ZeroIsWhite,
            1 => Colour::ZeroIsBlack,
            2 => Colour::Rgb,
            3 => Colour::Palette,
            4 => Colour::Mask,
            6 => Colour::YCbCr,
            5 => bail!("CMYK is not supported; convert it to RGB"),
            8..=10 => bail!("Lab colour is not supported; convert it to RGB"),
            32803 | 34892 => bail!(CAMERA_RAW),
            other => bail!("the colour type {other} is not supported; convert it to grey or RGB"),
        };
        let colours = colour.channels();
        ensure!(
            channels >= colours,
            "it has {channels} samples a pixel, and its colour type needs {colours}"
        );
        ensure!(
            channels == colours
                || !matches!(colour, Colour::Palette | Colour::Mask | Colour::YCbCr),
            "extra channels are supported only with grey and RGB"
        );
        ensure!(
            channels <= usize::from(u16::MAX),
            "it has {channels} samples a pixel"
        );

        let alike = |id, what| {
            let numbers = self.numbers(id);
            ensure!(
                numbers
                    .iter()
                    .take(channels)
                    .all(|&number| number == numbers[0]),
                "channels of different {what} are not supported"
            );
            Ok(numbers.first().map_or(1, |&number| number as usize))
        };
        let (bits, format) = (
            alike(tag::BITS, "depths")?,
            alike(tag::SAMPLE_FORMAT, "types")?,
        );
        ensure!(
            matches!(format, 1 | 2 | 4),
            "floating-point and complex samples are not supported"
        );
        ensure!(
            (1..=16).contains(&bits),
            "{bits} bits a sample are not supported; the most is 16"
        );
        ensure!(
            colour != Colour::YCbCr || bits == 8 && format != 2,
            "YCbCr is supported only at 8 bits"
        );
        Ok(Shape {
            width,
            height,
            channels,
            bits,
            colour,
            signed: format == 2,
        })
    }
}
