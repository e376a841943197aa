//! A valuation as the tree's objective: it tries plans, and settles leaves.

use std::collections::HashSet;

use super::climb::Climb;
use super::valuation::{Precision, Valuation};
use crate::exact::bound::Subproblem;
use crate::exact::search::{Record, Scale};
use crate::exact::tree::{Cuts, Node, Objective};
use crate::exact::tuning::tree::REMEMBERED;
use crate::heuristics::Plan;
use crate::problem::{Fix, Rules};

/// Local searches from the nodes' rounded plans get this part of the work, and less as they fail.
const LOCAL_SEARCH_PART: f64 = 0.3;
const FAILURES_THAT_HALVE_IT: f64 = 10.0;
/// They begin with these penalties in turn, since each finds other plans.
const FIRST_PENALTIES: [f64; 3] = [1.0, 9.0, 3.0];
/// A local search goes on at most so often after its plan was found to be overestimated.
const MOST_CORRECTIONS: usize = 8;

/// Plans are tried once each.
pub struct Trials<'a> {
    pub valuation: &'a mut dyn Valuation,
    tried: HashSet<Vec<usize>>,
    local_searches: usize,
    /// Of those since the last that found a better plan.
    failures: f64,
    /// The record's count of work at which the next may begin.
    next_local_search: f64,
}

impl<'a> Trials<'a> {
    pub fn new(valuation: &'a mut dyn Valuation) -> Self {
        let tried = HashSet::new();
        Self { valuation, tried, local_searches: 0, failures: 0.0, next_local_search: 0.0 }
    }

    /// Offers `plan` at its true value, if it is valid and may be better. Returns whether it was taken.
    pub fn offer(&mut self, plan: &[usize], record: &mut Record<Precision>) -> bool {
        let mut sites = plan.to_vec();
        sites.sort_unstable();
        if self.tried.len() * sites.len() > REMEMBERED {
            self.tried.clear();
        }
        if !record.rules.allows(&sites) || !self.tried.insert(sites.clone()) {
            return false;
        }
        let (estimate, cost) =
            (self.valuation.estimates(&sites, &[])[0], record.rules.cost(&sites));
        if estimate.breach > 0.0 || estimate.value - cost <= record.value() {
            return false;
        }
        let (value, work) = self.valuation.confirm(&sites, record.value() + cost, record.control);
        record.work += work;
        value.is_some_and(|value| record.offer(Plan { sites, value: value - cost }))
    }

    /// Offers `start` filled up greedily, and improved by exchanges.
    pub fn offer_improved(&mut self, start: &[usize], record: &mut Record<Precision>) {
        let (before, value) = (record.work, record.value());
        if record.plan().is_none() {
            let greedy = self.climb(record, |climb| climb.greedy(start));
            self.offer(&greedy.sites, record);
        }
        let penalty = FIRST_PENALTIES[self.local_searches % FIRST_PENALTIES.len()];
        let mut start = start.to_vec();
        for _ in 0..MOST_CORRECTIONS {
            let found = self.climb(record, |climb| climb.improved(&start, penalty));
            self.offer(&found.sites, record);
            let now = self.climb(record, |climb| climb.scored(&found.sites));
            if now.value() >= found.value() - 1e-9 * found.value().abs() {
                break;
            }
            start = found.sites;
        }
        self.local_searches += 1;
        self.failures = if record.value() > value { 0.0 } else { self.failures + 1.0 };
        let part = LOCAL_SEARCH_PART / (1.0 + self.failures / FAILURES_THAT_HALVE_IT);
        self.next_local_search = before + (record.work - before) / part;
    }

    fn climb<T>(
        &mut self,
        record: &mut Record<Precision>,
        work: impl FnOnce(&mut Climb) -> T,
    ) -> T {
        let Record { rules, control, .. } = *record;
        let mut climb = Climb { valuation: self.valuation, rules, control, work: 0.0 };
        let found = work(&mut climb);
        record.work += climb.work;
        found
    }
}

impl Objective for Trials<'_> {
    type Scale = Precision;

    fn start(&mut self, open: &[usize], free: &[usize], record: &mut Record<Precision>) -> f64 {
        if let Some(best) = record.plan().map(<[_]>::to_vec) {
            self.offer_improved(&best, record);
        }
        let mut all = [open, free].concat();
        all.sort_unstable();
        self.valuation.estimates(&all, &[])[0].value * (1.0 + record.market.rounding())
    }

    /// No blocks take over from these searches, so theirs is the only bound.
    fn best_first(&self) -> bool {
        true
    }

    fn own_rows(&self) -> usize {
        self.valuation.own_rows()
    }

    fn settle(&mut self, fixes: &mut [Fix], rules: &Rules) -> Option<Subproblem> {
        self.valuation.settle(fixes, rules)
    }

    fn pass_work(&self, node: &Node) -> f64 {
        self.valuation.work_per_site() * node.free.len() as f64
    }

    fn relax(&mut self, node: &Node, subproblem: &Subproblem) -> (Cuts<'_>, Vec<f64>) {
        self.valuation.relax(&subproblem.open, &node.free, subproblem.count)
    }

    fn offer_rounded(&mut self, plan: &[usize], at_root: bool, record: &mut Record<Precision>) {
        if self.offer(plan, record) || at_root || record.work >= self.next_local_search {
            self.offer_improved(plan, record);
        }
    }

    fn settle_leaf(
        &mut self,
        open: &[usize],
        free: &[usize],
        record: &mut Record<Precision>,
    ) -> bool {
        let (rules, rounding) = (record.rules, record.market.rounding());
        let with = |site: Option<usize>| open.iter().copied().chain(site).collect::<Vec<_>>();
        let (mut sites, mut alone) = (free.to_vec(), true);
        loop {
            let choices = sites.iter().copied().map(Some).chain(alone.then_some(None));
            let estimates = choices.zip(self.valuation.estimates(open, &sites));
            let mut left: Vec<_> = (estimates.filter(|pair| pair.1.breach == 0.0))
                .map(|(site, estimate)| {
                    (estimate.value * (1.0 + rounding) - rules.cost(&with(site)), site)
                })
                .filter(|&(most, site)| most > record.value() && rules.allows(&with(site)))
                .collect();
            left.retain(|entry| !record.prunes(entry.0));
            left.sort_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, site)) = left.pop() else { break };
            // Trying a plan can lower the others' estimates, so they are made afresh.
            self.offer(&with(site), record);
            if record.control.should_stop() {
                return false;
            }
            alone = left.iter().any(|entry| entry.1.is_none());
            sites = left.iter().filter_map(|entry| entry.1).collect();
        }
        record.exhausted(record.value());
        true
    }
}
