//! The trial of plans, before they are offered to the record.

use std::collections::HashSet;

use crate::exact::search::Record;
use crate::exact::tuning::tree::REMEMBERED;
use crate::heuristics::{Plan, best_greedy, exchange};
use crate::kernels::PlanState;
use crate::model::Market;
use crate::problem::Rules;

/// Plans are tried on the coarsest market first. Each market overstates the next, so most plans
/// are turned down before the full one is touched.
pub struct Trials<'a> {
    states: Vec<PlanState<'a>>,
    rules: &'a Rules,
    tried: HashSet<Vec<usize>>,
    /// How far each market overstates the best plan.
    pub overstatements: Vec<f64>,
    rounding: f64,
}

impl<'a> Trials<'a> {
    /// The last of `markets` is the true one.
    pub fn new(markets: &[&'a Market], rules: &'a Rules, record: &Record) -> Self {
        let plan = record.plan().unwrap_or_default();
        let states = markets.iter().map(|market| PlanState::new(market, plan)).collect();
        let (overstatements, rounding) = (Vec::new(), record.market.rounding());
        let mut trials = Self { states, rules, tried: HashSet::new(), overstatements, rounding };
        trials.measure_overstatements();
        trials
    }

    /// Every state must hold the best plan.
    fn measure_overstatements(&mut self) {
        let truth = self.states[self.states.len() - 1].value();
        self.overstatements = self.states.iter().map(|state| state.value() - truth).collect();
    }

    /// A bound on the value of every part of `sites`.
    pub fn ceiling(&mut self, sites: &[usize]) -> f64 {
        self.states[0].set(sites);
        let refunds: f64 = sites.iter().map(|&site| self.rules.cost_of(site).min(0.0)).sum();
        self.states[0].value() * (1.0 + self.rounding) - refunds
    }

    /// Offers `plan` unless a coarse market shows that it is no better. Returns whether it was taken.
    pub fn offer(&mut self, plan: &[usize], record: &mut Record) -> bool {
        let mut plan = plan.to_vec();
        plan.sort_unstable();
        if self.tried.len() * plan.len() > REMEMBERED {
            self.tried.clear();
        }
        if !self.rules.allows(&plan) || !self.tried.insert(plan.clone()) {
            return false;
        }
        let (needed, finest) = (record.value() + self.rules.cost(&plan), self.states.len() - 1);
        for state in &mut self.states {
            state.set(&plan);
            if state.value() * (1.0 + self.rounding) <= needed {
                return false;
            }
        }
        let taken = record.offer(Plan::of(&self.states[finest], self.rules));
        if taken {
            self.measure_overstatements();
        }
        taken
    }

    /// Offers `plan` filled up greedily and improved by exchanges.
    pub fn offer_improved(&mut self, plan: &[usize], record: &mut Record) {
        let mut state = PlanState::new(self.states[0].market(), plan);
        if best_greedy(&mut state, self.rules, record.control) {
            exchange(&mut state, self.rules, record.control);
        }
        self.offer(state.plan(), record);
    }

    /// Settles a leaf of the tree: `open` alone, or with any one of `free`.
    pub fn settle_leaf(&mut self, open: &[usize], free: &[usize], record: &mut Record) {
        let with = |site: usize| [open, &[site]].concat();
        let mut sites = free.to_vec();
        if !self.rules.rows().is_empty() {
            let room = self.rules.room(open);
            sites.retain(|&site| self.rules.fits(&room, site) && self.rules.allows(&with(site)));
        }
        // Only costs can make `open` alone better than with a further site.
        let open_counts = sites.is_empty() || !self.rules.costs.is_empty();
        if open_counts {
            self.offer(open, record);
        }
        let (mut ranked, mut most, mut alone) = (Vec::new(), f64::NEG_INFINITY, f64::NEG_INFINITY);
        for state in &mut self.states {
            state.set(open);
            alone = state.value() - self.rules.cost(open);
            let net = |(gain, site)| (alone + gain - self.rules.cost_of(site), site);
            let hopeless: Vec<_>;
            (ranked, hopeless) = (state.gains(&sites).into_iter().zip(sites).map(net))
                .partition(|entry| entry.0 + self.rounding * entry.0.abs() > record.value());
            most = hopeless.iter().map(|entry| entry.0).fold(most, f64::max);
            sites = ranked.iter().map(|entry| entry.1).collect();
            if sites.is_empty() {
                break;
            }
        }
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        if let Some(&(value, site)) = ranked.first() {
            self.offer(&with(site), record);
            most = most.max(value);
        }
        record.exhausted(if open_counts { most.max(alone) } else { most });
    }
}
