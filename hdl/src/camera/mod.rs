//! From a parallel camera, which cannot wait, to AXI4-Stream.

mod crossing;

use rust_hdl_core::prelude::*;

use crate::netlist::{Flop, Module, Net, fifo};
use crate::settings::{CameraBus, Core};
use crate::stream::{axi_module, axi_output};
use crossing::{Camera, Replay};

/// The pixels that the queue holds. Denoising across frames takes longer to start each frame.
fn depth(core: &Core) -> usize {
    if core.remembers() { 128 } else { 32 }
}

/// Works a clock behind the pins, since a line's last pixel is known only once `href` has fallen.
///
/// After an overflow, each remaining line of the frame is sent as one pixel, so that the core ends
/// the frame without waiting for the next. That next frame is skipped while the core catches up.
#[derive(LogicBlock, Default)]
struct Capture {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Low between the bytes of a pixel.
    pub enable: Signal<In, Bit>,
    pub vsync: Signal<In, Bit>,
    pub href: Signal<In, Bit>,
    pub full: Signal<In, Bit>,
    pub queued: Signal<In, Bit>,
    pub write: Signal<Out, Bit>,
    pub user: Signal<Out, Bit>,
    pub last: Signal<Out, Bit>,
    pub overflow: Signal<Out, Bit>,
    /// A pixel of a frame that is being passed on.
    due: Signal<Local, Bit>,
    had_pixel: Flop<Bit>,
    had_vsync: Flop<Bit>,
    /// The frame is being passed on, and none of it has been yet.
    armed: Flop<Bit>,
    fresh: Flop<Bit>,
    /// This frame overflowed, and the lines of it that are still to be closed.
    spoilt: Flop<Bit>,
    owed: Flop<Bits<16>>,
    /// From an overflow until the queue has emptied.
    behind: Flop<Bit>,
    overflowed: Flop<Bit>,
}

impl Logic for Capture {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, had_pixel, had_vsync, armed, fresh, spoilt, owed, behind, overflowed
        );
        self.due.next = self.had_pixel.q.val() & self.armed.q.val();
        self.write.next = self.due.val() & self.enable.val() & !self.full.val();
        self.user.next = self.fresh.q.val() & self.armed.q.val();
        self.last.next = !self.href.val() | !self.armed.q.val();
        self.overflow.next = self.overflowed.q.val();
        if self.enable.val() {
            self.had_pixel.d.next = self.href.val();
            self.had_vsync.d.next = self.vsync.val();
            if self.due.val() {
                self.fresh.d.next = false;
                if self.full.val() {
                    self.armed.d.next = false;
                    self.spoilt.d.next = true;
                    self.behind.d.next = true;
                    self.overflowed.d.next = true;
                }
            }
            if (self.spoilt.q.val() | (self.due.val() & self.full.val()))
                & self.had_pixel.q.val()
                & !self.href.val()
            {
                self.owed.d.next = self.owed.q.val() + 1;
            } else if self.owed.q.val().any() & !self.full.val() {
                self.write.next = true;
                self.owed.d.next = self.owed.q.val() - 1;
            }
            if self.vsync.val() & !self.had_vsync.q.val() {
                self.armed.d.next = !self.behind.q.val();
                self.fresh.d.next = true;
                self.spoilt.d.next = false;
                self.behind.d.next =
                    self.behind.q.val() & (self.queued.val() | self.owed.q.val().any());
            }
        }
        if self.reset.val() {
            self.armed.d.next = false;
            self.spoilt.d.next = false;
            self.owed.d.next = 0.into();
            self.behind.d.next = false;
            self.overflowed.d.next = false;
        }
    }
}

pub fn build(core: &Core) -> Module {
    let mut m = axi_module();
    m.share("enable", Net::constant(1));
    let is_whole = core.camera_bus == CameraBus::Pixel;
    let bus_bits = if is_whole { core.pixel_bits() } else { 8 };
    let clock = core.camera_clock.then(|| m.input("pclk", 1));
    let pins =
        [("vsync", 1), ("href", 1), ("data", bus_bits)].map(|(name, bits)| m.input(name, bits));
    let pins = match clock {
        Some(clock) => {
            let [vsync, href, data] = pins;
            let (pixel, words) = (
                assemble(&mut m, core, &clock, data),
                2 - u64::from(is_whole),
            );
            crossing::cross(
                &mut m,
                &Camera {
                    clock,
                    vsync,
                    href,
                    pixel,
                    words,
                },
            )
        }
        None => on_aclk(&mut m, core, pins),
    };
    m.share("enable", pins.enable);
    let pixel = m.delay("last_pixel", 1, &pins.pixel);
    let capture = m.add(
        "capture",
        Capture::default(),
        &[("vsync", &pins.vsync), ("href", &pins.href)],
    );
    m.share("enable", Net::constant(1));

    let beat = Net::join([capture.port("last"), capture.port("user"), pixel]);
    let ready = m.input("m_axis_tready", 1);
    let inputs = [
        ("write", &capture.port("write")),
        ("d", &beat),
        ("ready", &ready),
    ];
    let queue = m.add("fifo", fifo(beat.bits, depth(core)), &inputs);
    m.drive(&capture, "full", queue.port("full") | pins.overrun);
    m.drive(&capture, "queued", queue.port("valid"));

    let beat = m.select(
        "beat",
        beat.bits,
        &queue.port("valid"),
        queue.port("q"),
        Net::constant(0),
    );
    axi_output(&mut m, core, queue.port("valid"), &beat);
    m.output("status_overflow", 1, capture.port("overflow"));
    m
}

/// The pins of a camera whose clock is `aclk`. For two bytes a pixel, `enable` is low at each first byte.
fn on_aclk(m: &mut Module, core: &Core, [vsync, href, data]: [Net; 3]) -> Replay {
    let [vsync, href, data] = [("vsync", vsync), ("href", href), ("data", data)]
        .map(|(name, pin)| m.delay(&format!("pin_{name}"), 1, &pin));
    let mut enable = Net::constant(1);
    if core.camera_bus != CameraBus::Pixel {
        let is_second = m.state("is_second_byte", 1, Some(0), &[]);
        m.drive(&is_second, "d", &href & !is_second.port("q"));
        enable = m.wire("is_whole", 1, is_second.port("q") | !&href);
    }
    let pixel = assemble(m, core, &m.shared("clock"), data);
    Replay {
        enable,
        vsync,
        href,
        pixel,
        overrun: Net::constant(0),
    }
}

/// The pixel that ends with `data`, which changes with `clock`.
fn assemble(m: &mut Module, core: &Core, clock: &Net, data: Net) -> Net {
    if core.camera_bus == CameraBus::Pixel {
        return data;
    }
    let first = m
        .state("first_byte", 8, None, &[("clock", clock), ("d", &data)])
        .port("q");
    match core.camera_bus {
        CameraBus::Yuyv => Net::join([first, data]),
        CameraBus::Uyvy => Net::join([data, first]),
        _ => {
            let word = Net::join([data, first]);
            let mut channels = vec![Net::constant(0); 3];
            for (place, (low, bits)) in core.rgb_places().into_iter().zip([(11, 5), (5, 6), (0, 5)])
            {
                channels[place] = word.slice(low, bits) << (8 - bits);
            }
            Net::join(channels)
        }
    }
}
