//! Reads requests and lines from the host.

use halfwin::serial::Request;
use rust_hdl_core::prelude::*;

use crate::netlist::Flop;
use crate::settings::Core;

#[derive(Copy, Clone, Debug, PartialEq, LogicState)]
enum State {
    Hunting,
    Fields,
    Answering,
    Pixels,
    /// A line has been taken, and none is due yet.
    Confirming,
}

#[derive(LogicBlock)]
pub struct Listener {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    pub valid: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
    pub width: Signal<Out, Bits<16>>,
    pub height: Signal<Out, Bits<16>>,
    /// The byte is a pixel, and whether it is the frame's first.
    pub pixel: Signal<Out, Bit>,
    pub first: Signal<Out, Bit>,
    pub pixel_ready: Signal<In, Bit>,
    pub last_column: Signal<In, Bit>,
    pub last_row: Signal<In, Bit>,
    /// What the speaker should say, until it has `said` it.
    pub answer: Signal<Out, Bit>,
    pub status: Signal<Out, Bits<8>>,
    pub taken: Signal<Out, Bit>,
    pub said: Signal<In, Bit>,
    magic: Constant<Bits<32>>,
    max_width: Constant<Bits<16>>,
    latency: Constant<Bits<9>>,
    shifted: Signal<Local, Bits<32>>,
    state: Flop<State>,
    /// The last four bytes: first the magic, then the size.
    recent: Flop<Bits<32>>,
    /// Bytes of the request, then lines confirmed.
    count: Flop<Bits<9>>,
    sum: Flop<Bits<8>>,
    begun: Flop<Bit>,
    finished: Flop<Bit>,
}

impl Listener {
    pub fn new(core: &Core) -> Self {
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            data: Signal::default(),
            valid: Signal::default(),
            ready: Signal::default(),
            width: Signal::default(),
            height: Signal::default(),
            pixel: Signal::default(),
            first: Signal::default(),
            pixel_ready: Signal::default(),
            last_column: Signal::default(),
            last_row: Signal::default(),
            answer: Signal::default(),
            status: Signal::default(),
            taken: Signal::default(),
            said: Signal::default(),
            magic: Constant::new(u64::from(u32::from_le_bytes(Request::MAGIC)).into()),
            max_width: Constant::new((core.config.width as u64).into()),
            latency: Constant::new((core.config.latency() as u64).into()),
            shifted: Signal::default(),
            state: Flop::default(),
            recent: Flop::default(),
            count: Flop::default(),
            sum: Flop::default(),
            begun: Flop::default(),
            finished: Flop::default(),
        }
    }
}

impl Logic for Listener {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, recent, count, sum, begun, finished);
        self.shifted.next = (self.recent.q.val() >> 8) | (bit_cast::<32, 8>(self.data.val()) << 24);
        self.width.next = self.recent.q.val().get_bits::<16>(0);
        self.height.next = self.recent.q.val().get_bits::<16>(16);
        self.first.next = !self.begun.q.val();
        self.ready.next = false;
        self.pixel.next = false;
        self.answer.next = false;
        self.taken.next = false;
        // The numbers of `halfwin::serial::Status`.
        self.status.next = 0.into();
        if self.sum.q.val().any() {
            self.status.next = 3.into();
        } else if !self.width.val().any()
            | !self.height.val().any()
            | (self.width.val() > self.max_width.val())
        {
            self.status.next = 1.into();
        }

        match self.state.q.val() {
            State::Hunting => {
                self.ready.next = true;
                self.count.d.next = 0.into();
                self.sum.d.next = 0.into();
                if self.valid.val() {
                    self.recent.d.next = self.shifted.val();
                    if self.shifted.val() == self.magic.val() {
                        self.state.d.next = State::Fields;
                    }
                }
            }
            State::Fields => {
                self.ready.next = true;
                if self.valid.val() {
                    self.sum.d.next = self.sum.q.val() + self.data.val();
                    self.count.d.next = self.count.q.val() + 1;
                    if self.count.q.val() < 4 {
                        self.recent.d.next = self.shifted.val();
                    } else if self.count.q.val() == 9 {
                        self.state.d.next = State::Answering;
                    }
                }
            }
            State::Answering => {
                self.answer.next = true;
                self.count.d.next = 0.into();
                self.begun.d.next = false;
                if self.said.val() & self.status.val().any() {
                    self.state.d.next = State::Hunting;
                } else if self.said.val() {
                    self.state.d.next = State::Pixels;
                }
            }
            State::Pixels => {
                self.pixel.next = self.valid.val();
                self.ready.next = self.pixel_ready.val();
                self.finished.d.next = self.last_row.val();
                if self.valid.val() & self.pixel_ready.val() {
                    self.begun.d.next = true;
                    if self.last_column.val() & (self.count.q.val() != self.latency.val()) {
                        self.count.d.next = self.count.q.val() + 1;
                        self.state.d.next = State::Confirming;
                    } else if self.last_column.val() & self.last_row.val() {
                        self.state.d.next = State::Hunting;
                    }
                }
            }
            _ => {
                self.taken.next = true;
                if self.said.val() & self.finished.q.val() {
                    self.state.d.next = State::Hunting;
                } else if self.said.val() {
                    self.state.d.next = State::Pixels;
                }
            }
        }
        if self.reset.val() {
            self.state.d.next = State::Hunting;
            self.recent.d.next = 0.into();
        }
    }
}
