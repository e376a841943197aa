//! Work is shared among the threads of the caller's pool, or kept on the calling thread.

use std::cell::Cell;

use rayon::prelude::*;

thread_local! {
    static ALONE: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` with every pass over a market on this thread, so that it needs no pool.
pub fn alone<T>(work: impl FnOnce() -> T) -> T {
    let before = ALONE.replace(true);
    let answer = work();
    ALONE.set(before);
    answer
}

/// `work` on each of `items`, in order. A thread takes at least `least` of them.
pub(super) fn map<I, T: Send>(
    items: I,
    least: usize,
    work: impl Fn(<I as IntoIterator>::Item) -> T + Send + Sync,
) -> Vec<T>
where
    I: IntoIterator
        + IntoParallelIterator<Item = <I as IntoIterator>::Item, Iter: IndexedParallelIterator>,
    <I as IntoIterator>::Item: Send,
{
    if ALONE.get() {
        items.into_iter().map(work).collect()
    } else {
        items.into_par_iter().with_min_len(least).map(work).collect()
    }
}
