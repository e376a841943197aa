//! The link between a running method and whoever waits for it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

const GRACE: Duration = Duration::from_millis(300);

/// A search so far, in terms of the objective.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    /// Of the best plan.
    pub objective: Option<f64>,
    /// On every plan.
    pub bound: Option<f64>,
    /// The nodes searched.
    pub nodes: u64,
}

/// Tells a method when to stop, and holds its latest progress.
#[derive(Debug, Default)]
pub struct Control {
    deadline: Option<Instant>,
    interrupted: AtomicBool,
    obeyed: AtomicBool,
    progress: Mutex<Progress>,
    /// The nodes of earlier searches, and their bound on the plans that a later one leaves out.
    earlier: Mutex<Option<(u64, f64)>>,
}

impl Control {
    /// Stops after `seconds`, which may be infinite.
    pub fn with_limit(seconds: f64) -> Self {
        let span = Duration::try_from_secs_f64(seconds).ok();
        Self { deadline: span.and_then(|span| Instant::now().checked_add(span)), ..Self::default() }
    }

    /// Asks the method to stop now.
    pub fn interrupt(&self) {
        self.interrupted.store(true, Ordering::Relaxed);
    }

    /// Whether [`Control::interrupt`] was called.
    pub fn interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    /// Whether to stop. A method asks only while it has work left.
    pub fn should_stop(&self) -> bool {
        self.stop_after(Duration::ZERO)
    }

    /// The same with a little grace past the time limit, in which a first plan can be completed.
    pub fn must_stop(&self) -> bool {
        self.stop_after(GRACE)
    }

    fn stop_after(&self, grace: Duration) -> bool {
        let late = |end| Instant::now().checked_duration_since(end).is_some_and(|by| by >= grace);
        let stop = self.interrupted() || self.deadline.is_some_and(late);
        // Threads ask often, and a write each time would pass the cache line between them.
        if stop {
            self.obeyed.store(true, Ordering::Relaxed);
        }
        stop
    }

    /// Whether the method was cut short.
    pub fn cut_short(&self) -> bool {
        self.obeyed.load(Ordering::Relaxed)
    }

    /// From now on, progress comes from a search that follows one of so many `nodes`, and that leaves
    /// out some plans whose objective is at most `pruned`.
    pub fn resume_after(&self, nodes: u64, pruned: f64) {
        *self.earlier.lock().unwrap_or_else(PoisonError::into_inner) = Some((nodes, pruned));
    }

    /// Records progress. A better plan or bound from before stands.
    pub fn publish(&self, now: Progress) {
        let earlier = *self.earlier.lock().unwrap_or_else(PoisonError::into_inner);
        let (nodes, pruned) = earlier.unwrap_or((0, f64::NEG_INFINITY));
        let mut best = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        best.objective = best.objective.into_iter().chain(now.objective).reduce(f64::max);
        let least = pruned.max(best.objective.unwrap_or(pruned));
        let bound = best.bound.into_iter().chain(now.bound).reduce(f64::min);
        best.bound = bound.map(|bound| bound.max(least));
        best.nodes = best.nodes.max(nodes + now.nodes);
    }

    /// The latest progress.
    pub fn progress(&self) -> Progress {
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
