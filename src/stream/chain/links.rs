//! Runs stages one behind the other, each on the rows that the one before it has finished.

use super::history::Past;
use super::progress::Progress;
use super::state::State;
use super::turn::{Signal, StageFn, Turn};
use crate::row::keep_rolled;
use crate::stream::arrival::Arrival;
use crate::stream::routine::{Preview, Routine};
use crate::stream::rows::Rows;

pub(crate) struct Chain<H = ()> {
    pub(crate) state: State,
    pub(super) code: &'static Code,
    pub(crate) history: H,
}

/// The code of some stages. It is a constant, so that a stage costs no RAM.
pub(super) struct Code {
    /// Without a gap. The loop over an array would be unrolled, at a cost in flash.
    pub(super) stages: &'static [Option<StageFn>],
    /// Looks at a whole frame before its lines arrive, if a stage wants to.
    pub(super) preview: Option<fn(&mut State, &mut Preview<'_>)>,
}

impl Chain {
    #[inline(always)]
    pub(super) fn with_history<H>(self, history: H) -> Chain<H> {
        Chain {
            state: self.state,
            code: self.code,
            history,
        }
    }
}

impl<H: Past> Chain<H> {
    /// Has the next frame owe nothing to those before it.
    pub(crate) fn forget(&mut self) {
        self.state.columns = Progress::NONE;
        if let Some(history) = self.history.lend() {
            history.ledger.written = 0;
        }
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
    fn preview(&mut self, mut preview: Preview<'_>) {
        if let Some(look) = self.code.preview {
            look(&mut self.state, &mut preview);
        }
    }

    #[cfg(feature = "std")]
    fn own_lines(&mut self, lines: core::ops::Range<usize>) {
        self.state.counted = lines;
    }

    #[inline(always)]
    fn run(&mut self, arrival: Arrival<'_>, rows: &mut Rows<'_>) {
        let mut history = self.history.lend();
        let mut turn = Turn {
            signal: Signal::new(&self.state),
            state: &mut self.state,
            arrival,
            own: 0,
        };
        for code in self.code.stages.iter().map_while(|code| *code) {
            let passed = code(&mut turn, rows, history.as_mut());
            if !turn.arrival.pass(passed.lag) {
                break;
            }
            turn.own += passed.own_rows;
            keep_rolled();
        }
    }
}
