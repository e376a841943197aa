//! The best plan so far, and the trial of others.

use std::collections::HashSet;

use crate::control::Control;
use crate::exact::tuning::tree::REMEMBERED;
use crate::heuristics::{best_greedy, exchange};
use crate::kernels::PlanState;
use crate::model::Market;
use crate::rules::Rules;

/// Plans are tried on the coarsest market first. Each market overstates the next, so most plans
/// are turned down before the full one is touched.
pub struct Incumbent<'a> {
    states: Vec<PlanState<'a>>,
    rules: &'a Rules,
    control: &'a Control,
    tried: HashSet<Vec<usize>>,
    pub plan: Option<Vec<usize>>,
    /// The plan's value on each market; the last is its true one.
    values: Vec<f64>,
    rounding: f64,
}

impl<'a> Incumbent<'a> {
    pub fn new(
        levels: &[&'a Market],
        rules: &'a Rules,
        control: &'a Control,
        rounding: f64,
    ) -> Self {
        let states = levels.iter().map(|market| PlanState::new(market, &[])).collect();
        let values = vec![f64::NEG_INFINITY; levels.len()];
        Self { states, rules, control, tried: HashSet::new(), plan: None, values, rounding }
    }

    /// −∞ while there is no plan.
    pub fn value(&self) -> f64 {
        self.values[self.values.len() - 1]
    }

    /// How far one market overstates the plan's value.
    pub fn overstatement(&self, level: usize) -> f64 {
        if self.plan.is_some() { self.values[level] - self.value() } else { 0.0 }
    }

    /// A bound on the value of every part of `sites`.
    pub fn ceiling(&mut self, sites: &[usize]) -> f64 {
        self.states[0].set(sites);
        let refunds: f64 = sites.iter().map(|&site| self.rules.cost(&[site]).min(0.0)).sum();
        self.states[0].value() * (1.0 + self.rounding) - refunds
    }

    /// Takes `plan` if the rules allow it and it is better. Returns whether it did.
    pub fn offer(&mut self, plan: &[usize]) -> bool {
        let mut plan = plan.to_vec();
        plan.sort_unstable();
        if self.tried.len() * plan.len() > REMEMBERED {
            self.tried.clear();
        }
        if !self.rules.allows(&plan) || !self.tried.insert(plan.clone()) {
            return false;
        }
        let cost = self.rules.cost(&plan);
        let (best, finest) = (self.value() + cost, self.states.len() - 1);
        for (level, state) in self.states.iter_mut().enumerate() {
            state.set(&plan);
            if state.value() * if level < finest { 1.0 + self.rounding } else { 1.0 } <= best {
                return false;
            }
        }
        self.values = self.states.iter().map(|state| state.value() - cost).collect();
        self.plan = Some(plan);
        true
    }

    /// Offers `plan` filled up greedily and improved by exchanges.
    pub fn offer_improved(&mut self, plan: &[usize]) {
        let mut state = PlanState::new(self.states[0].market(), plan);
        if best_greedy(&mut state, self.rules, self.control) {
            exchange(&mut state, self.rules, self.control);
        }
        self.offer(state.plan());
    }

    /// Offers `open`, and `open` with each one of `free` that could make it better.
    pub fn offer_with_one_more(&mut self, open: &[usize], free: &[usize]) {
        let with = |site: usize| [open, &[site]].concat();
        let mut sites = free.to_vec();
        if !self.rules.rows().is_empty() {
            let room = self.rules.room(open);
            sites.retain(|&site| self.rules.fits(&room, site) && self.rules.allows(&with(site)));
        }
        if sites.is_empty() || !self.rules.costs.is_empty() {
            self.offer(open);
        }
        let (best, finest) = (self.value(), self.states.len() - 1);
        for (level, state) in self.states.iter_mut().enumerate() {
            if sites.is_empty() {
                return;
            }
            state.set(open);
            let value = state.value() - self.rules.cost(open);
            let net = |(gain, site)| (gain - self.rules.cost(&[site]), site);
            let mut ranked: Vec<_> = state.gains(&sites).into_iter().zip(sites).map(net).collect();
            ranked.retain(|entry| (value + entry.0) * (1.0 + self.rounding) > best);
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            ranked.truncate(if level == finest { 1 } else { usize::MAX });
            sites = ranked.into_iter().map(|entry| entry.1).collect();
        }
        if let Some(&site) = sites.first() {
            self.offer(&with(site));
        }
    }
}
