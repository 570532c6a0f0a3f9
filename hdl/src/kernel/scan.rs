//! The order of a pass's work: a column of the window each clock, and a drained row at the end.
//!
//! Two idle clocks follow each line. The first repeats the last column, and the second lets the
//! line buffer finish writing. Its output has the same gap, so chained passes lose no more.

use rust_hdl_core::prelude::*;

use crate::netlist::Flop;

#[derive(LogicBlock, Default)]
pub struct Scan {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_end: Signal<In, Bit>,
    pub in_eol: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    /// Whether a column of this parity may start now.
    pub may_even: Signal<In, Bit>,
    pub may_odd: Signal<In, Bit>,
    /// Lets nothing out. The first row, which is only stored, still comes in.
    pub hold: Signal<In, Bit>,
    /// The line buffer is at its last column.
    pub at_end: Signal<In, Bit>,
    /// A column starts, and whether it is its line's first or last.
    pub column: Signal<Out, Bit>,
    pub first: Signal<Out, Bit>,
    pub eol: Signal<Out, Bit>,
    /// There is no row above the input's yet, or there is no input.
    pub filling: Signal<Out, Bit>,
    pub draining: Signal<Out, Bit>,
    /// Once this clock's column is in the window, that is complete around the column before.
    pub complete: Signal<Out, Bit>,
    pub complete_eol: Signal<Out, Bit>,
    pub on_border: Signal<Out, Bit>,
    pub odd_row: Signal<Out, Bit>,
    pub odd_column: Signal<Out, Bit>,
    pub frame_end: Signal<Out, Bit>,
    free: Signal<Local, Bit>,
    /// The idle clocks after a line.
    gap1: Flop<Bit>,
    gap2: Flop<Bit>,
    /// The frame has one stored row, or more.
    one_row: Flop<Bit>,
    more_rows: Flop<Bit>,
    /// The end mark has come, and the drained row has begun.
    ended: Flop<Bit>,
    bottom: Flop<Bit>,
    /// The line has had one column, or more.
    one_column: Flop<Bit>,
    more_columns: Flop<Bit>,
    row_parity: Flop<Bit>,
    column_parity: Flop<Bit>,
}

impl Logic for Scan {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            gap1,
            gap2,
            one_row,
            more_rows,
            ended,
            bottom,
            one_column,
            more_columns,
            row_parity,
            column_parity
        );
        self.free.next = self.may_even.val();
        if self.column_parity.q.val() {
            self.free.next = self.may_odd.val();
        }
        self.free.next = self.free.val()
            & !self.gap1.q.val()
            & !self.gap2.q.val()
            & !(self.hold.val() & self.one_row.q.val());
        self.in_ready.next =
            self.enable.val() & !self.ended.q.val() & (self.in_end.val() | self.free.val());
        self.column.next =
            self.free.val() & (self.ended.q.val() | (self.in_valid.val() & !self.in_end.val()));
        self.first.next = !self.one_column.q.val();
        self.eol.next = self.in_eol.val();
        if self.ended.q.val() {
            self.eol.next = self.at_end.val();
        }
        self.filling.next = !self.one_row.q.val();
        self.draining.next = self.ended.q.val();

        self.complete.next = self.one_row.q.val()
            & (self.gap1.q.val() | (self.column.val() & self.one_column.q.val()));
        self.complete_eol.next = self.gap1.q.val();
        self.on_border.next = self.gap1.q.val()
            | self.bottom.q.val()
            | !self.more_columns.q.val()
            | !self.more_rows.q.val();
        self.odd_row.next = !self.row_parity.q.val();
        self.odd_column.next = !self.column_parity.q.val();
        self.frame_end.next = self.gap2.q.val() & self.bottom.q.val();

        if self.enable.val() {
            self.gap1.d.next = self.column.val() & self.eol.val();
            self.gap2.d.next = self.gap1.q.val();
            if self.in_valid.val() & self.in_end.val() {
                self.ended.d.next = true;
            }
            if self.column.val() {
                self.one_column.d.next = true;
                self.more_columns.d.next = self.one_column.q.val();
                self.column_parity.d.next = !self.column_parity.q.val();
                self.bottom.d.next = self.ended.q.val();
            }
            if self.gap2.q.val() {
                self.one_column.d.next = false;
                self.column_parity.d.next = false;
                self.one_row.d.next = true;
                self.more_rows.d.next = self.one_row.q.val();
                self.row_parity.d.next = !self.row_parity.q.val();
            }
        }
        if self.reset.val() | (self.enable.val() & self.frame_end.val()) {
            self.gap1.d.next = false;
            self.gap2.d.next = false;
            self.one_row.d.next = false;
            self.ended.d.next = false;
            self.bottom.d.next = false;
            self.one_column.d.next = false;
            self.row_parity.d.next = false;
            self.column_parity.d.next = false;
        }
    }
}
