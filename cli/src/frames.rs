//! Any input as a run of frames, each a list of pictures: one with its bands, or a video's planes.

use anyhow::{Context, Result};

use crate::container::Container;
use crate::input::Input;
use crate::limits;
use crate::picture::Picture;
use crate::still::Pictures;
use crate::video::Source;

pub enum Frames<'a> {
    Stills(Pictures<'a>),
    Y4m(Source, &'a mut Input),
}

impl<'a> Frames<'a> {
    pub fn new(input: &'a mut Input) -> Result<Self> {
        if input.container != Container::Y4m {
            let mut pictures = Pictures::new(input)?;
            pictures.takes_bands = true;
            return Ok(Self::Stills(pictures));
        }
        let (source, _) = Source::y4m(&mut input.reader)
            .with_context(|| format!("cannot read {}", input.name))?;
        Ok(Self::Y4m(source, input))
    }

    /// The next frame, as it would be shown.
    pub fn next(&mut self) -> Result<Option<Vec<Picture>>> {
        match self {
            Self::Stills(pictures) => Ok(pictures.next()?.map(|picture| {
                let mut picture = picture.shown();
                let bands = std::mem::take(&mut picture.bands);
                [picture].into_iter().chain(bands).collect()
            })),
            Self::Y4m(source, input) => {
                planes(source, input).with_context(|| format!("cannot read {}", input.name))
            }
        }
    }
}

fn planes(source: &Source, input: &mut Input) -> Result<Option<Vec<Picture>>> {
    let Some(frame) = source.next_frame(&mut input.reader)? else {
        return Ok(None);
    };
    limits::check_held(frame.planes[0].lines.width, frame.planes[0].height)?;
    let (mut bytes, mut offset, mut pictures) = (Vec::new(), 0, Vec::new());
    frame.read(&mut input.reader, &mut bytes)?;
    for plane in &frame.planes {
        let mut picture = Picture::from_bytes(
            plane.lines.width,
            plane.height,
            1,
            plane.lines.maxval,
            &bytes[offset..][..plane.len()],
        );
        if picture.maxval > 255 {
            // Y4M has the low byte first.
            picture
                .values
                .iter_mut()
                .for_each(|value| *value = value.swap_bytes());
        }
        pictures.push(picture);
        offset += plane.len();
    }
    Ok(Some(pictures))
}
