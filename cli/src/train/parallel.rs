//! Work on several threads.

use std::num::NonZeroUsize;
use std::thread;

/// One result for each item, in their order.
pub(super) fn in_parallel<I: Sync, T: Send>(
    items: &[I],
    threads: NonZeroUsize,
    work: impl Fn(&I) -> T + Sync,
) -> Vec<T> {
    let run = |part: &[I]| part.iter().map(&work).collect::<Vec<_>>();
    thread::scope(|scope| {
        let mut parts = items.chunks(items.len().div_ceil(threads.get()).max(1));
        let own = parts.next().unwrap_or_default();
        let others: Vec<_> = parts.map(|part| scope.spawn(|| run(part))).collect();
        let joined = others.into_iter().flat_map(|other| {
            other
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        run(own).into_iter().chain(joined).collect()
    })
}
