//! What gst-launch cannot show: changes in mid-stream, and what each frame costs.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::num::NonZeroUsize;
use std::sync::{Once, mpsc};

use gst::prelude::*;
use gst_video::{VideoBufferFlags, VideoCropMeta, VideoFormat, VideoFrameFlags, VideoMeta};
use halfwin::video::{Denoising, Filter, Lines, Processor, Role};
use halfwin::{Format, Frame, FrameMut, Preset, U4F4, U28F4};

struct Counting;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

// SAFETY: it passes every call on.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: as for the caller.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as for the caller.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// `halfwindenoise preset=fast`, between two bare pads.
struct Bench {
    element: gst::Element,
    pads: [gst::Pad; 2],
    output: mpsc::Receiver<gst::Buffer>,
}

impl Bench {
    fn new(caps: &str) -> Self {
        static START: Once = Once::new();
        START.call_once(|| {
            gst::init().unwrap();
            gsthalfwin::plugin_register_static().unwrap();
        });
        let element = gst::parse::launch("halfwindenoise preset=fast threads=2").unwrap();
        let (sender, output) = mpsc::sync_channel(4);
        let sink =
            gst::Pad::builder(gst::PadDirection::Sink).chain_function(move |_, _, buffer| {
                sender.send(buffer).unwrap();
                Ok(gst::FlowSuccess::Ok)
            });
        let sink = sink.query_function(|_, _, query| match query.view_mut() {
            gst::QueryViewMut::AcceptCaps(query) => (query.set_result(true), true).1,
            gst::QueryViewMut::Allocation(query) => {
                query.add_allocation_meta::<VideoCropMeta>(None);
                query.add_allocation_meta::<VideoMeta>(None);
                true
            }
            _ => false,
        });
        let pads = [gst::Pad::new(gst::PadDirection::Src), sink.build()];
        pads[0].link(&element.static_pad("sink").unwrap()).unwrap();
        element.static_pad("src").unwrap().link(&pads[1]).unwrap();
        pads.iter().for_each(|pad| pad.set_active(true).unwrap());
        element.set_state(gst::State::Playing).unwrap();
        assert!(pads[0].push_event(gst::event::StreamStart::new("test")));
        let bench = Self {
            element,
            pads,
            output,
        };
        bench.caps(caps);
        assert!(
            bench.pads[0].push_event(gst::event::Segment::new(&gst::FormattedSegment::<
                gst::ClockTime,
            >::new()))
        );
        bench
    }

    fn caps(&self, caps: &str) {
        let caps: gst::Caps = format!("{caps},framerate=30/1").parse().unwrap();
        assert!(self.pads[0].push_event(gst::event::Caps::new(&caps)));
    }

    /// The sigma and the chroma strength of the last frame.
    fn current(&self) -> [f64; 2] {
        ["current-noise", "current-chroma"].map(|name| self.element.property(name))
    }

    /// The result must be out by the time that the push returns.
    fn push(&self, buffer: gst::Buffer) -> gst::Buffer {
        self.pads[0].push(buffer).unwrap();
        self.output.try_recv().unwrap()
    }

    fn filter(&self, bytes: &[u8], flags: VideoBufferFlags) -> Vec<u8> {
        let mut buffer = gst::Buffer::from_slice(bytes.to_vec());
        gst_video::prelude::VideoBufferExt::set_video_flags(buffer.make_mut(), flags);
        self.push(buffer).map_readable().unwrap().to_vec()
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        self.element.set_state(gst::State::Null).unwrap();
    }
}

/// Spread evenly over `span` levels.
fn noisy(len: usize, span: u8) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(span.into());
    (0..len).map(|_| 100 + rng.u8(..span)).collect()
}

fn expected(lines: Lines, sigma: f64, is_interlaced: bool, bytes: &[u8]) -> Vec<u8> {
    with_chroma(lines, [sigma, 1.0], is_interlaced, bytes)
}

fn with_chroma(
    lines: Lines,
    [sigma, chroma]: [f64; 2],
    is_interlaced: bool,
    bytes: &[u8],
) -> Vec<u8> {
    let mut settings = Denoising::new(Preset::Fast);
    (settings.sigma, settings.chroma) = (Some(U28F4::from_num(sigma)), U4F4::from_num(chroma));
    let mut processor = Processor::new(Filter::Denoise(settings), NonZeroUsize::MIN);
    let (mut result, stride) = (bytes.to_vec(), lines.bytes());
    processor.set_interlaced(is_interlaced);
    processor
        .start_frame(lines, Frame::new(bytes, bytes.len() / stride, stride))
        .unwrap();
    processor
        .filter_in_place(
            lines,
            FrameMut::new(&mut result, bytes.len() / stride, stride),
        )
        .unwrap();
    result
}

const GREY: &str = "video/x-raw,format=GRAY8,width=64,height=64";
const LINES: Lines = Lines::new(Format::Gray8, 64, 255);
const PLAIN: VideoBufferFlags = VideoBufferFlags::empty();

#[test]
fn noise_and_caps_change_while_playing() {
    let (bench, frame) = (Bench::new(GREY), noisy(64 * 64, 21));
    for (asked, used) in [(9.5, 9.5), (0.0, 0.0), (-1.0, 6.0), (3.0, 3.0), (-1.0, 6.0)] {
        bench.element.set_property("noise", asked);
        let (found, current) = (
            bench.filter(&frame, PLAIN),
            bench.element.property::<f64>("current-noise"),
        );
        assert!((current - used).abs() < 0.5, "{current} for {asked}");
        assert_eq!(found, expected(LINES, current, false, &frame));
    }
    // The new format's noise is taken from its first frame.
    bench.caps("video/x-raw,format=RGB,width=96,height=64");
    let frame = noisy(3 * 96 * 64, 70);
    let (found, current) = (bench.filter(&frame, PLAIN), bench.current());
    assert!(current[0] > 15.0, "{current:?}");
    assert_eq!(
        found,
        with_chroma(Lines::new(Format::Rgb8, 96, 255), current, false, &frame)
    );
}

#[test]
fn mixed_and_alternate_interlacing_follow_each_buffer() {
    let (bench, frame) = (
        Bench::new(&format!("{GREY},interlace-mode=mixed")),
        noisy(64 * 64, 21),
    );
    bench.element.set_property("noise", 6.0);
    assert_eq!(
        bench.filter(&frame, VideoBufferFlags::INTERLACED),
        expected(LINES, 6.0, true, &frame)
    );
    assert_eq!(
        bench.filter(&frame, PLAIN),
        expected(LINES, 6.0, false, &frame)
    );
    bench.caps(
        "video/x-raw(format:Interlaced),format=GRAY8,width=64,height=128,interlace-mode=alternate",
    );
    assert_eq!(
        bench.filter(&frame, VideoBufferFlags::TOP_FIELD),
        expected(LINES, 6.0, false, &frame)
    );
}

#[test]
fn planes_in_memory_of_their_own_stay_there_and_nothing_is_allocated() {
    let bench = Bench::new("video/x-raw,format=NV12,width=64,height=64");
    let (luma, chroma) = (noisy(64 * 64, 21), noisy(64 * 32, 20));
    for frame in 0..3 {
        let mut buffer = gst::Buffer::new();
        for plane in [[&[7; 16], &luma[..]].concat(), chroma.clone()] {
            buffer
                .make_mut()
                .append_memory(gst::Memory::from_mut_slice(plane));
        }
        let offsets = [16, 16 + luma.len()];
        VideoMeta::add_full(
            buffer.make_mut(),
            VideoFrameFlags::empty(),
            VideoFormat::Nv12,
            64,
            64,
            &offsets,
            &[64, 64],
        )
        .unwrap();
        let blocks = |buffer: &gst::Buffer| [0, 1].map(|index| buffer.peek_memory(index).as_ptr());
        let (before, allocations) = (blocks(&buffer), ALLOCATIONS.get());
        let buffer = bench.push(buffer);
        assert_eq!(ALLOCATIONS.get() > allocations, frame == 0);
        assert_eq!(blocks(&buffer), before);

        let pairs = Lines::new(Format::Uv8, 32, 255).role(Role::Chroma);
        let planes = [
            vec![7; 16],
            with_chroma(LINES, bench.current(), false, &luma),
            with_chroma(pairs, bench.current(), false, &chroma),
        ];
        assert_eq!(*buffer.map_readable().unwrap(), planes.concat());
    }
}

#[test]
fn a_seek_has_the_noise_measured_afresh() {
    let bench = Bench::new(GREY);
    bench.filter(&noisy(64 * 64, 21), PLAIN);
    let segment = gst::event::Segment::new(&gst::FormattedSegment::<gst::ClockTime>::new());
    for event in [
        gst::event::FlushStart::new(),
        gst::event::FlushStop::new(true),
        segment,
    ] {
        assert!(bench.pads[0].push_event(event));
    }
    bench.filter(&noisy(64 * 64, 70), PLAIN);
    assert!(bench.element.property::<f64>("current-noise") > 15.0);
}

#[test]
fn padding_is_offered_upstream_and_cropping_by_a_meta_is_not() {
    let bench = Bench::new(GREY);
    bench.filter(&noisy(64 * 64, 21), PLAIN);
    let mut query = gst::query::Allocation::new(bench.pads[0].current_caps().as_ref(), false);
    assert!(bench.pads[0].peer_query(&mut query));
    assert!(query.find_allocation_meta::<VideoMeta>().is_some());
    assert!(query.find_allocation_meta::<VideoCropMeta>().is_none());

    let mut buffer = gst::Buffer::from_slice(noisy(80 * 80, 21));
    VideoCropMeta::add(buffer.make_mut(), (8, 8, 64, 64));
    assert_eq!(bench.pads[0].push(buffer), Err(gst::FlowError::Error));
}

#[test]
fn a_frame_that_is_already_late_is_dropped() {
    let bench = Bench::new(GREY);
    let second = gst::ClockTime::SECOND;
    bench.pads[1].push_event(gst::event::Qos::new(
        gst::QOSType::Underflow,
        2.0,
        0,
        Some(second),
    ));
    for (time, is_shown) in [(second / 2, false), (2 * second, true)] {
        let mut buffer = gst::Buffer::from_slice(noisy(64 * 64, 21));
        buffer.make_mut().set_pts(time);
        bench.pads[0].push(buffer).unwrap();
        assert_eq!(bench.output.try_recv().is_ok(), is_shown);
    }
}

/// As a decoder's surface: the pixels are not where the meta's numbers say, but 100 bytes in and 80
/// apart. The meta's `id` says whether they can be written.
unsafe extern "C" fn map_surface(
    meta: *mut gst_video::ffi::GstVideoMeta,
    _: u32,
    info: *mut gst::ffi::GstMapInfo,
    data: *mut gst::glib::ffi::gpointer,
    stride: *mut i32,
    flags: gst::ffi::GstMapFlags,
) -> i32 {
    // SAFETY: GStreamer passes valid pointers, and the test's buffer is long enough.
    unsafe {
        if flags & gst::ffi::GST_MAP_WRITE != 0 && (*meta).id == 0 {
            return 0;
        }
        let is_mapped = gst::ffi::gst_buffer_map((*meta).buffer, info, flags);
        (*data, *stride) = ((*info).data.add(100).cast(), 80);
        is_mapped
    }
}

#[test]
fn a_metas_own_map_function_is_used_and_what_it_will_not_write_is_copied() {
    let (bench, frame) = (Bench::new(GREY), noisy(64 * 64, 21));
    bench.element.set_property("noise", 6.0);
    let surface = |pixels: &[u8]| {
        let lines = pixels.chunks(64).flat_map(|line| [line, &[9; 16]].concat());
        Vec::from_iter([9; 100].into_iter().chain(lines))
    };
    let clean = expected(LINES, 6.0, false, &frame);
    for (can_write, is_shared) in [(true, false), (false, false), (true, true)] {
        let mut buffer = gst::Buffer::from_mut_slice(surface(&frame));
        buffer.make_mut().set_pts(gst::ClockTime::SECOND);
        let mut meta = VideoMeta::add(
            buffer.make_mut(),
            VideoFrameFlags::empty(),
            VideoFormat::Gray8,
            64,
            64,
        )
        .unwrap();
        // SAFETY: the meta is ours to change.
        let meta = unsafe { &mut *meta.as_mut_ptr() };
        meta.map = Some(map_surface);
        meta.id = can_write.into();
        let kept = is_shared.then(|| buffer.clone());
        let output = bench.push(buffer);
        let is_copy = !can_write || is_shared;
        assert_eq!(
            *output.map_readable().unwrap(),
            if is_copy {
                clean.clone()
            } else {
                surface(&clean)
            }
        );
        assert_eq!(
            (output.meta::<VideoMeta>().is_none(), output.pts()),
            (is_copy, Some(gst::ClockTime::SECOND))
        );
        assert!(kept.is_none_or(|kept| *kept.map_readable().unwrap() == surface(&frame)));
    }
}

#[test]
fn temporal_can_change_while_playing_and_starts_afresh_after_a_seek() {
    let (bench, frames) = (Bench::new(GREY), [noisy(64 * 64, 20), noisy(64 * 64, 21)]);
    bench.element.set_property("noise", 6.0);
    let is_fresh = |index: usize| {
        bench.filter(&frames[index], VideoBufferFlags::empty())
            == expected(LINES, 6.0, false, &frames[index])
    };
    for (temporal, uses_the_last) in [
        ("still", true),
        ("off", false),
        ("moving", true),
        ("still", true),
    ] {
        bench.element.set_property_from_str("temporal", temporal);
        assert_eq!(
            [is_fresh(0), is_fresh(1)],
            [true, !uses_the_last],
            "{temporal}"
        );
    }
    // Another property leaves the history as it is.
    bench.element.set_property("chroma", 2.0);
    assert!(!is_fresh(0));
    bench.pads[0].push_event(gst::event::FlushStart::new());
    bench.pads[0].push_event(gst::event::FlushStop::new(true));
    bench.pads[0].push_event(gst::event::Segment::new(&gst::FormattedSegment::<
        gst::ClockTime,
    >::new()));
    assert_eq!([is_fresh(1), is_fresh(0)], [true, false]);
}
