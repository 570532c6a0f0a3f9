//! The rules that turn any input into rectangular frames, after AMD's UG934.

use rust_hdl_core::prelude::*;

use crate::netlist::Flop;

#[derive(Copy, Clone, Debug, PartialEq, LogicState)]
enum State {
    /// Between frames.
    Idle,
    /// The frame's first pixel is waiting.
    First,
    Pixels,
    /// Filling up a line that ended early.
    Filling,
    /// The end mark is due.
    Ending,
}

#[derive(LogicBlock, Default)]
pub struct Framer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    /// The waiting input beat, and whether the size that came with it is possible.
    pub valid: Signal<In, Bit>,
    pub user: Signal<In, Bit>,
    pub last: Signal<In, Bit>,
    pub size_ok: Signal<In, Bit>,
    pub take: Signal<Out, Bit>,
    /// Take the new size, and restart the counters.
    pub start: Signal<Out, Bit>,
    /// That size is a new frame's.
    pub begins: Signal<Out, Bit>,
    pub last_column: Signal<In, Bit>,
    pub last_row: Signal<In, Bit>,
    /// A pixel goes out: the input if that is taken, and otherwise the previous one again.
    pub pixel: Signal<Out, Bit>,
    pub pixel_is_last: Signal<Out, Bit>,
    pub frame_end: Signal<Out, Bit>,
    pub eol_early: Signal<Out, Bit>,
    pub eol_late: Signal<Out, Bit>,
    pub sof_early: Signal<Out, Bit>,
    pub sof_late: Signal<Out, Bit>,
    pub bad_size: Signal<Out, Bit>,
    state: Flop<State>,
    /// Part of the current line has gone out.
    in_line: Flop<Bit>,
    /// Dropping the excess of a long line.
    skipping: Flop<Bit>,
    /// Dropping pixels outside a frame, whose fault has been reported.
    muted: Flop<Bit>,
}

impl Logic for Framer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, in_line, skipping, muted);
        self.take.next = false;
        self.start.next = self.state.q.val() == State::Idle;
        self.begins.next = false;
        self.pixel.next = false;
        self.pixel_is_last.next = self.last.val() | self.last_column.val();
        self.frame_end.next = false;
        self.eol_early.next = false;
        self.eol_late.next = false;
        self.sof_early.next = false;
        self.sof_late.next = false;
        self.bad_size.next = false;

        if self.enable.val() {
            if self.state.q.val() == State::Ending {
                self.frame_end.next = true;
                self.state.d.next = State::Idle;
            } else if self.state.q.val() == State::Filling {
                self.pixel.next = true;
            } else if self.valid.val() & self.skipping.q.val() & !self.user.val() {
                self.take.next = true;
                self.skipping.d.next = !self.last.val();
            } else if self.valid.val() & (self.state.q.val() == State::Idle) {
                self.skipping.d.next = false;
                if self.user.val() & self.size_ok.val() {
                    self.muted.d.next = false;
                    self.begins.next = true;
                    self.state.d.next = State::First;
                } else {
                    self.take.next = true;
                    self.muted.d.next = true;
                    self.bad_size.next = self.user.val();
                    self.sof_late.next = !self.user.val() & !self.muted.q.val();
                }
            } else if self.valid.val() & self.user.val() & (self.state.q.val() == State::Pixels) {
                // The next frame has begun. It waits while an open line is closed and filled.
                if self.in_line.q.val() {
                    self.pixel.next = true;
                    self.pixel_is_last.next = true;
                    self.sof_early.next = self.last_row.val();
                    self.state.d.next = State::Filling;
                } else {
                    self.sof_early.next = true;
                    self.state.d.next = State::Ending;
                }
            } else if self.valid.val() {
                self.take.next = true;
                self.pixel.next = true;
                self.eol_early.next = self.last.val() & !self.last_column.val();
                self.eol_late.next = self.last_column.val() & !self.last.val();
                self.skipping.d.next = self.eol_late.val();
                self.state.d.next = State::Pixels;
                if self.last.val() {
                    self.state.d.next = State::Filling;
                }
            }
        }

        if self.pixel.val() {
            self.in_line.d.next = !self.last_column.val();
            if self.last_column.val() & self.last_row.val() {
                self.state.d.next = State::Ending;
            } else if self.last_column.val() {
                self.state.d.next = State::Pixels;
            }
        }
        if self.reset.val() {
            self.state.d.next = State::Idle;
            self.skipping.d.next = false;
            self.muted.d.next = false;
        }
    }
}
