//! A progress bar that appears only on a terminal, and only once work has taken a while.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(500);
const TICKS: u64 = 10_000;

#[derive(Clone)]
pub struct Progress(Option<Arc<Mutex<State>>>);

struct State {
    started: Instant,
    bar: Option<ProgressBar>,
    /// The shares of the whole at which the current part starts and ends.
    part: (f64, f64),
    label: String,
}

impl Progress {
    pub fn new() -> Self {
        let state = State {
            started: Instant::now(),
            bar: None,
            part: (0.0, 1.0),
            label: String::new(),
        };
        Self(
            io::stderr()
                .is_terminal()
                .then(|| Arc::new(Mutex::new(state))),
        )
    }

    /// Starts a part that spans these shares of the whole.
    pub fn begin(&self, from: f64, to: f64, label: impl FnOnce() -> String) {
        if let Some(mut state) = self.0.as_ref().and_then(|state| state.lock().ok()) {
            (state.part, state.label) = ((from, to), label());
        }
    }

    /// Starts the part numbered `index` of `count` equal ones.
    pub fn begin_nth(&self, index: usize, count: usize) {
        self.begin(
            index as f64 / count as f64,
            (index + 1) as f64 / count as f64,
            String::new,
        );
    }

    /// Reports on the current part.
    pub fn set(&self, done: usize, total: usize) {
        let Some(mut state) = self.0.as_ref().and_then(|state| state.try_lock().ok()) else {
            return;
        };
        if state.started.elapsed() < PATIENCE {
            return;
        }
        let ((from, to), label) = (state.part, state.label.clone());
        let bar = state.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{wide_bar} {percent:>3}% {elapsed} {msg}");
            let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
            ProgressBar::new(TICKS)
                .with_style(style)
                .with_finish(ProgressFinish::AndClear)
        });
        bar.set_position(((from + (to - from) * done as f64 / total as f64) * TICKS as f64) as u64);
        if bar.message() != label {
            bar.set_message(label);
        }
    }

    /// Something to call with finished and total lines, if anything is shown.
    pub fn reporter(&self) -> Option<impl Fn(usize, usize) + Send + Sync + 'static> {
        let progress = self.clone();
        self.0
            .is_some()
            .then_some(move |done, total| progress.set(done, total))
    }
}
