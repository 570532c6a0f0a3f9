//! Finds a buffer's planes in memory. A video meta may know better than the buffer where they are.

use std::error::Error;
use std::ops::Range;
use std::{mem, ptr, slice};

use gst_video::{VideoMeta, ffi};

use crate::layout::Plane;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// One plane, mapped until this is dropped.
pub struct Mapped<'a> {
    /// With the stride that it has here.
    pub plane: Plane,
    data: *mut u8,
    info: gst::ffi::GstMapInfo,
    buffer: &'a gst::BufferRef,
    /// The meta that mapped it, and its number there.
    meta: Option<(*mut ffi::GstVideoMeta, u32)>,
}

pub fn meta(buffer: &gst::BufferRef) -> Option<gst::MetaRef<'_, VideoMeta>> {
    buffer
        .meta::<VideoMeta>()
        .filter(|meta| meta.n_planes() > 0)
}

impl<'a> Mapped<'a> {
    fn new(
        buffer: &'a gst::BufferRef,
        mut plane: Plane,
        index: usize,
        flags: gst::ffi::GstMapFlags,
    ) -> Result<Self> {
        let refusal = || format!("plane {index} cannot be mapped");
        // SAFETY: the C structure is valid when all zero.
        let (mut info, mut data, mut stride) = (unsafe { mem::zeroed() }, ptr::null_mut(), 0);
        let Some(meta) = meta(buffer) else {
            let (blocks, skip) = blocks(buffer, plane, index)?;
            // SAFETY: the blocks exist, and the caller has made sure that it may write if it asks to.
            let is_mapped = unsafe {
                gst::ffi::gst_buffer_map_range(
                    buffer.as_mut_ptr(),
                    blocks.start as u32,
                    blocks.len() as i32,
                    &mut info,
                    flags,
                )
            };
            let data = info.data.wrapping_add(skip);
            return match is_mapped {
                0 => Err(refusal().into()),
                _ => Ok(Self {
                    plane,
                    data,
                    info,
                    buffer,
                    meta: None,
                }),
            };
        };
        if index >= meta.n_planes() as usize {
            return Err(format!("the buffer's video meta has no plane {index}").into());
        }
        let meta = (meta.as_ptr().cast_mut(), index as u32);
        // SAFETY: as above, and the meta has that plane.
        if unsafe {
            ffi::gst_video_meta_map(meta.0, meta.1, &mut info, &mut data, &mut stride, flags)
        } == 0
        {
            return Err(refusal().into());
        }
        plane.stride = usize::try_from(stride).unwrap_or(0);
        let mapped = Self {
            plane,
            data: data.cast(),
            info,
            buffer,
            meta: Some(meta),
        };
        let (line, block) = (
            plane.lines.bytes(),
            info.data.addr()..info.data.addr() + info.size,
        );
        if plane.stride < line {
            Err(format!("a stride of {stride} bytes is less than a line's {line}").into())
        } else if block.contains(&data.addr()) && mapped.addresses().end > block.end {
            // A map function may also point elsewhere, and then only it knows the size.
            let found = block.end - data.addr();
            Err(format!(
                "plane {index} needs {} bytes, and its memory has {found}",
                plane.len()
            )
            .into())
        } else {
            Ok(mapped)
        }
    }

    fn addresses(&self) -> Range<usize> {
        self.data.addr()..self.data.addr().saturating_add(self.plane.len())
    }

    pub fn bytes(&self) -> &[u8] {
        // SAFETY: that many bytes are mapped.
        unsafe { slice::from_raw_parts(self.data, self.plane.len()) }
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        // SAFETY: only `writable` hands out a `Mapped`, and it has checked that no two overlap.
        unsafe { slice::from_raw_parts_mut(self.data, self.plane.len()) }
    }
}

impl Drop for Mapped<'_> {
    fn drop(&mut self) {
        // SAFETY: each undoes the call that filled in `info`.
        unsafe {
            match self.meta {
                Some((meta, index)) => _ = ffi::gst_video_meta_unmap(meta, index, &mut self.info),
                None => gst::ffi::gst_buffer_unmap(self.buffer.as_mut_ptr(), &mut self.info),
            }
        }
    }
}

/// The blocks of memory that hold a plane, and how far into the first it starts.
fn blocks(buffer: &gst::BufferRef, plane: Plane, index: usize) -> Result<(Range<usize>, usize)> {
    let (end, size) = (plane.offset.saturating_add(plane.len()), buffer.size());
    let found = (end <= size)
        .then(|| buffer.find_memory(plane.offset..end))
        .flatten();
    Ok(found
        .ok_or_else(|| format!("plane {index} ends at byte {end}, and the buffer has {size}"))?)
}

/// Maps up to four planes. `planes` say where they lie in a buffer that has no meta.
pub fn writable(
    buffer: &mut gst::BufferRef,
    planes: impl Iterator<Item = Plane> + Clone,
) -> Result<[Option<Mapped<'_>>; 4]> {
    // Blocks that share a plane must become one before any of them is mapped.
    for (index, mut plane) in planes.clone().enumerate() {
        if let Some(meta) = meta(buffer).filter(|meta| index < meta.n_planes() as usize) {
            (plane.offset, plane.stride) =
                (meta.offset()[index], meta.stride()[index].max(0) as usize);
        }
        if let Some((blocks, _)) = blocks(buffer, plane, index)
            .ok()
            .filter(|found| found.0.len() > 1)
        {
            buffer.map_range_writable(blocks)?;
        }
    }
    let mut all = [const { None }; 4];
    for (index, plane) in planes.enumerate().take(all.len()) {
        let mapped = Mapped::new(buffer, plane, index, gst::ffi::GST_MAP_READWRITE)?;
        let (own, mut others) = (
            mapped.addresses(),
            all.iter().flatten().map(Mapped::addresses),
        );
        if others.any(|other| own.start < other.end && other.start < own.end) {
            return Err(format!("plane {index} overlaps another").into());
        }
        all[index] = Some(mapped);
    }
    Ok(all)
}

/// Whether a meta with a map function of its own says where the pixels are. GStreamer's own way of
/// making a buffer writable would then copy the wrong bytes, or none.
pub fn is_foreign(buffer: &gst::BufferRef) -> bool {
    static USUAL: std::sync::LazyLock<usize> = std::sync::LazyLock::new(|| {
        let mut plain = gst::Buffer::from_slice([0; 4]);
        let meta = VideoMeta::add(
            plain.make_mut(),
            gst_video::VideoFrameFlags::empty(),
            gst_video::VideoFormat::Gray8,
            1,
            1,
        );
        meta.map_or(0, |meta| function(&meta))
    });
    fn function(meta: &VideoMeta) -> usize {
        // SAFETY: a `VideoMeta` is the C structure.
        let meta = unsafe { &*ptr::from_ref(meta).cast::<ffi::GstVideoMeta>() };
        meta.map.map_or(0, |map| map as usize)
    }
    let usual = *USUAL;
    meta(buffer).is_some_and(|meta| function(&meta) != usual)
}

/// A buffer in plain memory with the same picture, its planes laid out as `planes` say.
pub fn copy(buffer: &gst::BufferRef, planes: &[Plane]) -> Result<gst::Buffer> {
    let size = planes
        .iter()
        .map(|plane| plane.offset + plane.stride * plane.height)
        .max();
    let mut bytes = vec![0; size.unwrap_or(0)];
    for (index, &plane) in planes.iter().enumerate() {
        let from = Mapped::new(buffer, plane, index, gst::ffi::GST_MAP_READ)?;
        let lines = bytes[plane.offset..].chunks_mut(plane.stride);
        for (to, from) in lines.zip(from.bytes().chunks(from.plane.stride)) {
            to[..plane.lines.bytes()].copy_from_slice(&from[..plane.lines.bytes()]);
        }
    }
    let mut copy = gst::Buffer::from_mut_slice(bytes);
    let flags =
        gst::BufferCopyFlags::FLAGS | gst::BufferCopyFlags::TIMESTAMPS | gst::BufferCopyFlags::META;
    buffer.copy_into(copy.make_mut(), flags, ..)?;
    // Those that describe the old memory go.
    copy.make_mut().foreach_meta_mut(|meta| {
        use gst::buffer::BufferMetaForeachAction::{Keep, Remove};
        let is_stale = meta.has_tag::<gst::meta::tags::Memory>();
        std::ops::ControlFlow::Continue(if is_stale { Remove } else { Keep })
    });
    Ok(copy)
}
