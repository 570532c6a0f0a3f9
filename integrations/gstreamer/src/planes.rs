//! Filters a buffer's planes where they lie.

use std::error::Error;

use gst_video::prelude::VideoBufferExt;
use gst_video::{VideoBufferFlags, VideoCropMeta, VideoInterlaceMode};
use halfwin::video::{Processor, Role};
use halfwin::{Format, Frame, FrameMut};

use crate::layout::{Layout, Plane, Quirk};
use crate::mapping;
use crate::settings::Settings;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub fn filter(
    processor: &mut Processor,
    settings: &Settings,
    layout: &Layout,
    buffer: &mut gst::BufferRef,
) -> Result<()> {
    if buffer
        .meta::<VideoCropMeta>()
        .is_some_and(|crop| !matches!(crop.rect(), (0, 0, ..)))
    {
        return Err(
            "the buffer is cropped by a meta, which was not asked for; crop after this element"
                .into(),
        );
    }
    let flags = buffer.video_flags();
    processor.set_interlaced(match layout.interlacing {
        VideoInterlaceMode::Progressive | VideoInterlaceMode::Alternate => false,
        VideoInterlaceMode::Interleaved => true,
        VideoInterlaceMode::Mixed => flags.contains(VideoBufferFlags::INTERLACED),
        _ => {
            return Err(
                "interlace-mode=fields is not supported; use interleaved, mixed or alternate"
                    .into(),
            );
        }
    });
    let is_alone = layout.interlacing == VideoInterlaceMode::Alternate;
    processor.set_bottom_field(is_alone && !flags.contains(VideoBufferFlags::TOP_FIELD));
    let first = place(layout, settings, buffer)?;
    let others = layout.planes[1..]
        .iter()
        .filter(|plane| plane.lines.role != Role::Alpha);
    let mut mapped = mapping::writable(buffer, [first].into_iter().chain(others.copied()))?;
    for mapped in mapped.iter_mut().flatten() {
        adapt(mapped.plane, mapped.bytes_mut(), false);
    }
    let [Some(main), u, v, _] = mapped.each_ref().map(|mapped| {
        let Plane {
            lines,
            height,
            stride,
            ..
        } = mapped.as_ref()?.plane;
        Some((lines, Frame::new(mapped.as_ref()?.bytes(), height, stride)))
    }) else {
        return Err("the format has no plane".into());
    };
    let frames = [u, v].map(|plane| plane.unwrap_or(main).1);
    let chroma = u.map(|(lines, _)| settings.read_as(lines)).transpose()?;
    processor.start_planes(
        (settings.read_as(main.0)?, main.1),
        chroma.map(|lines| (lines, &frames[..1 + usize::from(v.is_some())])),
    )?;
    for mapped in mapped.iter_mut().flatten() {
        let (plane, bytes) = (mapped.plane, mapped.bytes_mut());
        let pixels = FrameMut::new(bytes, plane.height, plane.stride);
        processor.filter_in_place(settings.read_as(plane.lines)?, pixels)?;
        adapt(plane, bytes, true);
    }
    Ok(())
}

/// The first plane, with the stride that it has if this buffer has no video meta.
fn place(layout: &Layout, settings: &Settings, buffer: &gst::BufferRef) -> Result<Plane> {
    let (mut plane, size) = (layout.planes[0], buffer.size());
    let (line, height) = (plane.lines.bytes(), plane.height);
    if settings.stride > 0 && layout.planes.len() > 1 {
        return Err("stride is for formats of one plane; give the others a video meta".into());
    } else if mapping::meta(buffer).is_some() {
        return Ok(plane);
    } else if (1..line).contains(&settings.stride) {
        return Err(format!(
            "stride {} is less than a line's {line} bytes",
            settings.stride
        )
        .into());
    } else if settings.stride > 0 {
        plane.stride = settings.stride;
    } else if let Some(Quirk::UnknownStride) = plane.quirk {
        let whole_samples = height * plane.lines.format.line_bytes(1);
        if size < height * line || !size.is_multiple_of(whole_samples) {
            return Err(format!(
                "a buffer of {size} bytes is not {height} lines of {line} or more, and has no video meta to give its stride; set stride"
            )
            .into());
        }
        plane.stride = size / height;
    }
    Ok(plane)
}

/// Puts a plane into the library's format, or `back` into its own.
fn adapt(plane: Plane, bytes: &mut [u8], back: bool) {
    let lines = bytes
        .chunks_mut(plane.stride)
        .map(|line| &mut line[..plane.lines.bytes()]);
    match plane.quirk {
        Some(Quirk::HighBits) => {
            let spare = plane.lines.maxval.leading_zeros();
            for line in lines {
                for pair in line.as_chunks_mut().0 {
                    let value = u16::from_le_bytes(*pair);
                    *pair = if back { value << spare } else { value >> spare }.to_le_bytes();
                }
            }
        }
        Some(Quirk::AlphaFirst) => {
            for line in lines {
                for pixel in line.as_chunks_mut().0 {
                    *pixel = u32::from_le_bytes(*pixel)
                        .rotate_left(if back { 8 } else { 24 })
                        .to_le_bytes();
                }
            }
        }
        // The padding becomes a copy of the last pixel, so that what it held cannot reach the picture.
        Some(Quirk::HalfPair) if !back => {
            let luma = usize::from(plane.lines.format == Format::Uyvy);
            lines
                .filter_map(|line| line.last_chunk_mut::<4>())
                .for_each(|pair| pair[luma + 2] = pair[luma]);
        }
        _ => {}
    }
}
