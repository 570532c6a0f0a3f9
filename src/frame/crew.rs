//! Threads that stay alive between frames.
//!
//! The usual pools allocate for each job, and wait for a thread that is slow to wake. At QVGA a frame
//! takes less time than that.

use core::any::Any;
use core::mem;
use core::num::NonZeroUsize;
use core::panic::AssertUnwindSafe;
use core::sync::atomic::{AtomicUsize, Ordering};
use core::time::Duration;
use std::boxed::Box;
use std::panic::{catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Instant;
use std::vec::Vec;

/// How long a thread stays awake for the next plane or frame. Waking it takes about as long.
const PATIENCE: Duration = Duration::from_micros(100);

/// The same, where frames have been coming within this time of each other, as from a file. It is also
/// how long the caller stays awake for a helper that is still at work.
const LONG_PATIENCE: Duration = Duration::from_millis(1);

type Job<'a> = &'a (dyn Fn() + Sync);

pub(crate) struct Crew {
    threads: usize,
    shared: Arc<Shared>,
    helpers: Vec<JoinHandle<()>>,
    /// The process that started the helpers. A forked child has none of them.
    process: u32,
}

/// The counters change only under the lock, and can be watched without it.
#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    /// Counts the jobs that have been offered, and then the order to stop.
    round: AtomicUsize,
    offered: Condvar,
    /// Helpers that are inside the job.
    busy: AtomicUsize,
    finished: Condvar,
}

#[derive(Default)]
struct State {
    job: Option<Job<'static>>,
    /// From a caller's closure that ran on a helper.
    panic: Option<Box<dyn Any + Send>>,
    is_closed: bool,
}

impl Crew {
    /// `threads` includes the caller's. The others start when they are first needed.
    pub(crate) fn new(threads: NonZeroUsize) -> Self {
        Self {
            threads: threads.get(),
            shared: Arc::default(),
            helpers: Vec::new(),
            process: process(),
        }
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    /// Has `work` called once for each of `count` parts, each on whichever thread is free first.
    pub(crate) fn share<P>(
        &mut self,
        count: usize,
        parts: impl Iterator<Item = P> + Send,
        work: impl Fn(P) + Sync,
    ) {
        let parts = Mutex::new(parts);
        self.run(count.min(self.threads), &|| {
            while let Some(part) = parts.lock().ok().and_then(|mut parts| parts.next()) {
                work(part);
            }
        });
    }

    /// Runs `job` on this thread, and on each helper that wakes before that has finished.
    #[allow(unsafe_code)]
    fn run(&mut self, threads: usize, job: Job<'_>) {
        if threads <= 1 {
            return job();
        }
        self.hire(threads - 1);
        let shared = &*self.shared;
        let mut state = shared.lock();
        // SAFETY: a helper copies the job and counts itself busy under the lock. Below, the job is taken
        // back under that lock, and this returns only once no helper is busy. Nothing between can unwind.
        state.job = Some(unsafe { mem::transmute::<Job<'_>, Job<'static>>(job) });
        shared.announce(state);

        let own = catch_unwind(AssertUnwindSafe(job));
        shared.lock().job = None;
        let mut state = shared.wait(LONG_PATIENCE, &shared.finished, || {
            shared.busy.load(Ordering::Relaxed) == 0
        });
        if let Some(panic) = own.err().or(state.panic.take()) {
            drop(state);
            resume_unwind(panic);
        }
    }

    /// A thread that cannot start leaves its share to the rest.
    fn hire(&mut self, helpers: usize) {
        self.forget_if_forked();
        while self.helpers.len() < helpers {
            let shared = Arc::clone(&self.shared);
            let builder = thread::Builder::new().name("halfwin".into());
            match builder.spawn(move || shared.help()) {
                Ok(helper) => self.helpers.push(helper),
                Err(_) => break,
            }
        }
    }

    fn forget_if_forked(&mut self) {
        let process = process();
        if mem::replace(&mut self.process, process) != process {
            // The lock may have been held at the fork, and the threads cannot be joined.
            mem::forget((mem::take(&mut self.shared), mem::take(&mut self.helpers)));
        }
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.forget_if_forked();
        let mut state = self.shared.lock();
        state.is_closed = true;
        self.shared.announce(state);
        self.helpers
            .drain(..)
            .for_each(|helper| drop(helper.join()));
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn announce(&self, state: MutexGuard<'_, State>) {
        self.round.fetch_add(1, Ordering::Relaxed);
        drop(state);
        self.offered.notify_all();
    }

    /// Waits awake at first, and then asleep.
    fn wait(
        &self,
        patience: Duration,
        signal: &Condvar,
        is_ready: impl Fn() -> bool,
    ) -> MutexGuard<'_, State> {
        if !is_ready() {
            let start = Instant::now();
            while !is_ready() && start.elapsed() < patience {
                thread::yield_now();
            }
        }
        let state = signal.wait_while(self.lock(), |_| !is_ready());
        state.unwrap_or_else(PoisonError::into_inner)
    }

    fn help(&self) {
        let (mut seen, mut patience) = (0, PATIENCE);
        loop {
            let start = Instant::now();
            let state = self.wait(patience, &self.offered, || {
                self.round.load(Ordering::Relaxed) != seen
            });
            // The pauses between a frame's planes say nothing of the pause after it.
            match start.elapsed() {
                waited if waited > 2 * LONG_PATIENCE => patience = PATIENCE,
                waited if waited > PATIENCE => patience = LONG_PATIENCE,
                _ => {}
            }
            seen = self.round.load(Ordering::Relaxed);
            if state.is_closed {
                return;
            }
            let Some(job) = state.job else { continue };
            self.busy.fetch_add(1, Ordering::Relaxed);
            drop(state);
            let result = catch_unwind(AssertUnwindSafe(job));
            let mut state = self.lock();
            state.panic = result.err().or(state.panic.take());
            self.busy.fetch_sub(1, Ordering::Relaxed);
            drop(state);
            self.finished.notify_one();
        }
    }
}

fn process() -> u32 {
    if cfg!(unix) { std::process::id() } else { 0 }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    fn pair() -> Crew {
        Crew::new(NonZeroUsize::new(2).unwrap())
    }

    #[test]
    fn the_same_helper_serves_every_frame() {
        let (mut crew, mut seen) = (pair(), Vec::new());
        for _ in 0..4 {
            let (both, mut ids) = (Barrier::new(2), [None; 2]);
            crew.share(2, ids.iter_mut(), |id| {
                both.wait();
                *id = Some(thread::current().id());
            });
            seen.extend(
                ids.into_iter()
                    .filter(|&id| id != Some(thread::current().id())),
            );
        }
        assert_eq!(seen, [seen[0]; 4]);
    }

    #[test]
    fn a_panic_on_either_thread_reaches_the_caller() {
        let (mut crew, caller) = (pair(), thread::current().id());
        for on_caller in [false, true] {
            let both = Barrier::new(2);
            let work = |_| {
                both.wait();
                assert_ne!(thread::current().id() == caller, on_caller);
            };
            assert!(catch_unwind(AssertUnwindSafe(|| crew.share(2, 0..2, work))).is_err());
        }
        let mut parts = [0; 5];
        crew.share(5, parts.iter_mut(), |part| *part += 1);
        assert_eq!(parts, [1; 5]);
    }
}
