//! What the search in blocks has established: the best plan, the bound, and the decided sites.

use crate::control::{Control, Progress};
use crate::exact::Goal;
use crate::heuristics::Plan;
use crate::model::Market;
use crate::rules::{Fix, Rules};

pub struct Record<'a> {
    pub market: &'a Market,
    pub rules: &'a Rules,
    pub goal: Goal,
    pub control: &'a Control,
    pub best: Plan,
    /// On the plans that agree with `fixes`.
    pub bound: f64,
    /// On the others.
    pub pruned: f64,
    pub fixes: Vec<Fix>,
    pub nodes: u64,
}

impl Record<'_> {
    /// Takes `plan` if it is allowed and better. Returns whether it did.
    pub fn offer(&mut self, plan: Plan) -> bool {
        let better = plan.value > self.best.value && self.rules.allows(&plan.sites);
        if better {
            self.best = plan;
            self.publish();
        }
        better
    }

    /// Takes `bound` if it is lower.
    pub fn tighten(&mut self, bound: f64) {
        self.bound = self.bound.min(bound);
        self.publish();
    }

    fn publish(&self) {
        let [objective, bound] = [self.best.value, self.overall_bound()]
            .map(|value| Some(self.market.baseline() + value));
        self.control.publish(Progress { objective, bound, nodes: self.nodes });
    }

    /// On every plan.
    pub fn overall_bound(&self) -> f64 {
        self.bound.max(self.pruned).max(self.best.value)
    }

    /// Plans with a bound of at most this need no search.
    pub fn cutoff(&self) -> f64 {
        self.goal.cutoff(self.market.baseline(), self.best.value)
    }

    /// How far `bound` is above the best plan, or the room that the goal leaves if that is more.
    pub fn excess(&self, bound: f64) -> f64 {
        (bound.max(self.cutoff()) - self.best.value).max(1e-10 * bound.abs())
    }

    pub fn is_over(&self) -> bool {
        self.bound <= self.cutoff() || self.control.should_stop()
    }
}
