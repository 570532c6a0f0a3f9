//! Filters a buffer's planes where they lie.

use std::error::Error;

use gst_video::prelude::VideoBufferExt;
use gst_video::{VideoBufferFlags, VideoCropMeta, VideoInterlaceMode, VideoMeta};
use halfwin::video::{Processor, Role};
use halfwin::{Format, Frame, FrameMut};

use crate::layout::{Layout, Plane, Quirk};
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
    for (index, &plane) in layout.planes.iter().enumerate() {
        let plane = place(plane, index, buffer)?;
        let (
            lines,
            Plane {
                height,
                offset,
                stride,
                ..
            },
        ) = (settings.read_as(plane.lines)?, plane);
        // Only the plane's own memory is mapped, since mapping several blocks would copy them into one.
        let end = stride
            .saturating_mul(height.max(1) - 1)
            .saturating_add(offset)
            .saturating_add(lines.bytes());
        let blocks = (end <= buffer.size())
            .then(|| buffer.find_memory(offset..end))
            .flatten();
        let (blocks, skip) = blocks.ok_or_else(|| {
            format!(
                "plane {index} ends at byte {end}, and the buffer has {}",
                buffer.size()
            )
        })?;
        let mut map = buffer.map_range_writable(blocks)?;
        let bytes = &mut map[skip..][..end - offset];

        adapt(plane, bytes, false);
        if lines.role == Role::Main {
            processor.start_frame(lines, Frame::new(bytes, height, stride))?;
        }
        processor.filter_in_place(lines, FrameMut::new(bytes, height, stride))?;
        adapt(plane, bytes, true);
    }
    Ok(())
}

/// `plane`, with the offset and stride that it has in this buffer.
fn place(mut plane: Plane, index: usize, buffer: &gst::BufferRef) -> Result<Plane> {
    let (line, size) = (plane.lines.bytes(), buffer.size());
    if let Some(meta) = buffer
        .meta::<VideoMeta>()
        .filter(|meta| meta.n_planes() > 0)
    {
        let found = meta.offset().get(index).zip(meta.stride().get(index));
        let (&offset, &stride) =
            found.ok_or_else(|| format!("the buffer's video meta has no plane {index}"))?;
        let fitting = usize::try_from(stride)
            .ok()
            .filter(|&stride| stride >= line);
        plane.stride = fitting
            .ok_or_else(|| format!("a stride of {stride} bytes is less than a line's {line}"))?;
        plane.offset = offset;
    } else if let Some(Quirk::UnknownStride) = plane.quirk {
        let whole_pixels = plane
            .lines
            .format
            .line_bytes(plane.lines.width.next_multiple_of(4));
        let mut usual = [line, line.next_multiple_of(4), whole_pixels].into_iter();
        plane.stride = usual.find(|stride| stride.saturating_mul(plane.height) == size).ok_or_else(|| {
            format!("a buffer of {size} bytes is not {} lines of {line}, and has no video meta to give its stride", plane.height)
        })?;
    }
    Ok(plane)
}

/// Puts a plane into the library's format, or `back` into its own.
fn adapt(plane: Plane, bytes: &mut [u8], back: bool) {
    let lines = bytes
        .chunks_mut(plane.stride)
        .map(|line| line[..plane.lines.bytes()].as_chunks_mut::<4>().0);
    match plane.quirk {
        Some(Quirk::AlphaFirst) => {
            for line in lines {
                for pixel in line {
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
                .filter_map(<[_]>::last_mut)
                .for_each(|pair| pair[luma + 2] = pair[luma]);
        }
        _ => {}
    }
}
