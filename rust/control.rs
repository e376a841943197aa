//! The link between a running method and whoever waits for it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// How long a first plan may still take after the time limit or an interruption. With the tenth of
/// a second that it takes to notice Ctrl-C, a stop holds within half a second.
const GRACE: Duration = Duration::from_millis(250);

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
    interrupted_at: OnceLock<Instant>,
    obeyed: AtomicBool,
    progress: Mutex<Progress>,
}

impl Control {
    /// Stops after `seconds`, which may be infinite.
    pub fn with_limit(seconds: f64) -> Self {
        let span = Duration::try_from_secs_f64(seconds).ok();
        Self { deadline: span.and_then(|span| Instant::now().checked_add(span)), ..Self::default() }
    }

    /// Asks the method to stop now.
    pub fn interrupt(&self) {
        self.interrupted_at.get_or_init(Instant::now);
    }

    /// Whether [`Control::interrupt`] was called.
    pub fn interrupted(&self) -> bool {
        self.interrupted_at.get().is_some()
    }

    /// Whether to stop. A method asks only while it has work left.
    pub fn should_stop(&self) -> bool {
        self.stop_after(Duration::ZERO)
    }

    /// The same with a little grace past the stop, in which a first plan can be completed.
    pub fn must_stop(&self) -> bool {
        self.stop_after(GRACE)
    }

    fn stop_after(&self, grace: Duration) -> bool {
        let late = |end| Instant::now().checked_duration_since(end).is_some_and(|by| by >= grace);
        let stop = self.interrupted_at.get().copied().into_iter().chain(self.deadline).any(late);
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

    /// Records progress. A better plan or bound from before stands.
    pub fn publish(&self, now: Progress) {
        let mut best = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        best.objective = best.objective.into_iter().chain(now.objective).reduce(f64::max);
        best.bound = best.bound.into_iter().chain(now.bound).reduce(f64::min);
        best.nodes = best.nodes.max(now.nodes);
    }

    /// The latest progress.
    pub fn progress(&self) -> Progress {
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
