//! 8 data bits, no parity, 1 stop bit.

use rust_hdl_core::prelude::*;

use crate::netlist::Flop;

#[derive(LogicBlock)]
pub struct Receiver {
    pub clock: Signal<In, Clock>,
    pub pin: Signal<In, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub valid: Signal<Out, Bit>,
    pub busy: Signal<Out, Bit>,
    period: Constant<Bits<13>>,
    half_period: Constant<Bits<13>>,
    /// The pin, inverted so that power-on looks idle, on its way into this clock's domain.
    low1: Flop<Bit>,
    low2: Flop<Bit>,
    timer: Flop<Bits<13>>,
    /// Bits still to sample, the start and stop bits included.
    left: Flop<Bits<4>>,
    shift: Flop<Bits<8>>,
}

impl Receiver {
    pub fn new(divisor: u32) -> Self {
        Self {
            clock: Signal::default(),
            pin: Signal::default(),
            data: Signal::default(),
            valid: Signal::default(),
            busy: Signal::default(),
            period: Constant::new(u64::from(divisor - 1).into()),
            half_period: Constant::new(u64::from(divisor / 2 - 1).into()),
            low1: Flop::default(),
            low2: Flop::default(),
            timer: Flop::default(),
            left: Flop::default(),
            shift: Flop::default(),
        }
    }
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low1, low2, timer, left, shift);
        self.low1.d.next = !self.pin.val();
        self.low2.d.next = self.low1.q.val();
        self.data.next = self.shift.q.val();
        self.valid.next = false;
        self.busy.next = self.left.q.val().any();
        self.timer.d.next = self.timer.q.val() - 1;
        if !self.busy.val() {
            self.timer.d.next = self.half_period.val();
            if self.low2.q.val() {
                self.left.d.next = 10.into();
            }
        } else if !self.timer.q.val().any() {
            self.timer.d.next = self.period.val();
            self.left.d.next = self.left.q.val() - 1;
            self.shift.d.next = self.shift.q.val() >> 1;
            if !self.low2.q.val() {
                self.shift.d.next = (self.shift.q.val() >> 1) | 128;
                self.valid.next = self.left.q.val() == 1;
                // A start bit that has gone by its middle was a glitch.
                if self.left.q.val() == 10 {
                    self.left.d.next = 0.into();
                }
            }
        }
    }
}

#[derive(LogicBlock)]
pub struct Transmitter {
    pub clock: Signal<In, Clock>,
    pub data: Signal<In, Bits<8>>,
    pub valid: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
    pub pin: Signal<Out, Bit>,
    period: Constant<Bits<13>>,
    timer: Flop<Bits<13>>,
    /// Bits still to send, the current one included.
    left: Flop<Bits<4>>,
    /// Inverted, so that zeros shift in as the stop bit.
    shift: Flop<Bits<8>>,
    low: Flop<Bit>,
}

impl Transmitter {
    pub fn new(divisor: u32) -> Self {
        Self {
            clock: Signal::default(),
            data: Signal::default(),
            valid: Signal::default(),
            ready: Signal::default(),
            pin: Signal::default(),
            period: Constant::new(u64::from(divisor - 1).into()),
            timer: Flop::default(),
            left: Flop::default(),
            shift: Flop::default(),
            low: Flop::default(),
        }
    }
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, timer, left, shift, low);
        self.pin.next = !self.low.q.val();
        self.ready.next = !self.left.q.val().any();
        self.timer.d.next = self.timer.q.val() - 1;
        if self.ready.val() {
            self.timer.d.next = self.period.val();
            self.shift.d.next = !self.data.val();
            self.low.d.next = self.valid.val();
            if self.valid.val() {
                self.left.d.next = 10.into();
            }
        } else if !self.timer.q.val().any() {
            self.timer.d.next = self.period.val();
            self.left.d.next = self.left.q.val() - 1;
            self.low.d.next = self.shift.q.val().get_bit(0);
            self.shift.d.next = self.shift.q.val() >> 1;
        }
    }
}
