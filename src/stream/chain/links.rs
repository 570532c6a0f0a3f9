//! Runs stages one behind the other, each on the rows that the one before it has finished.

use super::history::Past;
use super::state::State;
use super::turn::{Signal, StageFn, Turn};
use crate::config::PLACES;
use crate::row::keep_rolled;
use crate::stream::arrival::Arrival;
use crate::stream::extent::Extent;
use crate::stream::routine::Routine;
use crate::stream::rows::Rows;

pub(crate) struct Chain<H = ()> {
    pub(crate) state: State,
    /// Each stage's code, and its lag and own rows. They lie apart, since firmware counts every byte.
    code: [Option<StageFn>; PLACES],
    extents: [[u8; 2]; PLACES],
    pub(crate) history: H,
}

impl<H> Chain<H> {
    #[inline(always)]
    pub(super) fn new(state: State, history: H) -> Self {
        Self {
            state,
            code: [None; _],
            extents: [[0; 2]; _],
            history,
        }
    }

    /// Sets stage number `index`, which must follow the last without a gap.
    #[inline(always)]
    pub(super) fn set(&mut self, index: usize, code: StageFn, extent: Extent) {
        debug_assert!(extent.lag | extent.own_rows < 256 && extent.drift + extent.trail == 0);
        self.code[index % PLACES] = Some(code);
        self.extents[index % PLACES] = [extent.lag as u8, extent.own_rows as u8];
    }
}

impl<H: Past> Routine for Chain<H> {
    fn start_frame(&mut self) {
        self.state.start_frame();
        if let Some(mut history) = self.history.lend() {
            history.start_frame(self.state.curve.is_some());
        }
    }

    #[inline(always)]
    fn holds(&mut self, lines: usize) -> bool {
        self.history
            .lend()
            .is_none_or(|history| history.holds(lines))
    }

    #[inline(always)]
    fn expect(&mut self, lines: usize) {
        if let Some(history) = self
            .history
            .lend()
            .filter(|history| history.ledger.written != lines)
        {
            history.ledger.written = 0;
        }
    }

    #[inline(always)]
    fn run(&mut self, arrival: Arrival<'_>, rows: &mut Rows<'_>) {
        let mut history = self.history.lend();
        let mut turn = Turn {
            state: &self.state,
            arrival,
            own: 0,
            signal: Signal::new(&self.state),
        };
        for (code, &[lag, own_rows]) in self.code.iter().map_while(|code| *code).zip(&self.extents)
        {
            code(&mut turn, rows, history.as_mut());
            if !turn.arrival.pass(lag.into()) {
                break;
            }
            turn.own += usize::from(own_rows);
            keep_rolled();
        }
    }
}
