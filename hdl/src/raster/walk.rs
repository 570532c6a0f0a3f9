//! When a stage starts a frame, takes a beat, and drains.

use rust_hdl_core::prelude::*;

use crate::netlist::Flop;

#[derive(LogicBlock, Default)]
pub struct Walk {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_end: Signal<In, Bit>,
    pub in_eol: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    /// The next stage has yet to take the last frame's settings.
    pub owes: Signal<In, Bit>,
    /// Take a new frame's settings, which have later `settled`.
    pub start: Signal<Out, Bit>,
    pub settled: Signal<In, Bit>,
    /// A beat starts, and whether it is its line's last.
    pub beat: Signal<Out, Bit>,
    pub eol: Signal<Out, Bit>,
    /// The line buffer is at its last beat.
    pub at_end: Signal<In, Bit>,
    /// The pause after a line ends, and whether that was the last one to drain.
    pub line_done: Signal<In, Bit>,
    pub last_row: Signal<In, Bit>,
    pub running: Signal<Out, Bit>,
    pub draining: Signal<Out, Bit>,
    /// The end mark sets out, and has later `emptied` the stage.
    pub frame_end: Signal<Out, Bit>,
    pub emptied: Signal<In, Bit>,
    /// From the start until the stage is empty, and from the first beat until the last.
    busy: Flop<Bit>,
    in_frame: Flop<Bit>,
    /// In a frame, and not in the pause after a line.
    free: Flop<Bit>,
    ended: Flop<Bit>,
    ending: Flop<Bit>,
}

impl Logic for Walk {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, busy, in_frame, free, ended, ending);
        self.start.next =
            self.enable.val() & self.in_valid.val() & !self.busy.q.val() & !self.owes.val();
        self.in_ready.next = self.enable.val() & self.free.q.val() & !self.ended.q.val();
        self.beat.next =
            self.free.q.val() & (self.ended.q.val() | (self.in_valid.val() & !self.in_end.val()));
        if self.ended.q.val() {
            self.eol.next = self.at_end.val();
        } else {
            self.eol.next = self.in_eol.val();
        }
        self.running.next = self.in_frame.q.val();
        self.draining.next = self.ended.q.val();
        self.frame_end.next = self.ending.q.val();

        if self.enable.val() {
            self.busy.d.next = self.start.val() | (self.busy.q.val() & !self.emptied.val());
            self.ending.d.next = self.line_done.val() & self.last_row.val();
            if self.settled.val() {
                self.in_frame.d.next = true;
                self.free.d.next = true;
            }
            if self.free.q.val() & self.in_valid.val() & self.in_end.val() {
                self.ended.d.next = true;
            }
            if self.beat.val() & self.eol.val() {
                self.free.d.next = false;
            }
            if self.line_done.val() {
                self.free.d.next = !self.last_row.val();
                self.in_frame.d.next = !self.last_row.val();
                self.ended.d.next = self.ended.q.val() & !self.last_row.val();
            }
        }
        if self.reset.val() {
            self.busy.d.next = false;
            self.in_frame.d.next = false;
            self.free.d.next = false;
            self.ended.d.next = false;
            self.ending.d.next = false;
        }
    }
}
