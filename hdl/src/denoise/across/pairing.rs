//! The rules that give each beat of a frame its beat of the history, and that bring the two back into step.

use rust_hdl_core::prelude::*;

use crate::netlist::Flop;

#[derive(LogicBlock, Default)]
pub struct Pairing {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_end: Signal<In, Bit>,
    pub in_eol: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    /// As for any stage's walk.
    pub owes: Signal<In, Bit>,
    pub start: Signal<Out, Bit>,
    pub settled: Signal<In, Bit>,
    pub emptied: Signal<In, Bit>,
    /// Of this frame: no history will come, and the one that comes is of a frame like it.
    pub no_history: Signal<In, Bit>,
    pub is_alike: Signal<In, Bit>,
    /// The waiting beat of the history.
    pub valid: Signal<In, Bit>,
    pub user: Signal<In, Bit>,
    pub last: Signal<In, Bit>,
    pub take: Signal<Out, Bit>,
    /// The token goes on, and it has that beat as its own.
    pub passes: Signal<Out, Bit>,
    pub pairs: Signal<Out, Bit>,
    /// From the clock after a frame's first beat: it must owe nothing to its history.
    pub afresh: Signal<Out, Bit>,
    pub fault: Signal<Out, Bit>,
    /// The token needs a beat of the history. The waiting one is its own, the next frame's, or nobody's.
    wants: Signal<Local, Bit>,
    fits: Signal<Local, Bit>,
    is_early: Signal<Local, Bit>,
    is_stray: Signal<Local, Bit>,
    pixel: Signal<Local, Bit>,
    /// From the start until the stage is empty, and from when it has settled until the end mark.
    busy: Flop<Bit>,
    running: Flop<Bit>,
    /// None of the frame has passed yet.
    first: Flop<Bit>,
    /// The history is being dropped, up to its next frame.
    lost: Flop<Bit>,
    /// There has been a fault since the last frame's first beat.
    spoilt: Flop<Bit>,
    fresh: Flop<Bit>,
}

impl Logic for Pairing {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, busy, running, first, lost, spoilt, fresh);
        self.start.next =
            self.enable.val() & self.in_valid.val() & !self.busy.q.val() & !self.owes.val();
        self.wants.next = self.running.q.val()
            & !self.no_history.val()
            & (self.first.q.val() | !self.lost.q.val());
        self.fits.next =
            self.wants.val() & self.valid.val() & (self.user.val() == self.first.q.val());
        self.is_early.next =
            self.wants.val() & self.valid.val() & self.user.val() & !self.first.q.val();
        self.is_stray.next = self.valid.val()
            & !self.user.val()
            & (self.lost.q.val() | (self.wants.val() & self.first.q.val()));
        self.in_ready.next = self.enable.val()
            & self.running.q.val()
            & (self.in_end.val() | !self.wants.val() | self.fits.val() | self.is_early.val());
        self.passes.next = self.in_valid.val() & self.in_ready.val();
        self.pixel.next = self.passes.val() & !self.in_end.val();
        self.pairs.next = self.pixel.val() & self.fits.val();
        self.take.next = self.pairs.val() | self.is_stray.val();
        self.afresh.next = self.fresh.q.val();
        self.fault.next = (self.is_stray.val() & !self.lost.q.val())
            | (self.pixel.val() & self.is_early.val())
            | (self.pairs.val() & self.is_alike.val() & (self.last.val() != self.in_eol.val()));

        if self.pixel.val() & self.first.q.val() {
            self.first.d.next = false;
            self.fresh.d.next = self.spoilt.q.val() | !self.is_alike.val();
            self.spoilt.d.next = false;
            if self.fits.val() {
                self.lost.d.next = !self.is_alike.val();
            }
        }
        if self.fault.val() {
            self.lost.d.next = true;
            self.spoilt.d.next = true;
        }
        if self.passes.val() & self.in_end.val() {
            self.running.d.next = false;
        }
        if self.enable.val() {
            self.busy.d.next = self.start.val() | (self.busy.q.val() & !self.emptied.val());
            if self.settled.val() {
                self.running.d.next = true;
                self.first.d.next = true;
            }
        }
        if self.reset.val() {
            self.busy.d.next = false;
            self.running.d.next = false;
            self.lost.d.next = false;
            self.spoilt.d.next = false;
        }
    }
}
