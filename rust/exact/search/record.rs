//! What the searches of one problem have established: the best plan and a checked bound.

use std::fmt::{self, Arguments};

use super::{Goal, Log, Patience, Scale};
use crate::control::{Control, Progress};
use crate::heuristics::Plan;
use crate::kernels::PlanState;
use crate::model::Market;
use crate::problem::{Fix, Rules};

/// What a search found.
#[derive(Clone, Debug)]
pub struct Solution {
    /// The best plan, rising. None if there is none, or the search stopped before it found one.
    pub plan: Option<Vec<usize>>,
    /// No plan has a higher objective.
    pub bound: f64,
    /// The nodes searched.
    pub nodes: u64,
}

/// An internal error: a bound came out below a plan that it covers, by more than rounding explains.
#[derive(Clone, Copy, Debug)]
pub struct LowBound {
    bound: f64,
    objective: f64,
}

impl fmt::Display for LowBound {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "Internal error: the search proved a bound of {} on plans of which one is worth {}, so \
             its proof is wrong. Please report this. method=\"local_search\" needs no bound.",
            self.bound, self.objective
        )
    }
}

/// One record passes from search to search. Its figures are values: objectives less the baseline.
///
/// A search divides the plans into those that are *set aside*, whose bound was at most the cutoff,
/// and those that are still open. The higher of the two bounds holds for every plan.
pub struct Record<'a, M = Market> {
    /// What plans are worth.
    pub market: &'a M,
    /// What they may hold.
    pub rules: &'a Rules,
    /// When to stop.
    pub control: &'a Control,
    /// The nodes searched so far.
    pub nodes: u64,
    /// Those of them at which the zones' ranges were narrowed.
    pub narrowed: u64,
    /// The work done so far, in cells read.
    pub work: f64,
    /// When to end short of the goal.
    pub patience: Patience,
    goal: Goal,
    incumbent: Option<Plan>,
    cutoff: f64,
    /// The lowest bound on every plan so far.
    bound: f64,
    /// The highest bound on any plans that were set aside.
    set_aside: f64,
    rounding: f64,
    fault: Option<LowBound>,
    log: Log,
    silent: bool,
}

impl Record<'_> {
    /// [`Record::offer`] for distinct `sites` that have not been valued yet.
    pub fn offer_sites(&mut self, sites: &[usize]) -> bool {
        self.offer(Plan::of(&PlanState::new(self.market, sites), self.rules))
    }
}

impl<'a, M: Scale> Record<'a, M> {
    /// No plan and no bound yet.
    pub fn new(market: &'a M, rules: &'a Rules, goal: Goal, control: &'a Control) -> Self {
        // No plan is worth less than the least value with all costs paid, so a bound well below
        // that proves that there is none.
        let costs: f64 = rules.costs.iter().map(|cost| cost.max(0.0)).sum();
        Self {
            market,
            rules,
            control,
            nodes: 0,
            narrowed: 0,
            work: 0.0,
            patience: if goal.auto {
                Patience::for_market(market.cells())
            } else {
                Patience::with_allowance(f64::INFINITY)
            },
            goal,
            incumbent: None,
            cutoff: (2.0 * (market.least() - costs)).min(0.0) - f64::MIN_POSITIVE,
            bound: f64::INFINITY,
            set_aside: f64::NEG_INFINITY,
            rounding: market.rounding(),
            fault: None,
            log: Log::from_environment(),
            silent: false,
        }
    }

    /// A record that publishes no progress, for a search that answers only part of the question.
    #[must_use]
    pub fn silent(self) -> Self {
        Self { silent: true, ..self }
    }

    /// The best plan's sites, rising.
    pub fn plan(&self) -> Option<&[usize]> {
        self.incumbent.as_ref().map(|plan| &plan.sites[..])
    }

    /// The best plan's value less its costs, or −∞ while there is none.
    pub fn value(&self) -> f64 {
        self.incumbent.as_ref().map_or(f64::NEG_INFINITY, |plan| plan.value)
    }

    /// On every plan.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// Plans with a bound of at most this need no search.
    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    /// Takes `plan` if it is better and the rules allow it. Returns whether it did. No plan becomes
    /// the incumbent in any other way.
    pub fn offer(&mut self, plan: Plan) -> bool {
        let better = plan.value > self.value() && self.rules.allows(&plan.sites);
        if better {
            // Where costs or the baseline cancel the value, as at break-even, the gap asks for less
            // than a bound's own allowance for rounding.
            let (baseline, gross) = (self.market.baseline(), self.gross(&plan));
            let cancelled = (gross - (baseline + plan.value).abs()).max(0.0);
            self.cutoff = self.goal.cutoff(baseline, plan.value, 4.0 * self.rounding * cancelled);
            self.incumbent = Some(plan);
            self.publish();
        }
        better
    }

    /// Sets the plans that have this `bound` aside if it is at most the cutoff. Returns whether it did.
    pub fn prunes(&mut self, bound: f64) -> bool {
        if bound <= self.cutoff {
            self.set_aside = self.set_aside.max(bound);
        }
        bound <= self.cutoff
    }

    /// Sets aside plans that were all offered, of which the best is worth at most `most`.
    pub fn exhausted(&mut self, most: f64) {
        self.set_aside = self.set_aside.max(most.min(self.value()));
    }

    /// Forgets which plans were set aside, before a search that covers them all again.
    pub fn reopen(&mut self) {
        self.set_aside = f64::NEG_INFINITY;
    }

    /// Takes note of a `bound` on all plans that are still open, and publishes the progress.
    pub fn tighten(&mut self, bound: f64) {
        self.bound = self.bound.min(bound.max(self.set_aside));
        self.publish();
        self.add_work(0.0);
    }

    /// Counts `work` that has been done, and looks at whether more would pay.
    pub fn add_work(&mut self, work: f64) {
        self.work += work;
        self.patience.review(self.work, self.bound - self.value());
    }

    /// Checks a `bound` on the plans that agree with `fixes`, if the best plan is among them. That
    /// catches a wrong bound which a higher one at another node would hide.
    pub fn check(&mut self, bound: f64, fixes: &[Fix]) {
        let Some(plan) = self.plan().filter(|_| bound < self.value()) else { return };
        let in_plan = |fix| plan.iter().filter(|&&site| fixes[site] == fix).count();
        let open = || fixes.iter().filter(|&&fix| fix == Fix::Open).count();
        if in_plan(Fix::Closed) == 0 && in_plan(Fix::Open) == open() {
            self.checked(bound);
        }
    }

    /// A `bound` that covers the best plan, with a shortfall made good only if it is rounding. A
    /// larger one is a fault, which ends the search.
    fn checked(&mut self, bound: f64) -> f64 {
        let Some(plan) = self.incumbent.as_ref().filter(|plan| bound < plan.value) else {
            return bound;
        };
        let (baseline, gross) = (self.market.baseline(), self.gross(plan));
        let excess = plan.value - bound - 4.0 * self.rounding * (gross + plan.value.abs()) - 1e-290;
        if excess <= 0.0
            || excess <= self.market.resolution(baseline + gross) + self.market.underflow()
        {
            return plan.value;
        }
        self.fault
            .get_or_insert(LowBound { bound: baseline + bound, objective: baseline + plan.value });
        bound
    }

    /// The size of a plan's value before its costs.
    fn gross(&self, plan: &Plan) -> f64 {
        (plan.value + self.rules.cost(&plan.sites)).abs()
    }

    fn publish(&mut self) {
        self.bound = self.checked(self.bound);
        if self.fault.is_none() && !self.silent {
            let objective = |value: f64| value.is_finite().then(|| self.market.baseline() + value);
            let [objective, bound] = [self.value(), self.bound].map(objective);
            self.control.publish(Progress { objective, bound, nodes: self.nodes });
        }
    }

    /// Whether the best plan is as good as the goal asks of any.
    pub fn has_enough(&self) -> bool {
        self.incumbent.is_some() && self.market.baseline() + self.value() >= self.goal.enough
    }

    /// Whether the goal is met, more work would not pay, or the search must stop. Ask only while there
    /// is work left.
    pub fn is_over(&self) -> bool {
        self.bound <= self.cutoff
            || self.patience.is_exhausted()
            || self.has_enough()
            || self.fault.is_some()
            || self.control.should_stop()
    }

    /// A difference in value, as a percentage of the best plan's objective.
    pub fn percent(&self, difference: f64) -> f64 {
        100.0 * difference / (self.market.baseline() + self.value()).abs()
    }

    /// Logs the state of the search after a `step`.
    pub fn log(&self, step: Arguments) {
        self.log.write(format_args!(
            "work {:8.2e}  nodes {:7} ({} narrowed)  plan {:.9e}  gap {:7.4}%  {step}",
            self.work,
            self.nodes,
            self.narrowed,
            self.market.baseline() + self.value(),
            self.percent(self.bound - self.value()),
        ));
    }

    /// The best plan and the bound.
    ///
    /// # Errors
    /// If any bound was below a plan that it covers.
    pub fn conclude(self) -> Result<Solution, LowBound> {
        let (bound, nodes) = (self.market.baseline() + self.bound, self.nodes);
        let plan = self.incumbent.map(|plan| plan.sites);
        self.fault.map_or(Ok(Solution { plan, bound, nodes }), Err)
    }
}
